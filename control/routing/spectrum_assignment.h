#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "control/routing/available_spectrum.h"
#include "control/routing/policy.h"

namespace lightpath {

// Picks a slot's position on a path, by a policy.
class ChannelChoice {
 public:
  // The ledger must outlive it.
  ChannelChoice(const Ledger& ledger, Policy::Choice rule, uint64_t seed);

  struct Pick {
    uint16_t channel = 0;
    Cost harm = 0;  // To later requests. Only the snug rule puts a price on it.
  };
  // `starts` must not be empty.
  Pick From(std::span<const Word> starts, int width, std::span<const ArcId> path, Offer& offer);
  bool prices() const { return rule_ == Policy::Choice::kSnug; }

 private:
  Pick Snuggest(std::span<const Word> starts, int width, std::span<const ArcId> path, Offer& offer);
  uint16_t ByUse(std::span<const Word> starts, int width);

  const Ledger* ledger_;
  Policy::Choice rule_;
  std::minstd_rand random_;
  std::vector<int> uses_;
  std::vector<const Word*> free_;
};

}  // namespace lightpath
