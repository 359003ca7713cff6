// A working route and a backup on one slot, for a lightpath whose ends cannot be retuned when it
// switches over (see NeedsOneTuning).
#pragma once

#include <cstddef>
#include <vector>

#include "control/routing/router.h"

namespace lightpath::routing {

// Chooses the slot for both routes together, in up to two passes over the formats, narrowest first.
//
// The first pass is the two-step method (working route, then backup) on all slots at once. It takes
// the best working path, and searches for a backup on the slots that are free on that path. That
// search chooses the slot, so a slot on which the backup shares well wins. The next working path is
// the best one on the remaining slots, and so on. Each path costs two searches.
//
// The second pass runs only if the first finds nothing, as in a trap topology. It runs the router's
// exhaustive search for a pair on each slot that has a working route. So a failure proves that
// there is no pair, unless gave_up is set.
//
// Under fixed and fixed-alternate routing there is only the first pass, over the listed paths.
class Router::CommonSlotSearch {
 public:
  // All must outlive it. The demand's class must have a backup.
  CommonSlotSearch(Router& router, const Demand& demand, Relaxation relaxation, Cells own);

  RoutingResult Run();

 private:
  // The search in one format.
  struct Layer {
    Demand demand;              // Has only that format.
    std::vector<Word> untried;  // The starts of the slots that the first pass has yet to try.
    std::vector<Word> tried;
  };
  struct Pair {
    RoutingResult routes;
    Cost cost = kUnreachable;
  };

  RoutingResult OnListedPaths();
  RoutingResult OnListedPath(const Path& path, bool relays);
  RoutingResult OnAnyPaths();
  Pair TwoStep(Layer& layer);
  RoutingResult SlotBySlot(const Layer& layer);

  bool MayTryAnotherSlot();
  Layer LayerOf(Format format);
  void OpenForWorking(const Layer& layer);
  Pair Protect(Layer& layer, PricedRoute working);

  Router& router_;
  AvailableSpectrum& available_;
  const Network& network_;
  const Demand& demand_;
  const Relaxation relaxation_;
  const Cells own_;

  size_t slots_left_;
  size_t branches_left_;
  bool gave_up_ = false;
};

}  // namespace lightpath::routing
