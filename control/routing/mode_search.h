#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/routing/route_search.h"
#include "control/routing/spectrum_assignment.h"

namespace lightpath::routing {

int64_t RelayCount(const Route& route);

// Gives the route a narrower slot inside the one that it has. A fixed centre frequency is kept.
void Narrow(const Demand& demand, uint16_t width, Route& route);

// Finds one route in the available spectrum, in the narrowest format that reaches. It runs one
// RouteSearch for each format of the demand. The route has relays only if no format gives a route
// without them, and then as few as possible.
//
// If the demand needs one tuning, the route has the same slot at both ends. Only relays can break
// that. Where they do, the search is repeated with the ends held to one slot after another.
class ModeSearch {
 public:
  // The ledger must outlive it.
  ModeSearch(const Ledger& ledger, Policy::Choice choice, uint64_t seed);

  PricedRoute Find(const Demand& demand, AvailableSpectrum& available);
  // The same, but if the daemon retunes the ends (Retuning::kManaged), a route on the slot of
  // `working` wins unless it has more relays or its hops cost more. Length does not count here.
  PricedRoute FindPreferring(const Route& working, const Demand& demand,
                             AvailableSpectrum& available);
  // The same as whether Find succeeds, but often several times faster.
  bool Exists(const Demand& demand, AvailableSpectrum& available);
  // Whether the last search failed without being sure that there is no route.
  bool gave_up() const { return gave_up_; }

  Distances::Table& HopsTo(NodeId target) { return search_.HopsTo(target); }

  // Assigns a slot on a given path, without relays. It does not check the demand's constraints.
  PricedRoute Along(const Demand& demand, const Path& path, AvailableSpectrum& available);
  // The same with relays. `available` stays confined to the path.
  PricedRoute RelayedAlong(const Demand& demand, const Path& path, AvailableSpectrum& available);

 private:
  PricedRoute Best(const Demand& demand, AvailableSpectrum& available, bool relays);
  PricedRoute WithEqualEnds(const Demand& demand, RouteSearch::Terms terms,
                            AvailableSpectrum& available, int64_t fewest_relays);

  const Network* network_;
  SpectrumAssignment assignment_;
  RouteSearch search_;
  bool gave_up_ = false;
  std::vector<Word> starts_;
};

}  // namespace lightpath::routing
