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

  // Without routes: whether the search stopped at its bound, so that routes may exist.
  bool gave_up = false;
  // Without routes: risks of the best working route that together leave it no backup.
  std::vector<RiskId> conflict;

  explicit operator bool() const { return !working.empty(); }
};

// Chooses routes and channels for one demand at a time. It holds scratch space, not state.
//
// For a protected demand it tries the best working route, then Suurballe's pair. If none of these
// has a backup (the trap), it branches: it finds a least set of the working route's risks that
// rules out every backup, and since any solution must avoid one of them, it tries each. That is
// exhaustive, so a failure is a proof unless the bound on branches was hit.
//
// Fixed and alternate routing try their listed paths as the working route, and no others.
class Router {
 public:
  // The first two must outlive the router. The seed is for random channels.
  Router(const Ledger& ledger, const Conditions& conditions, const Policy& policy = {},
         uint64_t seed = 1);

  using Cells = std::span<const Hop>;

  const Ledger& ledger() const { return *ledger_; }

  // `own` are cells that the lightpath is lit on and alone entitled to, and may keep.
  RoutingResult Find(const Demand& demand, Relaxation relaxation = Relaxation::kNone,
                     Cells own = {});
  // For a working route that the lightpath holds.
  Route FindBackup(const Demand& demand, const Route& working, Cells own = {});

  // For searches that set their own terms.
  AvailableSpectrum& available() { return available_; }
  ModeSearch& search() { return search_; }
  // Opens offer() for a backup that guards against these risks.
  void OfferBackup(const Demand& demand, std::span<const RiskId> risks, Relaxation relaxation,
                   Cells own = {});
  std::vector<RiskId> RisksToGuard(const Demand& demand, const Route& working) const;

 private:
  class PairSearch;

  RoutingResult FindListed(const Demand& demand, Relaxation relaxation, Cells own);
  PricedRoute BackupFor(const Demand& demand, const Route& working, Relaxation relaxation,
                        Cells own);
  void CloseForBackup(const Demand& demand, std::span<const RiskId> risks, Relaxation relaxation);

  const Ledger* ledger_;
  Policy policy_;
  AvailableSpectrum available_;
  ModeSearch search_;
  RouteTable table_;
  // A backup was withheld from the current offer if its entry equals visit_.
  IdVector<LightpathId, uint64_t> visited_;
  uint64_t visit_ = 0;
};

}  // namespace lightpath::routing
