#include "control/planning/protection/negotiation/cost_lanes.h"

namespace lightpath::planning::protection {
namespace {

[[gnu::always_inline]] inline uint16_t Min(uint16_t a, uint16_t b) { return a < b ? a : b; }

[[gnu::always_inline]] inline uint16_t Least(const Block& block) {
  uint16_t least = kUnreached;
  for (const uint16_t lane : block.lanes) least = Min(least, lane);
  return least;
}

}  // namespace

LP_FOR_EACH_ISA void ComputeCellCosts(const CostRule& rule, const Occupants& occupants,
                                      const Block* __restrict conflicting_backups,
                                      const Block* __restrict history_costs, size_t blocks,
                                      Block* __restrict costs) {
  constexpr uint16_t kClashesCharged = 8;
  const auto [masks, blocking_count, penalty, second_share, later_share] = rule;
  const Occupants rows = occupants;
  for (size_t block = 0; block < blocks; ++block) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      uint16_t clashes = Min(conflicting_backups[block].lanes[lane], blocking_count);
      uint16_t joined = 0;
      for (size_t kind = 0; kind < rows.size(); ++kind) {
        const uint16_t count = Min(rows[kind][block].lanes[lane], blocking_count);
        clashes += count & masks[kind];
        joined += count & static_cast<uint16_t>(~masks[kind]);
      }
      const uint16_t history_cost = history_costs[block].lanes[lane];
      const uint16_t share = joined == 1 ? second_share : later_share;
      const uint16_t part = static_cast<uint16_t>(uint32_t{history_cost} * share >> 16) + 1;
      const uint16_t whole = history_cost + penalty * Min(clashes, kClashesCharged);
      const uint16_t cost = (joined > 0) & (clashes == 0) ? part : whole;
      costs[block].lanes[lane] = clashes >= blocking_count ? kUnreached : cost;
    }
  }
}

LP_FOR_EACH_ISA void AddRow(const Block* __restrict row, size_t blocks, Block* __restrict sums) {
  for (size_t block = 0; block < blocks; ++block) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      sums[block].lanes[lane] = Min(sums[block].lanes[lane] + row[block].lanes[lane], kUnreached);
    }
  }
}

LP_FOR_EACH_ISA uint16_t RelaxRow(const Block* __restrict from, const Block* __restrict costs,
                                  size_t blocks, bool fresh, Block* __restrict to) {
  const uint16_t unreached = fresh ? kUnreached : 0;
  Block lowered;
  lowered.lanes.fill(kUnreached);
  for (size_t block = 0; block < blocks; ++block) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const uint16_t onward = from[block].lanes[lane] + costs[block].lanes[lane];
      const uint16_t known = to[block].lanes[lane] | unreached;
      to[block].lanes[lane] = Min(onward, known);
      lowered.lanes[lane] = Min(lowered.lanes[lane], onward < known ? onward : kUnreached);
    }
  }
  return Least(lowered);
}

LP_FOR_EACH_ISA uint16_t LeastOf(const Block* row, size_t blocks) {
  Block least = row[0];
  for (size_t block = 1; block < blocks; ++block) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      least.lanes[lane] = Min(least.lanes[lane], row[block].lanes[lane]);
    }
  }
  return Least(least);
}

LP_FOR_EACH_ISA void DecayHistory(const Occupants& occupants, uint16_t decay, uint16_t floor,
                                  std::span<Block> history_costs) {
  const Occupants tables = occupants;
  for (size_t block = 0; block < history_costs.size(); ++block) {
    Block lowered;
    for (size_t lane = 0; lane < kLanes; ++lane) {
      uint16_t any = 0;
      for (const Block* table : tables) any |= table[block].lanes[lane];
      const uint16_t history_cost = history_costs[block].lanes[lane];
      const uint16_t excess = history_cost - floor;
      lowered.lanes[lane] =
          any == 0 ? static_cast<uint16_t>(history_cost - Min(excess, decay)) : history_cost;
    }
    history_costs[block] = lowered;
  }
}

}  // namespace lightpath::planning::protection
