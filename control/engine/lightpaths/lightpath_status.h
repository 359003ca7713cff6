// Questions about one lightpath at this moment. Nothing here changes anything.
#pragma once

#include <optional>
#include <vector>

#include <absl/status/status.h>

#include "control/engine/model/state.h"
#include "control/spectrum/supposed_failure.h"

namespace lightpath::engine {

bool IsCut(const State& state, const Route& route);
// Another lightpath's traffic is on the route's channels. That can happen to a shared backup, and
// to extra traffic, which is then pre-empted.
bool IsTaken(const State& state, const Lightpath& lightpath, RouteRole role);
// One of the lightpaths that have taken the route; null if none has.
const Lightpath* OccupantOf(const State& state, const Lightpath& lightpath, RouteRole role);

// The lightpath whose traffic has pre-empted this extra traffic; null if none has.
const Lightpath* PreemptorOf(const State& state, const Lightpath& lightpath);

// The first link of the route that is cut; invalid if none is.
LinkId FirstCut(const State& state, const Route& route);

bool IsDrained(const State& state, const Route& route);

// Every cross-connect is confirmed, though a fibre may be cut.
bool IsConnected(const State& state, const Lightpath& lightpath, RouteRole role);
// Connected, tuned and not cut, so that light should arrive.
bool IsLit(const State& state, const Lightpath& lightpath, RouteRole role);
// Connected and tuned, and the receivers have locked.
bool IsComplete(const State& state, const Lightpath& lightpath, RouteRole role);
// It carries light, or can be made to.
bool IsUsable(const State& state, const Lightpath& lightpath, RouteRole role);
// A refusal that says why the route is not usable.
absl::Status WhyUnusable(const State& state, const Lightpath& lightpath, RouteRole role);

// The route that carries the traffic; nothing if the lightpath is down.
std::optional<RouteRole> ActiveRole(const State& state, const Lightpath& lightpath);
// Its class has a backup, but one more failure could leave it without a usable reserved route. A
// route on a drained link does not count. An infeasible route or a new risk exposes any class.
bool IsExposed(const State& state, const Lightpath& lightpath);
bool NeedsNewBackup(const State& state, const Lightpath& lightpath);

// No request or planned move is under way, no device is refusing it, no switch command or
// lockout is in force, and no route has a signal fault. Only such a lightpath may be moved by a
// window.
bool IsAtRest(const State& state, const Lightpath& lightpath);
// When its wait-to-restore timer ends. It counts from the latest repair on the working route, so a
// flapping link restarts it.
Time RestoreTime(const State& state, const Lightpath& lightpath);

// A node or a transponder has refused it, and has not been asked again.
bool IsRefused(const State& state, const Lightpath& lightpath);
// The longest that a device of the route took over its last batch.
Duration BatchTime(const State& state, const Route& route);
// Whether its ends may switch to the working route. In a window's step they may not after a fault,
// or if the window would close before the move is complete.
bool MaySwitch(const State& state, const Lightpath& lightpath);

// Where a lightpath can go when its route has failed, without a search.
struct SwitchTarget {
  RouteRole role;
  // Lightpaths that are on that route's channels although their working routes are usable. A signal
  // fail outranks their wait-to-restore or manual switch, so they revert at once. It does not
  // outrank a forced switch.
  std::vector<LightpathId> preempted;
};
std::optional<SwitchTarget> FindSwitchTarget(const State& state, const Lightpath& lightpath,
                                             const SupposedFailure& supposed = {});

// Its demand for a new backup or a detour. That also avoids the devices that have refused it and
// the paths with signal faults, and keeps to the tuning that its lasers cannot leave.
Demand DemandAroundRefusals(const State& state, const Lightpath& lightpath);

}  // namespace lightpath::engine
