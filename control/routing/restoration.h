// Dynamic restoration: detours (restoration paths) for the lightpaths that a failure has left
// without a route.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/network/demand.h"
#include "control/network/route.h"
#include "control/routing/router.h"
#include "control/spectrum/supposed_failure.h"

namespace lightpath::routing {

// A lightpath that has no usable route. It is a copy, which stays valid while the ledger changes.
struct Stranded {
  Stranded(const Ledger& ledger, LightpathId id, Demand needs, uint32_t rank,
           const SupposedFailure& supposed = {});

  Demand demand;
  uint32_t priority;
  Route working;
  // Its backup's cells that no other has activated: those that it has to itself, and the rest.
  std::vector<Hop> own_backup;
  std::vector<Hop> shared_backup;
};

// A detour that has been planned, and that the ledger does not hold.
struct PlannedDetour {
  Route route;
  SharingClass sharing;
};

// Finds detours for as many lightpaths of a group as it can, counting higher priorities first. The
// ledger is not changed.
//
// A detour takes free channels and the lightpath's own, never another's reservation. Where its
// own backup shares a channel with another lightpath, it takes that only if it must. It keeps as
// much of the working route as it can, since those nodes need no new cross-connects. If the
// daemon retunes the ends, it takes the working route's slot at equal cost. For ends that cannot be
// retuned, the caller limits the demand with KeepTuning.
//
// The problem is NP-hard, and this is a heuristic with ejection chains. Each lightpath is placed in
// turn, if need be by ejecting detours that can then be placed elsewhere, much like an augmenting
// path in bipartite matching. While some are left out, other orders are tried. The number of
// searches is linear in the number of lightpaths, and each search first excludes all detours placed
// so far.
//
// No detour can be lit before the group's plan is complete, so a group is limited by its work.
class DetourGroup {
 public:
  // The group is full after `work_limit` units of work. Its detours keep clear of `earlier`, which
  // must outlive it.
  DetourGroup(Router& router, int64_t work_limit, std::span<const PlannedDetour> earlier = {});

  bool full() const;
  // Searches for the lightpath's detour as if it were alone.
  void Add(Stranded stranded);
  // In the order of Add. A lightpath that gets no detour has an empty route.
  std::vector<Route> Plan();

  const Stranded& operator[](size_t i) const { return stranded_[i]; }

 private:
  class Planner;

  Router& router_;
  const int64_t work_limit_;
  const int64_t work_before_;
  const std::span<const PlannedDetour> earlier_;
  std::vector<Stranded> stranded_;
  std::vector<PricedRoute> alone_;
};

// Whether a detour that was found earlier is open to the lightpath now.
bool AllowsDetour(Router& router, const Stranded& stranded, const Route& detour);

}  // namespace lightpath::routing
