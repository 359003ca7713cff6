#include "control/routing/mode_search.h"

#include <algorithm>
#include <utility>

#include "control/optics/modes.h"

namespace lightpath::routing {
namespace {

// The cost of a route whose slot is `factor` times as wide. Relays cost the same at any width.
Cost Scaled(Cost cost, double factor) {
  const auto spectrum = static_cast<double>(cost % kRelayCost) * factor;
  return cost - cost % kRelayCost +
         static_cast<Cost>(std::min(spectrum, static_cast<double>(kRelayCost - 1)));
}

}  // namespace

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

bool ModeSearch::Exists(const Demand& demand, AvailableSpectrum& available) {
  if (!demand.via.empty() || demand.max_metres != kAnyLength || demand.reach != kAnyLength ||
      network_->has_fibre_switches()) {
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
    RouteSearch::Terms terms{.reach = format.reach, .relays = relays};
    if (best) terms.below = Scaled(best.cost, 1 / factor);
    available.SetWidth(format.width);
    PricedRoute found = search_.Find(demand, terms, available, assignment_);
    gave_up_ |= search_.gave_up();
    if (found && i > 0) found.cost = Scaled(found.cost, factor);
    if (found && (!best || found.cost < best.cost)) best = std::move(found);
  }
  if (best && best.route.front().slot.width > demand.width) Narrow(demand, best.route);
  return best;
}

// Gives the route the narrowest format that reaches. The search in that format is not exact, and
// may have missed this route.
void ModeSearch::Narrow(const Demand& demand, Route& route) const {
  const uint16_t width = demand.NarrowestFor(LongestSegment(*network_, route))->width;
  const int inset = demand.centre_mhz > 0 ? (route.front().slot.width - width) / 2 : 0;
  for (Hop& hop : route) hop.slot = {static_cast<uint16_t>(hop.slot.channel + inset), width};
}

PricedRoute ModeSearch::Along(const Demand& demand, const Path& path,
                              AvailableSpectrum& available) {
  int64_t transparent_length = 0;
  for (const ArcId arc : path) transparent_length += TransparentLengthOf(*network_, arc);
  const std::optional<Format> format = demand.NarrowestFor(transparent_length);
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
  if (available.FirstWrongTurn(found.route).valid()) return {};
  return found;
}

PricedRoute ModeSearch::RelayedAlong(const Demand& demand, const Path& path,
                                     AvailableSpectrum& available) {
  if (!network_->has_relays()) return {};
  available.Confine(path);
  return Best(demand, available, true);
}

}  // namespace lightpath::routing
