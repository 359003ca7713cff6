#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/routing/route_search.h"
#include "control/routing/spectrum_assignment.h"

namespace lightpath::routing {

// Finds one route in the available spectrum, in the narrowest format that reaches. It runs one
// RouteSearch for each format of the demand. The route has relays only if no format gives a route
// without them, and then as few as possible.
class ModeSearch {
 public:
  // The ledger must outlive it.
  ModeSearch(const Ledger& ledger, Policy::Choice choice, uint64_t seed);

  PricedRoute Find(const Demand& demand, AvailableSpectrum& available);
  // The same as whether Find succeeds, but often several times faster.
  bool Exists(const Demand& demand, AvailableSpectrum& available);
  // Whether the last search failed without being sure that there is no route.
  bool gave_up() const { return gave_up_; }

  // Assigns a slot on a given path, without relays. It does not check the demand's constraints.
  PricedRoute Along(const Demand& demand, const Path& path, AvailableSpectrum& available);
  // The same with relays. `available` stays confined to the path.
  PricedRoute RelayedAlong(const Demand& demand, const Path& path, AvailableSpectrum& available);

 private:
  PricedRoute Best(const Demand& demand, AvailableSpectrum& available, bool relays);
  void Narrow(const Demand& demand, Route& route) const;

  const Network* network_;
  SpectrumAssignment assignment_;
  RouteSearch search_;
  bool gave_up_ = false;
  std::vector<Word> starts_;
};

}  // namespace lightpath::routing
