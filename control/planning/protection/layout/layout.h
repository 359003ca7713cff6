// Where the planner wants each lightpath, before it knows how to get them there.
#pragma once

#include <cstdint>
#include <vector>

#include "control/migration/migration_state.h"

namespace lightpath {

// How well a lightpath is served, best first.
enum class Form : uint8_t {
  kFull,   // With all that its class promises, clear of every closed and drained link.
  kLoose,  // Its backup is on a drained link.
  kBare,   // It has no backup.
  kStay,   // Exactly as it is, which others must work round.
};

struct Placement {
  Form form = Form::kStay;
  Routes routes;
};
using Layout = IdVector<LightpathId, Placement>;

// Those that are well and not pinned are in full form, and the others stay.
Layout LayoutOf(const Replica& replica);

// The forms that would leave it with no more need than it has, best first. kStay is not among them.
std::vector<Form> FormsFor(const Replica& replica, LightpathId id);

inline bool WantsBackup(const Demand& demand, Form form) {
  return HasBackup(demand.service.protection) && form != Form::kBare;
}

// Whether a new route in that role and form may use the link.
inline bool IsOpen(Closure closure, RouteRole role, Form form) {
  return !closure.cut && !closure.device_away && !closure.rigid &&
         (!closure.drained || (role == RouteRole::kBackup && form == Form::kLoose));
}

// The highest channel, plus one.
int TopOf(const Route& route);
inline int TopOf(const Routes& routes) {
  return std::max(TopOf(routes.working), TopOf(routes.backup));
}

// A ledger of the pinned lightpaths alone.
Ledger PinnedLedger(const Roster& roster);

}  // namespace lightpath
