#include "control/planning/protection/negotiation/cost_lanes.h"

namespace lightpath::planning::protection {
namespace {

[[gnu::always_inline]] inline uint16_t Min(uint16_t a, uint16_t b) { return a < b ? a : b; }

[[gnu::always_inline]] inline uint16_t Least(const rwa::Block& block) {
  uint16_t least = rwa::kUnreached;
  for (const uint16_t lane : block.lanes) least = Min(least, lane);
  return least;
}

}  // namespace

LP_FOR_EACH_ISA void PriceCells(const FareRule& rule, const Occupants& occupants,
                                const rwa::Block* __restrict rivals,
                                const rwa::Block* __restrict prices, size_t blocks,
                                rwa::Block* __restrict fares) {
  constexpr uint16_t kClashesCharged = 8;
  const auto [masks, wall, penalty, second_share, later_share] = rule;
  const Occupants rows = occupants;
  for (size_t block = 0; block < blocks; ++block) {
    for (size_t lane = 0; lane < rwa::kLanes; ++lane) {
      uint16_t clashes = Min(rivals[block].lanes[lane], wall);
      uint16_t joined = 0;
      for (size_t kind = 0; kind < rows.size(); ++kind) {
        const uint16_t count = Min(rows[kind][block].lanes[lane], wall);
        clashes += count & masks[kind];
        joined += count & static_cast<uint16_t>(~masks[kind]);
      }
      const uint16_t price = prices[block].lanes[lane];
      const uint16_t share = joined == 1 ? second_share : later_share;
      const uint16_t part = static_cast<uint16_t>(uint32_t{price} * share >> 16) + 1;
      const uint16_t whole = price + penalty * Min(clashes, kClashesCharged);
      const uint16_t fare = (joined > 0) & (clashes == 0) ? part : whole;
      fares[block].lanes[lane] = clashes >= wall ? rwa::kUnreached : fare;
    }
  }
}

LP_FOR_EACH_ISA void AddRow(const rwa::Block* __restrict row, size_t blocks,
                            rwa::Block* __restrict sums) {
  for (size_t block = 0; block < blocks; ++block) {
    for (size_t lane = 0; lane < rwa::kLanes; ++lane) {
      sums[block].lanes[lane] =
          Min(sums[block].lanes[lane] + row[block].lanes[lane], rwa::kUnreached);
    }
  }
}

LP_FOR_EACH_ISA uint16_t RelaxRow(const rwa::Block* __restrict from,
                                  const rwa::Block* __restrict fares, size_t blocks, bool fresh,
                                  rwa::Block* __restrict to) {
  const uint16_t unreached = fresh ? rwa::kUnreached : 0;
  rwa::Block lowered;
  lowered.lanes.fill(rwa::kUnreached);
  for (size_t block = 0; block < blocks; ++block) {
    for (size_t lane = 0; lane < rwa::kLanes; ++lane) {
      const uint16_t onward = from[block].lanes[lane] + fares[block].lanes[lane];
      const uint16_t known = to[block].lanes[lane] | unreached;
      to[block].lanes[lane] = Min(onward, known);
      lowered.lanes[lane] = Min(lowered.lanes[lane], onward < known ? onward : rwa::kUnreached);
    }
  }
  return Least(lowered);
}

LP_FOR_EACH_ISA uint16_t LeastOf(const rwa::Block* row, size_t blocks) {
  rwa::Block least = row[0];
  for (size_t block = 1; block < blocks; ++block) {
    for (size_t lane = 0; lane < rwa::kLanes; ++lane) {
      least.lanes[lane] = Min(least.lanes[lane], row[block].lanes[lane]);
    }
  }
  return Least(least);
}

LP_FOR_EACH_ISA void LowerPrices(const Occupants& occupants, uint16_t fall, uint16_t floor,
                                 std::span<rwa::Block> prices) {
  const Occupants tables = occupants;
  for (size_t block = 0; block < prices.size(); ++block) {
    rwa::Block lowered;
    for (size_t lane = 0; lane < rwa::kLanes; ++lane) {
      uint16_t any = 0;
      for (const rwa::Block* table : tables) any |= table[block].lanes[lane];
      const uint16_t price = prices[block].lanes[lane];
      const uint16_t room = price - floor;
      lowered.lanes[lane] = any == 0 ? static_cast<uint16_t>(price - Min(room, fall)) : price;
    }
    prices[block] = lowered;
  }
}

}  // namespace lightpath::planning::protection
