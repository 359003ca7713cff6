#include "hal/netconf/dialect_client.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::netconf {
namespace {

using std::chrono::steady_clock;

// Cards are seldom changed, and listing them is slow.
constexpr Duration kInventoryInterval = std::chrono::minutes(5);
// The wait before upkeep is tried again, while another client holds the locks.
constexpr Duration kUpkeepRetry = std::chrono::seconds(5);

}  // namespace

DialectClient::DialectClient(Target target, std::unique_ptr<Dialect> dialect, const EventFd& stop,
                             Device::Observer observer)
    : timeout_(target.timeout),
      may_write_(target.may_write),
      dialect_(std::move(dialect)),
      observer_(std::move(observer)),
      client_(std::move(target), stop) {}

absl::Status DialectClient::Begin(FilePorts ports) {
  ports_ = std::move(ports);
  reported_inventory_.reset();
  reported_dark_.reset();
  LP_RETURN_IF_ERROR(client_.Connect());
  LP_ASSIGN_OR_RETURN(queries_, dialect_->Recognise([this](const std::string& module) {
    return client_.session().RevisionOf(module);
  }));
  LP_RETURN_IF_ERROR(TakeInventory(client_.Call(Rpc::Get(queries_.inventory))));
  LP_RETURN_IF_ERROR(TakeConfig(client_.Call(Rpc::GetConfig(queries_.config))));
  reading_urgent_ = true;
  last_upkeep_.clear();
  // Subscribing first leaves no moment at which an alarm could be missed.
  LP_RETURN_IF_ERROR(client_.Subscribe(
      queries_.stream, [this](XmlNode notification) { OnNotification(notification); }));
  const PollDone take_alarms = ExpectAlarms(Dialect::Reading::kAfresh);
  // This session comes last, since it is the one to do without if the device allows only two
  // sessions.
  client_.OpenPollSession();
  return take_alarms(client_.Call(Rpc::Get(queries_.alarms)));
}

void DialectClient::End(const absl::Status& why) {
  client_.Disconnect();
  overtaking_.reset();
  for (const Device::ReadDone& done : std::exchange(readers_, {})) done(why);
}

void DialectClient::Prepare(const std::vector<CrossConnect>& standby) {
  dialect_->Prepare(standby);
  if (upkeep_from_ == kNever) PauseUpkeep();
}

void DialectClient::SetPorts(FilePorts ports) {
  ports_ = std::move(ports);
  if (ReportInventory().ok()) ReportAlarms();
}

absl::Status DialectClient::TakeInventory(absl::StatusOr<Reply> reply) {
  LP_ASSIGN_OR_RETURN(inventory_, std::move(reply));
  inventory_due_ = steady_clock::now() + kInventoryInterval;
  LP_RETURN_IF_ERROR(ReportInventory());
  ReportAlarms();
  return absl::OkStatus();
}

absl::Status DialectClient::ReportInventory() {
  LP_ASSIGN_OR_RETURN(const Inventory inventory,
                      dialect_->TakeInventory(inventory_.data(), ports_));
  if (std::exchange(reported_inventory_, inventory) != inventory) observer_.on_inventory(inventory);
  return absl::OkStatus();
}

// The list may be older than a notification that overtook it, so such notifications are applied
// again afterwards.
DialectClient::PollDone DialectClient::ExpectAlarms(Dialect::Reading reading) {
  alarms_in_doubt_ = false;
  overtaking_.emplace();
  return [this, reading](const absl::StatusOr<Reply>& reply) -> absl::Status {
    alarms_due_ = steady_clock::now() + timeout_;
    const std::vector<pugi::xml_document> later = *std::exchange(overtaking_, std::nullopt);
    LP_RETURN_IF_ERROR(reply.status());
    dialect_->TakeAlarms(reply->data(), reading);
    for (const pugi::xml_document& each : later) dialect_->TakeNotification(each.first_child());
    if (reported_dark_) {
      ReportAlarms();
    } else {
      observer_.on_alarms(reported_dark_.emplace(dialect_->DarkPorts()));
    }
    return absl::OkStatus();
  };
}

