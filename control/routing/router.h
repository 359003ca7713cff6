// Routing and spectrum assignment for one demand, with or without a backup.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/network/demand.h"
#include "control/network/route.h"
#include "control/routing/available_spectrum.h"
#include "control/routing/disjoint_paths.h"
#include "control/routing/mode_search.h"
#include "control/routing/policy.h"
#include "control/routing/route_table.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath::routing {

struct RoutingResult {
  Route working;
  Route backup;  // Empty if the demand's class has none.

  // On failure: whether a search stopped at its limit, so that routes may exist after all.
  bool gave_up = false;
  // On failure: risks of the best working route that together leave it no backup. It is not
  // worked out for a demand that needs one tuning.
  std::vector<RiskId> conflict;

  explicit operator bool() const { return !working.empty(); }
};

// Chooses routes and channels for one demand at a time. It reads the ledger and never changes it.
//
// In a Fiber, a search pauses at each work::Checkpoint. The ledger and the conditions may change
// meanwhile, and the result must then be checked with AllowsWorking and AllowsBackup.
//
// For a protected demand it tries the best working route, and then each path of Suurballe's pair.
// If none of these has a backup (a "trap topology"), it branches. It finds a minimal set of the
// working route's risks that rules out every backup. The working route of any solution must avoid
// one of these risks, so each branch avoids one. If the backup fails only for want of a relay that
// the working route has taken, that relay's shelf counts as one of the risks.
//
// The branching is exhaustive, so a failure proves that there is no pair, unless gave_up is set.
// Finding an SRLG-disjoint pair is NP-complete (Hu, 2003), so the branches are limited to 256. Each
// costs one search for a route, and a few more if it meets a new set of risks.
//
// Fixed and fixed-alternate routing try only their listed paths as the working route.
//
// If the demand needs one tuning, both routes have one slot at both ends; see common_slot_search.h.
class Router {
 public:
  // The ledger and the conditions must outlive the router. The seed is for random channel
  // assignment.
  Router(const Ledger& ledger, const Conditions& conditions, const Policy& policy = {},
         uint64_t seed = 1);

  using Cells = std::span<const Hop>;

  const Ledger& ledger() const { return *ledger_; }

  // `own` lists cells that the lightpath already has to itself, and which its new routes may reuse.
  RoutingResult Find(const Demand& demand, Relaxation relaxation = Relaxation::kNone,
                     Cells own = {});
  // A backup for a working route that the lightpath has reserved. Empty if there is none. If the
  // demand needs one tuning, the backup has the working route's.
  Route FindBackup(const Demand& demand, const Route& working, Cells own = {});

  // Whether a route that was found before the ledger or the conditions changed is still open to the
  // demand. `own` is as for the search that found it. These two never reach a work::Checkpoint.
  bool AllowsWorking(const Demand& demand, const Route& working, Cells own = {});
  bool AllowsBackup(const Demand& demand, const RoutePair& routes, Cells own = {});

  // For callers that set up searches of their own, as restoration and diagnosis do.
  AvailableSpectrum& available() { return available_; }
  ModeSearch& search() { return search_; }
  // Opens available() for the backup of a working route that runs these risks.
  void OpenForBackup(const Demand& demand, std::span<const RiskId> risks, Relaxation relaxation,
                     Cells own = {});
  // The risks of a working route that matter to its backup. Transit nodes are among them if any
  // lightpath is node-diverse, since they then limit sharing.
  std::vector<RiskId> RisksToGuard(const Demand& demand, const Route& working) const;

 private:
  class PairSearch;
  class CommonSlotSearch;

  // The most working routes that the branching may search for.
  static constexpr size_t kMaxBranches = 256;

  // The spectrum must be frozen. Each branch lowers `branches_left`.
  RoutingResult FindPair(const Demand& demand, Relaxation relaxation, Cells own,
                         size_t& branches_left);
  RoutingResult FindListed(const Demand& demand, Relaxation relaxation, Cells own);
  PricedRoute BackupFor(const Demand& demand, const Route& working, Relaxation relaxation,
                        Cells own);
  void OpenForBackupOf(const Demand& demand, const Route& working, Relaxation relaxation,
                       Cells own);
  void CloseForBackup(const Demand& demand, std::span<const RiskId> risks, Relaxation relaxation);

  const Ledger* ledger_;
  Policy policy_;
  AvailableSpectrum available_;
  ModeSearch search_;
  DisjointPaths disjoint_paths_;
  RouteTable table_;
  // A lightpath's backup is already excluded from available_ if its entry equals visit_.
  IdVector<LightpathId, uint64_t> visited_;
  uint64_t visit_ = 0;
  std::vector<LightpathId> needed_;  // Kept between searches to save allocations.
};

}  // namespace lightpath::routing
