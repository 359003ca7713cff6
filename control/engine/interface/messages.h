// The value types of the engine's interface: settings, views for callers, and records for the
// store.
#pragma once

#include <array>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/interface/window.h"
#include "control/network/channel_map.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "control/reconciler/device_call.h"
#include "control/routing/policy.h"
#include "control/spectrum/ledger.h"
#include "control/spectrum/request.h"
#include "lightpath/device.h"
#include "lightpath/event.h"
#include "lightpath/operations.h"

namespace lightpath::engine {

struct Settings {
  Duration hold_off = Duration::zero();
  Duration wait_to_restore = std::chrono::minutes(5);
  Duration audit_interval = std::chrono::seconds(30);
  Duration fault_pause = std::chrono::seconds(10);  // How long a window pauses after a fault.
  size_t max_lightpaths = 1'000'000;
  routing::Policy policy = routing::kDefaultPolicy;
  // The work after which a long job pauses, in the units of work.h. This is about half a
  // millisecond.
  int64_t slice = 3000;
};

// The name of the mode of each of a lightpath's routes. It is empty on a network without modes, and
// then takes no memory.
class RouteModes {
 public:
  const std::string& operator[](RouteRole role) const {
    static const std::string none;
    return names_.empty() ? none : names_[static_cast<size_t>(role)];
  }
  void Set(RouteRole role, std::string name) {
    if (name.empty() && names_.empty()) return;
    names_.resize(kAllRoles.size());
    names_[static_cast<size_t>(role)] = std::move(name);
  }
  friend bool operator==(const RouteModes&, const RouteModes&) = default;

 private:
  std::vector<std::string> names_;
};

// Indexed by RouteRole.
using RouteFaults = std::array<SignalFault, kAllRoles.size()>;

// One line port of a transponder.
struct TransceiverView {
  TransceiverRef at;
  Tuning tuning;                     // Off, if it is not known.
  std::optional<Receiver> receiver;  // Nothing while the transponder is unreachable.
  std::string lightpath;             // Empty if none uses it.
};

// A copy of one lightpath, which any thread may read.
struct LightpathView {
  std::shared_ptr<const Network> network;  // What the routes' ids refer to.
  LightpathRequest request;
  LightpathState state = LightpathState::kProvisioning;
  Reservation reservation;
  std::optional<RouteRole> active;
  bool exposed = false;
  bool manually_switched = false;
  bool fixed_frequency = false;
  RouteModes modes;
  RouteFaults faults{};
  std::vector<TransceiverView> transceivers;  // At its ends, the source first.
  bool locked_out = false;
  bool forced = false;
  std::string cause;
  std::string preempted_by;
  std::optional<Duration> reverts_in;
  Availability availability;
};

// What a reroute or an update would do.
struct ChangeView {
  LightpathView before;
  LightpathView after;
  bool interrupts_traffic = false;
};

// Called once, from inside the engine, which it must not call back.
using Answer = std::function<void(absl::StatusOr<LightpathView>)>;
using Done = std::function<void(absl::Status)>;

// The caller of a request that may take many steps. If it goes before the request has changed
// anything, the request is dropped.
template <class Result>
struct Caller {
  template <std::invocable<Result> Function>
  Caller(Function function)  // NOLINT(google-explicit-constructor): a callback stands for a caller.
      : answer(std::move(function)) {}

  std::function<void(Result)> answer;
  std::function<bool()> has_gone;  // Asked before each slice. If null, it never goes.
};
using LightpathCaller = Caller<absl::StatusOr<LightpathView>>;

// An operator's command to protection switching. See the calls in lightpath.proto.
enum class Order : uint8_t {
  kManualSwitch,
  kForcedSwitch,
  kRevert,
  kLockout,
  kLockoutWithOutage,  // Even if the working route cannot carry the traffic.
  kClearLockout,
};

// Whether a revised network may reveal risks that lightpaths were routed to avoid.
enum class NewRisks : bool { kRefuse, kAccept };

struct Page {
  std::vector<LightpathView> lightpaths;
  size_t seen = 0;           // Those that were filtered out count too.
  std::string resume_after;  // Empty at the end.
};

struct NodeView {
  bool reachable = false;
  std::string problem;  // Why it is unreachable.
  std::vector<std::string> reporters;
  size_t ports_used = 0;
  std::vector<CrossConnect> foreign;
};

struct LinkView {
  bool up = true;
  std::vector<std::string> reporters;
  std::vector<NodeId> alarmed;  // The ends that report loss of light.
  bool drained = false;
  bool flapping = false;  // It counts as down until it is steady.
};

struct TransponderView {
  bool reachable = false;
  std::string problem;  // Why it is unreachable.
  std::vector<TransceiverView> ports;
};

struct NetworkView : migration::HeldSpectrum {
  IdVector<NodeId, NodeView> nodes;
  IdVector<LinkId, LinkView> links;
  ChannelMap lit;
  ChannelMap foreign;
  IdVector<TransponderId, TransponderView> transponders;
};

// How many lightpaths there are.
struct LightpathCounts {
  std::array<size_t, 6> by_state{};  // Indexed by LightpathState.
  size_t exposed = 0;
  size_t diverted = 0;  // Up on a backup or a detour.
};

// The numbers are those of Impact.Outcome in network.proto.
enum class Outcome : uint8_t { kSwitched = 1, kRestored, kDown, kPreempted };

struct Impact {
  std::string lightpath;
  Outcome outcome;
};

// A hop by names and frequencies, which keep their meaning when the network file is edited.
struct StoredHop {
  std::string link;
  std::string to_node;
  Band band;
  std::array<std::string, 2> ports;  // At its two ends; empty where they bear the link's name.
  std::string relay;

  friend bool operator==(const StoredHop&, const StoredHop&) = default;
};

// See LightpathRecord in records.proto.
struct Record {
  LightpathRequest request;
  std::array<std::vector<StoredHop>, 3> routes;  // By RouteRole.
  RouteRole selected = RouteRole::kWorking;
  bool manually_switched = false;
  bool revert_requested = false;
  bool deleted = false;
  RouteModes modes;
  RouteFaults faults{};
  bool locked_out = false;
  bool forced = false;
  bool detour_predates_request = false;
  Availability availability;  // Its down_time leaves out an outage that has not ended.

  friend bool operator==(const Record&, const Record&) = default;
};

// A record's key. Names can be used again while a deleted lightpath's record lingers.
using Serial = uint64_t;

// It lapses when the alarm clears, and does not count while the alarm is graver than it was.
struct AcknowledgedAlarm {
  Alarm::Kind kind;
  std::string subject;
  Alarm::Severity severity;
  Alarm::Acknowledgement acknowledgement;
};

// When each link that is down went down, by its name.
using CutDates = std::map<std::string, Date>;

struct WindowWrite {
  Serial serial;
  std::optional<Window> window;  // Erase it, if absent.
  bool with_plan;
};

// To be stored all or nothing. The store then holds one consistent moment of the engine.
struct Write {
  std::vector<std::pair<Serial, std::optional<Record>>> records;  // Erase those without a value.
  std::vector<WindowWrite> windows;
  std::optional<std::vector<LinkStateReport>> reports;  // Replace all, if present.
  std::vector<AcknowledgedAlarm> acknowledged;          // Replaced together with the reports.
  CutDates cuts;                                        // Likewise.
};

}  // namespace lightpath::engine