void DialectClient::OnNotification(XmlNode notification) {
  // A notification that could not be parsed may have been an alarm.
  if (notification.empty()) {
    alarms_in_doubt_ = true;
    return;
  }
  if (overtaking_) overtaking_->emplace_back().append_copy(notification);
  dialect_->TakeNotification(notification);
  ReportAlarms();
}

void DialectClient::ReportAlarms() {
  if (!reported_dark_) return;
  std::vector<std::string> dark = dialect_->DarkPorts();
  if (std::exchange(*reported_dark_, dark) == dark) return;
  if (upkeep_from_ != kNever) PauseUpkeep();
  observer_.on_alarms(std::move(dark));
}

absl::Status DialectClient::TakeConfig(const absl::StatusOr<Reply>& reply) {
  if (!reply.ok() && (readers_.empty() || !connected())) return reply.status();
  absl::StatusOr<std::vector<CrossConnect>> table;
  if (!reply.ok()) {
    table = reply.status();
  } else {
    config_due_ = reading_urgent_ = false;
    table = dialect_->TakeConfig(reply->data(), steady_clock::now());
    ReportAlarms();
  }
  for (const Device::ReadDone& done : std::exchange(readers_, {})) done(table);
  return absl::OkStatus();
}

Time DialectClient::NextPoll() const {
  if (alarms_in_doubt_ || config_due_ || !readers_.empty() || dialect_->inventory_outdated())
    return {};
  return std::min({alarms_due_, inventory_due_,
                   upkeep_from_ == kNever ? kNever : dialect_->next_measurement()});
}

void DialectClient::StartDuePoll(Time now) {
  // The poll of the alarms also serves as the keep-alive, and makes up for lost notifications.
  if (alarms_in_doubt_ || alarms_due_ <= now) {
    poll_done_ =
        ExpectAlarms(alarms_in_doubt_ ? Dialect::Reading::kAfresh : Dialect::Reading::kInPassing);
    client_.StartPoll(Rpc::Get(queries_.alarms));
  } else if (config_due_ || !readers_.empty()) {
    poll_done_ = [this, edits = edits_made_,
                  readers = readers_.size()](const absl::StatusOr<Reply>& reply) {
      // A reading that began before an edit, or before one of its readers asked, is made again.
      const bool outdated = edits != edits_made_ || readers != readers_.size();
      return outdated && reply.ok() ? absl::OkStatus() : TakeConfig(reply);
    };
    client_.StartPoll(Rpc::GetConfig(queries_.config));
  } else if (inventory_due_ <= now || dialect_->inventory_outdated()) {
    poll_done_ = [this](absl::StatusOr<Reply> reply) { return TakeInventory(std::move(reply)); };
    client_.StartPoll(Rpc::Get(queries_.inventory));
  } else {
    poll_done_ = [this](const absl::StatusOr<Reply>& reply) {
      if (!connected()) return reply.status();
      dialect_->TakeMeasurements(reply.ok() ? reply->data() : XmlNode(), steady_clock::now());
      return absl::OkStatus();
    };
    client_.StartPoll(Rpc::Get(queries_.measurements));
  }
}

absl::Status DialectClient::Apply(const Batch& batch, const EventFd& expedite) {
  absl::Status status =
      batch.add.empty() ? RemoveGracefully(batch, expedite)
                        : Change([&](XmlNode config) { return dialect_->EditsFor(config, batch); });
  reading_urgent_ |= !status.ok();
  last_upkeep_.clear();
  PauseUpkeep();
  // Planning may have shown that a port has gone out of service.
  ReportAlarms();
  return status;
}

absl::Status DialectClient::RemoveGracefully(const Batch& batch, const EventFd& expedite) {
  const auto removal = [&](XmlNode config) {
    return expedite.is_set() ? dialect_->EditsFor(config, batch)
                             : dialect_->GracefulEditsFor(config, batch);
  };
  Dialect::Ramp ramp;
  LP_RETURN_IF_ERROR(Change([&](XmlNode config) -> absl::StatusOr<Edits> {
    if (!expedite.is_set()) ramp = dialect_->RampDown(config, batch);
    if (ramp.edits.empty()) return removal(config);
    return ramp.edits;
  }));
  if (ramp.edits.empty()) return absl::OkStatus();

  // The datastores are not locked during the wait.
  absl::Status status;
  const Time until = steady_clock::now() + ramp.wait;
  while (status.ok() && !expedite.is_set() && steady_clock::now() < until) {
    status = client_.Listen(expedite, until);
  }
  if (status.ok()) status = Change(removal);
  // A refusal would claim that nothing has changed, but the power is down.
  if (status.ok() || !connected()) return status;
  return absl::UnavailableError("after the power was ramped down: " + MessageOf(status));
}

