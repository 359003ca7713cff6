#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/routing/route_search.h"
#include "control/routing/spectrum_assignment.h"

namespace lightpath::routing {

// One route from an offer, in the narrowest format that reaches. It has relays only if no format
// gives a route without, and then as few as can be.
class ModeSearch {
 public:
  // The ledger must outlive it.
  ModeSearch(const Ledger& ledger, Policy::Choice choice, uint64_t seed);

  PricedRoute Find(const Demand& demand, AvailableSpectrum& available);
  // The same as whether Find succeeds, but often several times faster.
  bool Exists(const Demand& demand, AvailableSpectrum& available);
  // Whether the last search failed without being sure that there is no route.
  bool gave_up() const { return gave_up_; }

  // On that path without relays. It does not check the demand's constraints.
  PricedRoute Along(const Demand& demand, const Path& path, AvailableSpectrum& available);
  // On that path with relays. The offer is left confined to it.
  PricedRoute RelayedAlong(const Demand& demand, const Path& path, AvailableSpectrum& available);

 private:
  PricedRoute Best(const Demand& demand, AvailableSpectrum& available, bool relays);
  void Narrow(const Demand& demand, Route& route) const;

  const Network* network_;
  SpectrumAssignment choice_;
  RouteSearch search_;
  bool gave_up_ = false;
  std::vector<Word> starts_;
};

}  // namespace lightpath::routing
