#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hal/device/driver.h"
#include "hal/netconf/client.h"
#include "hal/netconf/dialect.h"

namespace lightpath::netconf {

// Carries out the operations of Device on one NETCONF device, in that device's dialect. It blocks,
// and is for one thread.
class DialectClient {
 public:
  // It never calls the observer's on_lost. `stop` must outlive it.
  DialectClient(Target target, std::unique_ptr<Dialect> dialect, const EventFd& stop,
                Device::Observer observer);

  // Connects, and reports the inventory and the alarms to the observer.
  absl::Status Begin(FilePorts ports);
  void End() { client_.Disconnect(); }
  bool connected() const { return client_.connected(); }

  void SetPorts(FilePorts ports);
  absl::StatusOr<std::vector<CrossConnect>> Read();
  absl::Status Apply(const Batch& batch);
  // Does one periodic task that is due, or else listens until something happens or `wake` is set.
  // After an error, call End.
  absl::Status Idle(const EventFd& wake);

 private:
  absl::Status ReadInventory();
  absl::Status ReportInventory();
  absl::Status ReadAlarms(Dialect::Reading reading);
  void OnNotification(XmlNode notification);
  void ReportAlarms();
  absl::Status Change(absl::FunctionRef<absl::StatusOr<Edits>(XmlNode config)> plan);
  absl::Status Make(const Edits& edits);

  const Duration timeout_;
  const std::function<bool()> may_write_;
  const std::unique_ptr<Dialect> dialect_;
  const Device::Observer observer_;
  Client client_;
  Dialect::Queries queries_;
  FilePorts ports_;

  Reply inventory_;
  Time inventory_due_;
  Time upkeep_from_;
  bool config_due_ = false;
  Time alarms_due_;
  bool alarms_in_doubt_ = false;
  // The notifications that have come while the list of alarms is being read.
  std::optional<std::vector<pugi::xml_document>> overtaking_;
  std::optional<Inventory> reported_inventory_;
  std::optional<std::vector<std::string>> reported_dark_;
};

}  // namespace lightpath::netconf
