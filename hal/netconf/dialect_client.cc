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
  LP_RETURN_IF_ERROR(ReadInventory());
  LP_RETURN_IF_ERROR(Read().status());
  // Subscribing first leaves no moment at which an alarm could be missed.
  LP_RETURN_IF_ERROR(client_.Subscribe(
      queries_.stream, [this](XmlNode notification) { OnNotification(notification); }));
  return ReadAlarms(Dialect::Reading::kAfresh);
}

void DialectClient::SetPorts(FilePorts ports) {
  ports_ = std::move(ports);
  if (ReportInventory().ok()) ReportAlarms();
}

absl::Status DialectClient::ReadInventory() {
  LP_ASSIGN_OR_RETURN(inventory_, client_.Call(Rpc::Get(queries_.inventory)));
  inventory_due_ = steady_clock::now() + kInventoryInterval;
  return ReportInventory();
}

absl::Status DialectClient::ReportInventory() {
  LP_ASSIGN_OR_RETURN(const Inventory inventory,
                      dialect_->TakeInventory(inventory_.data(), ports_));
  if (std::exchange(reported_inventory_, inventory) != inventory) observer_.on_inventory(inventory);
  return absl::OkStatus();
}

// The list may be older than a notification that overtook it, so such notifications are applied
// again afterwards.
absl::Status DialectClient::ReadAlarms(Dialect::Reading reading) {
  alarms_in_doubt_ = false;
  alarms_due_ = steady_clock::now() + timeout_;
  overtaking_.emplace();
  const absl::StatusOr<Reply> reply = client_.Call(Rpc::Get(queries_.alarms));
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
  if (std::exchange(*reported_dark_, dark) != dark) observer_.on_alarms(std::move(dark));
}

absl::StatusOr<std::vector<CrossConnect>> DialectClient::Read() {
  LP_ASSIGN_OR_RETURN(const Reply config, client_.Call(Rpc::GetConfig(queries_.config)));
  config_due_ = false;
  std::vector<CrossConnect> table = dialect_->TakeConfig(config.data(), steady_clock::now());
  ReportAlarms();
  return table;
}

absl::Status DialectClient::Apply(const Batch& batch) {
  return Change([&](XmlNode config) { return dialect_->EditsFor(config, batch); });
}

absl::Status DialectClient::Change(absl::FunctionRef<absl::StatusOr<Edits>(XmlNode config)> plan) {
  return client_.WithLocks([&]() -> absl::Status {
    LP_ASSIGN_OR_RETURN(const Reply before, client_.Call(Rpc::GetConfig(queries_.config)));
    LP_ASSIGN_OR_RETURN(const Edits edits, plan(before.data()));
    config_due_ |= !edits.empty();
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
    LP_RETURN_IF_ERROR(client_.Edit(edit));
  }
  return absl::OkStatus();
}

absl::Status DialectClient::Idle(const EventFd& wake) {
  const Time now = steady_clock::now();
  if (alarms_in_doubt_) return ReadAlarms(Dialect::Reading::kAfresh);
  // This poll also serves as the keep-alive, and makes up for lost notifications.
  if (alarms_due_ <= now) return ReadAlarms(Dialect::Reading::kInPassing);
  if (config_due_) return Read().status();
  if (inventory_due_ <= now) return ReadInventory();
  if (dialect_->next_upkeep() <= now && upkeep_from_ <= now) {
    upkeep_from_ = now + kUpkeepRetry;
    const absl::Status status = Change([&](XmlNode config) {
      upkeep_from_ = now;
      return dialect_->Upkeep(config, steady_clock::now());
    });
    // Traffic does not depend on upkeep, so a refusal only postpones it.
    return connected() ? absl::OkStatus() : status;
  }
  return client_.Listen(wake, std::min({alarms_due_, inventory_due_,
                                        std::max(dialect_->next_upkeep(), upkeep_from_)}));
}

}  // namespace lightpath::netconf
