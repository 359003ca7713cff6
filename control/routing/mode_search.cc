#include "control/routing/mode_search.h"

#include <algorithm>
#include <utility>

#include "control/base/work.h"
#include "control/optics/modes.h"
#include "control/optics/tuning.h"

namespace lightpath::routing {
namespace {

// How many slots are tried for the two ends of a route with relays.
constexpr int kMaxEndSlots = 128;

// The cost of a route whose slot is `factor` times as wide. Relays cost the same at any width.
Cost Scaled(Cost cost, double factor) {
  const auto spectrum = static_cast<double>(cost % kRelayCost) * factor;
  return cost - cost % kRelayCost +
         static_cast<Cost>(std::min(spectrum, static_cast<double>(kRelayCost - 1)));
}

// What the route's relays and hops cost, without its length and the position of its slot.
Cost CostOfHops(const Route& route, const Demand& demand, AvailableSpectrum& available) {
  const uint16_t width = route.front().slot.width;
  available.SetWidth(width);
  Cost cost = RelayCount(route) * kRelayCost;
  for (const Hop& hop : route) {
    available.Usable(hop.arc);  // Cheap and Price need the arc to have been read.
    const bool cheap =
        available.has_cheap() &&
        (available.Cheap(hop.arc)[hop.slot.channel / kWordBits] & BitOf(hop.slot.channel)) != 0;
    cost += cheap ? available.cheap_cost() : available.Price(hop.arc);
  }
  return available.priced() ? Scaled(cost, 1.0 * width / demand.width) : cost;
}

}  // namespace

int64_t RelayCount(const Route& route) {
  return std::ranges::count_if(route, [](const Hop& hop) { return hop.relay.valid(); });
}

void Narrow(const Demand& demand, uint16_t width, Route& route) {
  const int inset = demand.centre_mhz > 0 ? (route.front().slot.width - width) / 2 : 0;
  for (Hop& hop : route) hop.slot = {static_cast<uint16_t>(hop.slot.channel + inset), width};
}

ModeSearch::ModeSearch(const Ledger& ledger, Policy::Choice choice, uint64_t seed)
    : network_(&ledger.network()),
      assignment_(ledger, choice, seed),
      search_(*network_),
      starts_(network_->reserved().words()) {}

PricedRoute ModeSearch::Find(const Demand& demand, AvailableSpectrum& available) {
  gave_up_ = false;
  PricedRoute found = Best(demand, available, false);
  if (!found && network_->has_relays()) found = Best(demand, available, true);
  if (found) gave_up_ = false;
  return found;
}

PricedRoute ModeSearch::FindPreferring(const Route& working, const Demand& demand,
                                       AvailableSpectrum& available) {
  PricedRoute found = Find(demand, available);
  const bool slot_is_given =
      demand.centre_mhz > 0 && demand.format(demand.format_count() - 1).width == demand.width;
  if (demand.retuning != Retuning::kManaged || slot_is_given || SameTuning(working, found.route) ||
      !HasOneTuning(working)) {
    return found;
  }
  Demand on_slot = demand;
  KeepTuning(*network_, working, on_slot);
  available.LimitEnds(OnlyChannel(working.front().slot.channel, available.words()));
  PricedRoute same = Best(on_slot, available, RelayCount(found.route) > 0);
  available.LimitEnds({});
  gave_up_ = false;
  if (same &&
      CostOfHops(same.route, demand, available) <= CostOfHops(found.route, demand, available))
    found.route = std::move(same.route);
  return found;
}

bool ModeSearch::Exists(const Demand& demand, AvailableSpectrum& available) {
  if (!demand.via.empty() || demand.max_metres != kAnyLength || demand.limited() ||
      available.limits_any_turns()) {
    return static_cast<bool>(Find(demand, available));
  }
  gave_up_ = false;
  available.SetWidth(demand.width);
  return search_.Exists(demand, available) ||
         (network_->has_relays() && Best(demand, available, true));
}

PricedRoute ModeSearch::Best(const Demand& demand, AvailableSpectrum& available, bool relays) {
  PricedRoute best;
  for (size_t i = 0; i < demand.format_count(); ++i) {
    const Format format = demand.format(i);
    const double factor = available.priced() ? 1.0 * format.width / demand.width : 1;
    RouteSearch::Terms terms{.reach = format.reach, .mode = format.mode, .relays = relays};
    if (best) terms.below = Scaled(best.cost, 1 / factor);
    available.SetWidth(format.width);
    PricedRoute found = search_.Find(demand, terms, available, assignment_);
    gave_up_ |= search_.gave_up();
    if (NeedsOneTuning(demand.retuning) && !HasOneTuning(found.route))
      found = WithEqualEnds(demand, terms, available, RelayCount(found.route));
    if (found && i > 0) found.cost = Scaled(found.cost, factor);
    if (found && (!best || found.cost < best.cost)) best = std::move(found);
  }
  // The search in a narrower format is not exact, and may have missed this route.
  if (best && best.route.front().slot.width > demand.width) {
    Route narrowed = best.route;
    Narrow(demand, NarrowestFormat(*network_, demand, best.route)->width, narrowed);
    if (!available.FirstViolation(demand, narrowed)) best.route = std::move(narrowed);
  }
  return best;
}

// The best route whose ends are on one slot of the present width. No route has fewer relays than
// `fewest_relays`, so the first that has so few ends the search.
PricedRoute ModeSearch::WithEqualEnds(const Demand& demand, RouteSearch::Terms terms,
                                      AvailableSpectrum& available, int64_t fewest_relays) {
  const std::vector<Word> end_limit = available.end_limit();
  std::vector<Word> starts = available.StartsAtBothEnds(demand, AvailableSpectrum::Fibres::kOne);
  gave_up_ |= Count(starts) > kMaxEndSlots;
  PricedRoute best;
  for (int tries = 0; tries < kMaxEndSlots && Lowest(starts) >= 0; ++tries) {
    const int channel = Lowest(starts);
    starts[channel / kWordBits] &= ~BitOf(channel);
    available.LimitEnds(OnlyChannel(channel, starts.size()));
    PricedRoute found = search_.Find(demand, terms, available, assignment_);
    gave_up_ |= search_.gave_up();
    if (!found) continue;
    best = std::move(found);
    // Another slot is worth a look only if it saves a relay.
    terms.below = RelayCount(best.route) * kRelayCost;
    if (RelayCount(best.route) <= fewest_relays) break;
  }
  available.LimitEnds(end_limit);
  return best;
}

PricedRoute ModeSearch::Along(const Demand& demand, const Path& path,
                              AvailableSpectrum& available) {
  work::Checkpoint(std::ssize(path));
  const std::optional<Format> format = NarrowestFormat(*network_, demand, path);
  if (!format) return {};
  std::ranges::fill(starts_, ~Word{0});
  Cost cost = 0;
  for (const ArcId arc : path) {
    Intersect(starts_, available.Free(arc));
    cost += available.Price(arc) + network_->metres(arc);
  }
  Erode(starts_, format->width, starts_);
  available.SetWidth(format->width);
  available.LimitTo(End::kSource, starts_);
  available.LimitTo(End::kDestination, starts_);
  if (Lowest(starts_) < 0) return {};

  const SpectrumAssignment::Pick pick = assignment_.From(starts_, format->width, path, available);
  PricedRoute found{Route(path.size()), cost + pick.fragmentation_cost};
  if (available.priced()) found.cost = Scaled(found.cost, 1.0 * format->width / demand.width);
  for (size_t i = 0; i < path.size(); ++i)
    found.route[i] = {path[i], {pick.channel, format->width}};
  if (available.FirstWrongTurn(found.route).valid() ||
      available.FirstViolation(demand, found.route)) {
    return {};
  }
  return found;
}

PricedRoute ModeSearch::RelayedAlong(const Demand& demand, const Path& path,
                                     AvailableSpectrum& available) {
  if (!network_->has_relays()) return {};
  available.Confine(path);
  return Best(demand, available, true);
}

}  // namespace lightpath::routing
