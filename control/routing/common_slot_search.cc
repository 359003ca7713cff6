#include "control/routing/common_slot_search.h"

#include <algorithm>
#include <utility>

#include "control/optics/modes.h"
#include "control/optics/tuning.h"

namespace lightpath::routing {
namespace {

// The first pass stops after this many working paths if it has a pair, and after the second number
// in any case.
constexpr size_t kComparedPaths = 6;
constexpr size_t kMaxPathsTried = 32;
// The second pass tries this many slots, which together may branch this often.
constexpr size_t kMaxSlotsTried = 256;
constexpr size_t kMaxBranchesOfAllSlots = 1024;

}  // namespace

Router::CommonSlotSearch::CommonSlotSearch(Router& router, const Demand& demand,
                                           Relaxation relaxation, Cells own)
    : router_(router),
      available_(router.available_),
      network_(router.ledger().network()),
      demand_(demand),
      relaxation_(relaxation),
      own_(own),
      slots_left_(kMaxSlotsTried),
      branches_left_(kMaxBranchesOfAllSlots) {}

RoutingResult Router::CommonSlotSearch::Run() {
  const AvailableSpectrum::Freeze freeze(available_);
  RoutingResult found =
      router_.policy_.algorithm == Policy::Algorithm::kAlternate ? OnListedPaths() : OnAnyPaths();
  if (!found) return {.gave_up = gave_up_};
  // The first pass may miss a pair in a narrow format, and then find it in a wider one.
  const uint16_t width = NarrowestFormat(network_, demand_, found.working, found.backup)->width;
  RoutingResult narrowed = found;
  for (Route* route : {&narrowed.working, &narrowed.backup}) {
    Narrow(demand_, width, *route);
    if (router_.available_.FirstViolation(demand_, *route)) return found;
  }
  return narrowed;
}

RoutingResult Router::CommonSlotSearch::OnListedPaths() {
  const graph::BestFirstListing& listing =
      router_.table_.Between(demand_.source, demand_.destination);
  gave_up_ = listing.gave_up;
  for (const bool relays : {false, true}) {
    if (relays && !network_.has_relays()) break;
    for (const Path& path : listing.paths) {
      if (!Obeys(network_, demand_, OnChannel(path, 0), RouteRole::kWorking)) continue;
      if (RoutingResult found = OnListedPath(path, relays)) return found;
    }
  }
  return {};
}

RoutingResult Router::CommonSlotSearch::OnListedPath(const Path& path, bool relays) {
  for (size_t i = 0; i < demand_.format_count(); ++i) {
    for (Layer layer = LayerOf(demand_.format(i));;) {
      OpenForWorking(layer);
      PricedRoute working = relays ? router_.search_.RelayedAlong(layer.demand, path, available_)
                                   : router_.search_.Along(layer.demand, path, available_);
      if (relays) gave_up_ |= router_.search_.gave_up();
      if (!working) break;
      if (Pair pair = Protect(layer, std::move(working)); pair.routes)
        return std::move(pair.routes);
      // Without relays, all the slots of the path were tried at once.
      if (!relays || !MayTryAnotherSlot()) break;
    }
  }
  return {};
}

RoutingResult Router::CommonSlotSearch::OnAnyPaths() {
  std::vector<Layer> layers;
  Pair best;
  // A wider format is worth its spectrum only if it saves a relay.
  for (size_t i = 0; i < demand_.format_count() && best.cost >= kRelayCost; ++i) {
    Pair pair = TwoStep(layers.emplace_back(LayerOf(demand_.format(i))));
    if (pair.routes && (!best.routes || pair.cost / kRelayCost < best.cost / kRelayCost))
      best = std::move(pair);
  }
  if (best.routes) {
    // With the slot chosen, the search for a pair may find better paths than the two steps did.
    Demand on_slot = demand_;
    KeepTuning(network_, best.routes.working, on_slot);
    size_t no_branches = 0;
    RoutingResult better = router_.FindPair(on_slot, relaxation_, own_, no_branches);
    const bool adds_relays = RelayCount(better.working) + RelayCount(better.backup) >
                             RelayCount(best.routes.working) + RelayCount(best.routes.backup);
    const bool is_better = better && !adds_relays &&
                           !LacksCommonMode(network_, demand_, better.working, better.backup);
    return std::move(is_better ? better : best.routes);
  }
  gave_up_ = false;  // The second pass repeats every search that the first gave up.
  for (const Layer& layer : layers) {
    if (RoutingResult found = SlotBySlot(layer)) return found;
  }
  return {};
}

Router::CommonSlotSearch::Pair Router::CommonSlotSearch::TwoStep(Layer& layer) {
  Pair best;
  for (size_t paths = 0; paths < (best.routes ? kComparedPaths : kMaxPathsTried); ++paths) {
    if (Lowest(layer.untried) < 0) break;
    OpenForWorking(layer);
    PricedRoute working = router_.search_.Find(layer.demand, available_);
    if (!working && !router_.search_.gave_up()) std::ranges::fill(layer.untried, 0);
    if (!working || working.cost >= best.cost) break;
    // A route with relays stands for only one slot, so going on would take a search for each.
    const bool is_last = RelayCount(working.route) > 0;
    if (Pair pair = Protect(layer, std::move(working)); pair.cost < best.cost)
      best = std::move(pair);
    if (is_last) break;
  }
  return best;
}

RoutingResult Router::CommonSlotSearch::SlotBySlot(const Layer& layer) {
  std::vector<Word> starts = layer.tried;
  for (size_t i = 0; i < starts.size(); ++i) starts[i] |= layer.untried[i];
  if (Lowest(starts) < 0) return {};

  // If there is no pair even on two different slots, one search proves that for all slots.
  Demand on_slot = layer.demand;
  on_slot.retuning = Retuning::kExternal;
  size_t branches = kMaxBranches;
  if (const RoutingResult any = router_.FindPair(on_slot, relaxation_, own_, branches);
      !any && !any.gave_up) {
    return {};
  }
  on_slot.retuning = demand_.retuning;
  for (int channel = Lowest(starts); channel >= 0 && MayTryAnotherSlot();
       channel = Lowest(starts)) {
    starts[channel / kWordBits] &= ~BitOf(channel);
    on_slot.centre_mhz = CentreOf(network_, {static_cast<uint16_t>(channel), on_slot.width});
    RoutingResult found = router_.FindPair(on_slot, relaxation_, own_, branches_left_);
    if (found) return found;
    gave_up_ |= found.gave_up;
  }
  return {};
}

bool Router::CommonSlotSearch::MayTryAnotherSlot() {
  if (slots_left_ == 0) {
    gave_up_ = true;
    return false;
  }
  --slots_left_;
  return true;
}

Router::CommonSlotSearch::Layer Router::CommonSlotSearch::LayerOf(Format format) {
  Layer layer{demand_, {}, std::vector<Word>(available_.words())};
  layer.demand.SetFormat(format);
  // With no risks to guard against, a backup may take every channel that a working route may. The
  // two routes need a fibre each at both ends.
  router_.OpenForBackup(layer.demand, {}, relaxation_, own_);
  layer.untried = available_.StartsAtBothEnds(layer.demand, AvailableSpectrum::Fibres::kTwo);
  return layer;
}

void Router::CommonSlotSearch::OpenForWorking(const Layer& layer) {
  available_.Open(layer.demand, RouteRole::kWorking, relaxation_);
  available_.IncludeOwn(own_, false);
  available_.LimitEnds(layer.untried);
}

// Finds the best backup on any untried slot that the working route could take, and moves the
// working route to that slot. The spectrum must be open for the working route.
Router::CommonSlotSearch::Pair Router::CommonSlotSearch::Protect(Layer& layer,
                                                                 PricedRoute working) {
  std::vector<Word> starts = layer.untried;
  if (RelayCount(working.route) > 0) {
    starts = OnlyChannel(working.route.front().slot.channel, starts.size());
  } else {
    available_.LimitTo(End::kSource, starts);
    available_.LimitTo(End::kDestination, starts);
    for (const Hop& hop : working.route) Intersect(starts, available_.Usable(hop.arc));
  }
  for (size_t i = 0; i < starts.size(); ++i) {
    layer.untried[i] &= ~starts[i];
    layer.tried[i] |= starts[i];
  }

  router_.OpenForBackupOf(layer.demand, working.route, relaxation_, own_);
  available_.LimitEnds(starts);
  PricedRoute backup = router_.search_.Find(layer.demand, available_);
  gave_up_ |= router_.search_.gave_up();
  if (!backup) return {};
  if (!SameTuning(working.route, backup.route)) {
    // The cost of the working route depends on its slot, so it is assigned afresh.
    OpenForWorking(layer);
    available_.LimitEnds(OnlyChannel(backup.route.front().slot.channel, starts.size()));
    working = router_.search_.Along(layer.demand, PathOf(working.route), available_);
    if (!working) return {};  // A link has closed while the search was paused.
  }
  return {{std::move(working.route), std::move(backup.route)}, working.cost + backup.cost};
}

}  // namespace lightpath::routing
