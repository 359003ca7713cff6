#include "hal/netconf_transponder/transponder_client.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::netconf {
namespace {

// Both models hold a power in hundredths of a dB.
constexpr double kPowerStepDb = 0.01;

absl::Status CheckPort(const Tuning& tuning, const TransponderInventory& inventory) {
  using Port = TransponderInventory::Port;
  const auto port = std::ranges::find(inventory.ports, tuning.port, &Port::name);
  if (port == inventory.ports.end()) {
    std::vector<std::string> names;
    names.reserve(inventory.ports.size());
    for (const Port& each : inventory.ports) names.push_back(each.name);
    return Invalid("the transponder has no line port named {}; it has {}", Quoted(tuning.port),
                   names.empty() ? "none" : QuotedList(names));
  }
  if (!tuning.enabled) return absl::OkStatus();
  if (tuning.centre_mhz == 0) return Invalid("port {} is given no frequency", Quoted(tuning.port));
  return Within("port " + Quoted(tuning.port), CheckPower(tuning.power_dbm));
}

// Null where the device is to keep its mode.
absl::StatusOr<const MappedMode*> MappingOf(const Tuning& tuning,
                                            std::span<const MappedMode> modes) {
  if (!tuning.enabled) return nullptr;
  for (const MappedMode& mode : modes) {
    if (mode.vendor.name == tuning.mode) return &mode;
  }
  if (tuning.mode.empty()) return nullptr;
  return Invalid("port {}: mode {} is not among the transponder's modes in the network file",
                 Quoted(tuning.port), Quoted(tuning.mode));
}

// Whether the laser, the frequency and the mode are as wanted.
bool HasSignal(const Tuning& present, const PortChange& wanted) {
  if (!wanted.tuning.enabled) return !present.enabled;
  return present.enabled && present.centre_mhz == wanted.tuning.centre_mhz &&
         (wanted.mode == nullptr || present.mode == wanted.tuning.mode);
}

bool HasPower(const Tuning& present, const Tuning& wanted) {
  if (!wanted.enabled || !wanted.power_dbm) return true;
  return present.power_dbm && std::abs(*present.power_dbm - *wanted.power_dbm) < kPowerStepDb / 2;
}

}  // namespace

TransponderClient::TransponderClient(Target target, std::unique_ptr<TransponderDialect> dialect,
                                     const EventFd& stop)
    : may_write_(target.may_write),
      dialect_(std::move(dialect)),
      client_(std::move(target), stop) {}

absl::Status TransponderClient::Connect() {
  LP_RETURN_IF_ERROR(client_.Connect());
  LP_ASSIGN_OR_RETURN(equipment_filter_, dialect_->Recognise([this](const std::string& module) {
    return client_.session().RevisionOf(module);
  }));
  return ReadEquipment();
}

absl::Status TransponderClient::ReadEquipment() {
  LP_ASSIGN_OR_RETURN(const Reply reply, client_.Call(Rpc::Get(equipment_filter_)));
  LP_ASSIGN_OR_RETURN(inventory_, dialect_->TakeEquipment(reply.data()));
  return absl::OkStatus();
}

absl::Status TransponderClient::Watch(std::optional<double> degrade_ber, OnReceivers on_receivers) {
  on_receivers_ = std::move(on_receivers);
  reports_ = ReceiverReports(degrade_ber);
  LP_RETURN_IF_ERROR(Subscribe());
  client_.OpenPollSession();
  poll_sent_ = std::chrono::steady_clock::now();
  return TakePoll(client_.Call(Rpc::Get(dialect_->queries().receivers)));
}

absl::Status TransponderClient::Subscribe() {
  const std::string stream = dialect_->queries().stream;
  if (stream.empty()) return absl::OkStatus();
  const absl::Status subscribed = client_.Subscribe(stream, [this](XmlNode notification) {
    // A notification that could not be parsed may have been an alarm.
    alarms_changed_ |=
        notification.empty() || std::string_view(notification.name()) == "alarm-notification";
  });
  // Notifications only bring a poll forward, so a device that refuses them is still usable.
  return connected() ? absl::OkStatus() : subscribed;
}

absl::Status TransponderClient::Idle(const EventFd& wake) {
  if (const auto reply = client_.TakePoll()) return TakePoll(*reply);
  if (client_.polling()) return client_.ListenOrPoll(wake, kNever);
  const Time now = std::chrono::steady_clock::now();
  if (now < poll_due_ && !alarms_changed_) return client_.Listen(wake, poll_due_);
  alarms_changed_ = false;
  poll_sent_ = now;
  client_.StartPoll(Rpc::Get(dialect_->queries().receivers));
  return absl::OkStatus();
}

