#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hal/netconf/client.h"
#include "hal/netconf_transponder/receiver_reports.h"
#include "hal/netconf_transponder/transponder_dialect.h"

namespace lightpath::netconf {

// Carries out the operations of Transponder on one NETCONF device, in that device's dialect. It
// blocks, and is for one thread. The receivers are polled on another session, so that a slow poll
// holds up no tuning.
class TransponderClient {
 public:
  using OnReceivers = std::function<void(std::vector<Receiver>)>;

  // `stop` must outlive it.
  TransponderClient(Target target, std::unique_ptr<TransponderDialect> dialect,
                    const EventFd& stop);

  // Connects, and reads the equipment. That is all that inventory() needs.
  absl::Status Connect();
  // Follows Connect. It reports the receivers once, and Idle and Tune report their changes.
  absl::Status Watch(std::optional<double> degrade_ber, OnReceivers on_receivers);
  void End() { client_.Disconnect(); }
  bool connected() const { return client_.connected(); }

  const TransponderInventory& inventory() const { return inventory_; }
  absl::StatusOr<std::vector<Tuning>> Read(std::span<const MappedMode> modes);
  // The errors are those of Transponder::Tune.
  absl::Status Tune(std::span<const Tuning> tunings, std::span<const MappedMode> modes);
  // Starts or finishes a poll, or else listens until something happens or `wake` is set. After an
  // error, call End.
  absl::Status Idle(const EventFd& wake);

 private:
  struct Plan {
    std::vector<Settings> edits;
    std::vector<std::string> disturbed;  // The ports whose laser, frequency or mode changes.
  };

  absl::Status ReadEquipment();
  absl::Status Subscribe();
  absl::Status TakePoll(const absl::StatusOr<Reply>& reply);
  void Tell(ReceiverReports::Report report) const;
  absl::StatusOr<Reply> ReadConfig();
  absl::StatusOr<Plan> PlanFor(XmlNode config, std::span<const Tuning> tunings,
                               std::span<const MappedMode> modes) const;
  absl::Status Make(std::span<const Settings> edits, Reply config);
  // `configs` holds the configuration before each of the edits.
  absl::Status Undo(std::span<const Settings> edits, std::span<const Reply> configs);
  absl::Status EditIfLeading(const std::string& edit);

  const std::function<bool()> may_write_;
  const std::unique_ptr<TransponderDialect> dialect_;
  Client client_;
  std::string equipment_filter_;
  TransponderInventory inventory_;

  OnReceivers on_receivers_;
  ReceiverReports reports_{std::nullopt};
  Time poll_sent_;
  Time poll_due_;
  bool alarms_changed_ = false;  // Since the last poll was sent.
};

}  // namespace lightpath::netconf
