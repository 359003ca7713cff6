#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "control/routing/available_spectrum.h"
#include "control/routing/policy.h"

namespace lightpath::routing {

// Picks a slot's position on a path, by a policy.
class SpectrumAssignment {
 public:
  // The ledger must outlive it.
  SpectrumAssignment(const Ledger& ledger, Policy::Choice rule, uint64_t seed);

  struct Pick {
    uint16_t channel = 0;
    Cost fragmentation_cost = 0;  // To later requests. Only the snug rule puts a price on it.
  };
  // `starts` must not be empty.
  Pick From(std::span<const Word> starts, int width, std::span<const ArcId> path,
            AvailableSpectrum& available);
  bool prices() const { return rule_ == Policy::Choice::kSnug; }

 private:
  Pick Snuggest(std::span<const Word> starts, int width, std::span<const ArcId> path,
                AvailableSpectrum& available);
  uint16_t ByUse(std::span<const Word> starts, int width);

  const Ledger* ledger_;
  Policy::Choice rule_;
  std::minstd_rand random_;
  std::vector<int> uses_;
  std::vector<const Word*> free_;
};

}  // namespace lightpath::routing
