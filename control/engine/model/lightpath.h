// One lightpath inside the engine. Its routes are in the ledger, and its cross-connects in the
// reconciler, both under its id.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <absl/status/status.h>

#include "control/engine/interface/messages.h"
#include "control/engine/model/protection_state.h"
#include "control/engine/model/signal_monitor.h"
#include "control/spectrum/ports.h"

namespace lightpath::engine {

// The life cycle. LightpathTable::SetStage lists the transitions.
enum class Stage : uint8_t {
  kWaiting,    // Blocked, and waiting for free spectrum. It has its ports, but no routes.
  kBooked,     // It has its ports and routes, and waits for its start. No device has been touched.
  kStoring,    // Its record is being written. No device has been touched.
  kSettingUp,  // Its cross-connects are being added. Any obstacle rolls it back.
  kEstablished,
  kTearingDown,  // Deleted or rolled back. Its cross-connects are being removed.
  kTombstone,    // Gone for users. It keeps its ports until the last device confirms the removal.
};

// A call that has not been answered yet.
struct Waiter {
  enum class For : uint8_t { kStore, kLight, kDelete, kMove, kChange };
  For what;
  Answer answer;
  RouteRole goal = RouteRole::kWorking;  // Where a move is to end.
  std::string caller;
};

// A lightpath's condition as the latest event described it.
struct Reported {
  std::optional<RouteRole> active;
  bool exposed = false;
  ProtectionState::Command command = ProtectionState::Command::kNone;  // The standing one.
  friend bool operator==(const Reported&, const Reported&) = default;
};

// Exponential back-off from devices that refuse a lightpath's cross-connects.
class RefusalBackoff {
 public:
  void OnRefused(absl::Status why, Time now) {
    constexpr Duration kForgottenAfter = std::chrono::minutes(10);
    count_ = now - last_at_ > kForgottenAfter ? 1 : count_ + 1;
    last_at_ = now;
    last_ = std::move(why);
  }
  void OnSuccess() { count_ = 0; }

  const absl::Status& last_refusal() const { return last_; }
  // Each try can interrupt traffic, so a lightpath that is up backs off much further.
  Time RetryTime(bool up) const {
    constexpr Duration kUnit = std::chrono::milliseconds(125);
    constexpr int kMostDoublings = 12;
    const Duration longest = up ? std::chrono::minutes(5) : std::chrono::seconds(2);
    return last_at_ + std::min(kUnit * (1 << std::min(count_, kMostDoublings)), longest);
  }

 private:
  int count_ = 0;  // Refusals in a row.
  Time last_at_;
  absl::Status last_;
};

// The source of Availability.
struct OutageCount {
  std::optional<Date> create_time;  // Unknown if an earlier release made the lightpath.
  std::optional<Date> in_service_time;
  std::optional<Time> down_since;
  Duration down_time{};  // Of the outages that have ended.
  uint32_t outages = 0;
  LinkId last_cut;  // The link that caused the latest outage or switch-over, if one did.
};

class Lightpath {
 public:
  // These never change.
  LightpathId id;
  Serial serial = 0;
  NodeId source;
  NodeId destination;

  LightpathRequest request;  // With its ports filled in. Only State::SetRequest changes it.

  // These two follow from what the network has cabled to its ports.
  Retuning retuning = Retuning::kExternal;
  std::unique_ptr<SignalMonitor> signal;  // Null unless an end has a transponder.

  ProtectionState protection_state;
  RouteModes modes;
  // See route_modes.h. The first is indexed by RouteRole. The second ends at the next switch.
  std::array<bool, kAllRoles.size()> infeasible{};
  bool stays_if_infeasible = false;
  // Its detour was found on an earlier network, whose risk groups may have been others.
  bool detour_predates_network = false;
  // Its detour is the route that it had before an update, and need not suit the present request.
  bool detour_predates_request = false;
  bool may_have_new_risk = false;  // See new_risks.h.
  uint8_t calls_awaited = 0;       // By the planned move under way, at its two end nodes.
  RefusalBackoff backoff;
  std::vector<Waiter> waiters;
  absl::Status rollback_cause;  // OK unless it was rolled back.
  OutageCount service;
  int unstored = 0;      // How many requests about it are waiting for the store.
  bool deleted = false;  // What its record says. The teardown begins once that is stored.
  // Its routes have changed, and the reconciler does not know yet.
  bool needs_provisioning = false;
  // It has activated a route, and the shared backups on those channels have yet to be reviewed.
  bool displaced_sharers = false;

  Stage stage() const { return stage_; }
  // Nothing until the first event about its traffic.
  const std::optional<Reported>& reported() const { return reported_; }

  Protection protection() const { return request.protection; }
  RouteRole selected() const { return protection_state.selected(); }
  bool two_way() const { return !request.unidirectional; }
  bool up() const { return reported_ && reported_->active; }
  // Both routes are lit. A lockout of protection takes the light off the backup.
  bool bridged() const {
    return protection() == Protection::kOnePlusOne &&
           !(protection_state.locked_out() && selected() == RouteRole::kWorking &&
             !protection_state.moving());
  }
  bool departing() const { return stage_ >= Stage::kTearingDown; }
  Sides source_sides() const { return SourceSides(two_way()); }
  Sides destination_sides() const { return DestinationSides(two_way()); }

  // The state that the API shows, given whether any route carries the traffic.
  LightpathState StateIf(bool carries_traffic) const {
    if (departing()) return LightpathState::kDeleting;
    if (stage_ == Stage::kBooked) return LightpathState::kBooked;
    if (stage_ == Stage::kEstablished) {
      return carries_traffic ? LightpathState::kUp : LightpathState::kDown;
    }
    return blocked_ ? LightpathState::kWaiting : LightpathState::kProvisioning;
  }

 private:
  // The table changes these, since its counts and its ports follow from them.
  friend class LightpathTable;

  Stage stage_ = Stage::kStoring;
  bool blocked_ = false;  // It has no routes yet.
  bool holds_ports_ = false;
  std::optional<Reported> reported_;
};

}  // namespace lightpath::engine