absl::Status TransponderClient::TakePoll(const absl::StatusOr<Reply>& reply) {
  if (!reply.ok()) return Within("reading the receivers", reply.status());
  poll_due_ = std::chrono::steady_clock::now() + dialect_->queries().poll_interval;
  Tell(reports_.TakeSample(dialect_->TakeReceivers(reply->data()), poll_sent_));
  return absl::OkStatus();
}

void TransponderClient::Tell(ReceiverReports::Report report) const {
  if (report) on_receivers_(*std::move(report));
}

absl::StatusOr<Reply> TransponderClient::ReadConfig() {
  return client_.Call(Rpc::GetConfig(dialect_->queries().config));
}

absl::StatusOr<std::vector<Tuning>> TransponderClient::Read(std::span<const MappedMode> modes) {
  LP_ASSIGN_OR_RETURN(const Reply config, ReadConfig());
  return dialect_->TuningsIn(config.data(), modes);
}

absl::Status TransponderClient::Tune(std::span<const Tuning> tunings,
                                     std::span<const MappedMode> modes) {
  std::vector<std::string> disturbed;
  absl::Status status = client_.WithLocks([&]() -> absl::Status {
    LP_ASSIGN_OR_RETURN(Reply config, ReadConfig());
    absl::StatusOr<Plan> plan = PlanFor(config.data(), tunings, modes);
    if (!plan.ok()) {
      // A pluggable may have been put in since the equipment was read.
      LP_RETURN_IF_ERROR(ReadEquipment());
      LP_ASSIGN_OR_RETURN(config, ReadConfig());
      plan = PlanFor(config.data(), tunings, modes);
    }
    LP_RETURN_IF_ERROR(plan.status());
    absl::Status made = Make(plan->edits, std::move(config));
    const bool refused = absl::IsFailedPrecondition(made);
    if (!plan->edits.empty() && !refused) disturbed = std::move(plan->disturbed);
    return made;
  });
  if (connected()) Tell(reports_.NoteTuning(tunings, disturbed, std::chrono::steady_clock::now()));
  return status;
}

absl::StatusOr<TransponderClient::Plan> TransponderClient::PlanFor(
    XmlNode config, std::span<const Tuning> tunings, std::span<const MappedMode> modes) const {
  const std::vector<Tuning> lit = dialect_->TuningsIn(config, modes);
  Plan plan;
  std::vector<PortChange> changes;
  std::set<std::string> named;
  for (const Tuning& tuning : tunings) {
    LP_RETURN_IF_ERROR(CheckPort(tuning, inventory_));
    if (!named.insert(tuning.port).second) {
      return Invalid("port {} is named twice", Quoted(tuning.port));
    }
    LP_ASSIGN_OR_RETURN(const MappedMode* mode, MappingOf(tuning, modes));
    const PortChange change{tuning, mode};
    const auto found = std::ranges::find(lit, tuning.port, &Tuning::port);
    const Tuning present = found != lit.end() ? *found : Tuning();
    const bool has_signal = HasSignal(present, change);
    if (!has_signal) plan.disturbed.push_back(tuning.port);
    if (!has_signal || !HasPower(present, tuning)) changes.push_back(change);
  }
  LP_ASSIGN_OR_RETURN(plan.edits, dialect_->SettingsFor(config, changes));
  std::erase_if(plan.edits, [](const Settings& edit) { return edit.empty(); });
  return plan;
}

absl::Status TransponderClient::Make(std::span<const Settings> edits, Reply config) {
  std::vector<Reply> configs;
  configs.push_back(std::move(config));
  absl::Status made;
  for (size_t i = 0; i < edits.size() && made.ok(); ++i) {
    if (i > 0) {
      absl::StatusOr<Reply> before = ReadConfig();
      made = before.status();
      if (!made.ok()) break;
      configs.push_back(*std::move(before));
    }
    made = EditIfLeading(EditOf(edits[i]));
  }
  if (made.ok() || !connected()) return made;
  const absl::Status undone = Undo(edits.first(configs.size()), configs);
  if (undone.ok()) return made;
  return absl::UnavailableError(
      fmt::format("{}; and undoing failed: {}", MessageOf(made), MessageOf(undone)));
}

// Even the refused edit is undone, since a device without a candidate may have made part of it.
absl::Status TransponderClient::Undo(std::span<const Settings> edits,
                                     std::span<const Reply> configs) {
  for (size_t i = edits.size(); i-- > 0;) {
    LP_ASSIGN_OR_RETURN(const Reply now, ReadConfig());
    const std::string back = EditBack(edits[i], now.data(), configs[i].data());
    if (!back.empty()) LP_RETURN_IF_ERROR(EditIfLeading(back));
  }
  return absl::OkStatus();
}

absl::Status TransponderClient::EditIfLeading(const std::string& edit) {
  if (may_write_ && !may_write_()) {
    return absl::UnavailableError("this daemon cannot be sure that it still leads");
  }
  return client_.Edit(edit);
}

}  // namespace lightpath::netconf
