#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hal/device/driver.h"
#include "hal/netconf/client.h"
#include "hal/netconf/dialect.h"

namespace lightpath::netconf {

// Carries out the operations of Device on one NETCONF device, in that device's dialect. It blocks,
// and is for one thread.
//
// Batches come first. Alarms, the inventory, measurements and audits of the configuration are
// polled on a session of their own. Upkeep stops at the end of its present edit.
class DialectClient {
 public:
  // It never calls the observer's on_lost. `stop` must outlive it.
  DialectClient(Target target, std::unique_ptr<Dialect> dialect, const EventFd& stop,
                Device::Observer observer);

  // Connects, and reports the inventory and the alarms to the observer.
  absl::Status Begin(FilePorts ports);
  // Disconnects, and fails the readings that are outstanding.
  void End(const absl::Status& why);
  bool connected() const { return client_.connected(); }

  void SetPorts(FilePorts ports);
  void Prepare(const std::vector<CrossConnect>& standby);
  // `done` is called by Idle or End.
  void Read(Device::ReadDone done) { readers_.push_back(std::move(done)); }
  // Once `expedite` is set, it skips what is optional.
  absl::Status Apply(const Batch& batch, const EventFd& expedite);
  // Does one periodic task that is due, or else listens until something happens or `wake` is set.
  // After an error, call End.
  absl::Status Idle(const EventFd& wake);

 private:
  using PollDone = std::function<absl::Status(absl::StatusOr<Reply>)>;

  absl::Status TakeInventory(absl::StatusOr<Reply> reply);
  absl::Status ReportInventory();
  absl::Status TakeConfig(const absl::StatusOr<Reply>& reply);
  // Call it before the alarms are asked for. The result takes the reply.
  PollDone ExpectAlarms(Dialect::Reading reading);
  void OnNotification(XmlNode notification);
  void ReportAlarms();
  Time NextPoll() const;
  void StartDuePoll(Time now);

  absl::Status RemoveGracefully(const Batch& batch, const EventFd& expedite);
  absl::Status Change(absl::FunctionRef<absl::StatusOr<Edits>(XmlNode config)> plan);
  absl::Status Make(const Edits& edits);
  void PauseUpkeep();
  absl::Status DoUpkeep(const EventFd& wake);

  const Duration timeout_;
  const std::function<bool()> may_write_;
  const std::unique_ptr<Dialect> dialect_;
  const Device::Observer observer_;
  Client client_;
  Dialect::Queries queries_;
  FilePorts ports_;

  PollDone poll_done_;
  Reply inventory_;
  Time inventory_due_;
  Time alarms_due_;
  bool alarms_in_doubt_ = false;
  // The notifications that have come while the list of alarms is being read.
  std::optional<std::vector<pugi::xml_document>> overtaking_;
  std::optional<Inventory> reported_inventory_;
  std::optional<std::vector<std::string>> reported_dark_;

  std::vector<Device::ReadDone> readers_;
  // True after a new connection or a failed batch. The next batch then waits for a reading, so that
  // reading must not wait for a poll.
  bool reading_urgent_ = false;
  bool config_due_ = false;
  uint64_t edits_made_ = 0;

  // kNever until the first batch or Prepare, so that a client that only reads changes nothing.
  Time upkeep_from_ = kNever;
  Edits last_upkeep_;
};

}  // namespace lightpath::netconf