absl::Status DialectClient::Change(absl::FunctionRef<absl::StatusOr<Edits>(XmlNode config)> plan) {
  return client_.WithLocks([&]() -> absl::Status {
    LP_ASSIGN_OR_RETURN(const Reply before, client_.Call(Rpc::GetConfig(queries_.config)));
    LP_ASSIGN_OR_RETURN(const Edits edits, plan(before.data()));
    absl::Status made = Make(edits);
    if (made.ok() || !connected()) return made;

    const absl::StatusOr<Reply> now = client_.Call(Rpc::GetConfig(queries_.config));
    const absl::Status undone =
        now.ok() ? Make(dialect_->EditsBack(now->data(), before.data())) : now.status();
    if (undone.ok()) return made;
    return absl::UnavailableError(
        fmt::format("{}; and undoing failed: {}", MessageOf(made), MessageOf(undone)));
  });
}

absl::Status DialectClient::Make(const Edits& edits) {
  for (const std::string& edit : edits) {
    if (may_write_ && !may_write_())
      return absl::UnavailableError("this daemon cannot be sure that it still leads");
    ++edits_made_;
    config_due_ = true;
    LP_RETURN_IF_ERROR(client_.Edit(edit));
  }
  return absl::OkStatus();
}

void DialectClient::PauseUpkeep() { upkeep_from_ = steady_clock::now() + dialect_->upkeep_pause(); }

absl::Status DialectClient::DoUpkeep(const EventFd& wake) {
  const Time began = steady_clock::now();
  const auto must_yield = [&] { return wake.is_set() || upkeep_from_ > began; };
  absl::Status status = client_.WithLocks([&]() -> absl::Status {
    if (must_yield()) return absl::OkStatus();
    LP_ASSIGN_OR_RETURN(const Reply config, client_.Call(Rpc::GetConfig(queries_.config)));
    Edits edits = dialect_->Upkeep(config.data(), steady_clock::now());
    // The same edits twice in a row mean that the device accepts them to no effect.
    if (std::exchange(last_upkeep_, {}) == edits && !edits.empty()) {
      dialect_->PostponeUpkeep(steady_clock::now());
      return absl::OkStatus();
    }
    for (const std::string& edit : edits) {
      if (must_yield()) return absl::OkStatus();
      absl::Status made = Make({edit});
      if (made.ok()) continue;
      if (!absl::IsFailedPrecondition(made)) return made;
      dialect_->PostponeUpkeep(steady_clock::now());
      return absl::OkStatus();
    }
    last_upkeep_ = std::move(edits);
    return absl::OkStatus();
  });
  // Traffic does not depend on upkeep, so a failure only postpones it.
  if (!status.ok()) upkeep_from_ = steady_clock::now() + kUpkeepRetry;
  return connected() ? absl::OkStatus() : status;
}

absl::Status DialectClient::Idle(const EventFd& wake) {
  if (reading_urgent_ && !readers_.empty()) {
    return TakeConfig(client_.Call(Rpc::GetConfig(queries_.config)));
  }
  if (std::optional<absl::StatusOr<Reply>> reply = client_.TakePoll()) {
    return poll_done_(*std::move(reply));
  }
  const Time now = steady_clock::now();
  if (!client_.polling() && NextPoll() <= now) StartDuePoll(now);
  // Only a poll that has blocked, for lack of its own session, can have lost the connection.
  if (!connected()) return poll_done_(client_.TakePoll().value());
  const Time upkeep = std::max(dialect_->next_upkeep(), upkeep_from_);
  if (upkeep <= now) return DoUpkeep(wake);
  return client_.ListenOrPoll(wake, std::min(upkeep, client_.polling() ? kNever : NextPoll()));
}

}  // namespace lightpath::netconf
