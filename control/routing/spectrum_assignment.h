#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "control/routing/available_spectrum.h"
#include "control/routing/policy.h"

namespace lightpath::routing {

// Spectrum (wavelength) assignment: picks the position of a slot on a given path. First-fit,
// random, least-used and most-used are the usual rules of the RWA literature. The last two scan
// every fibre of the network. "Snug" prefers low positions and slots that border on spectrum in
// use.
class SpectrumAssignment {
 public:
  // The ledger must outlive it.
  SpectrumAssignment(const Ledger& ledger, Policy::Choice rule, uint64_t seed);

  struct Pick {
    uint16_t channel = 0;
    Cost fragmentation_cost = 0;  // The cost to later requests. Only the snug rule sets it.
  };
  // `starts` must not be empty.
  Pick From(std::span<const Word> starts, int width, std::span<const ArcId> path,
            AvailableSpectrum& available);
  bool prices() const { return rule_ == Policy::Choice::kSnug; }

 private:
  Pick LeastFragmenting(std::span<const Word> starts, int width, std::span<const ArcId> path,
                        AvailableSpectrum& available);
  uint16_t ByUse(std::span<const Word> starts, int width);

  const Ledger* ledger_;
  Policy::Choice rule_;
  std::minstd_rand random_;
  std::vector<int> uses_;
  std::vector<const Word*> free_;
};

}  // namespace lightpath::routing
