#include "control/planning/rwa/negotiation/cost_lanes.h"

#include <algorithm>
#include <bit>

namespace lightpath::planning::rwa {
namespace {

// The loops over lanes are written so that the compiler makes vector instructions of them.
template <bool kTwoWay>
[[gnu::always_inline]] inline void Step(const Block* __restrict from, const Block* __restrict out,
                                        const Block* __restrict back, Block* __restrict to) {
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const uint16_t onward =
        from->lanes[lane] + out->lanes[lane] + (kTwoWay ? back->lanes[lane] : 0);
    to->lanes[lane] = onward < to->lanes[lane] ? onward : to->lanes[lane];
  }
}

template <bool kTwoWay>
[[gnu::always_inline]] inline void Pass(const Corridor& corridor, size_t blocks, const Block* costs,
                                        Block* distances) {
  for (const Corridor::Step step : corridor.steps) {
    const Block* from = distances + step.from * blocks;
    const Block* out = costs + step.arc.index() * blocks;
    const Block* back = costs + Reverse(step.arc).index() * blocks;
    Block* to = distances + step.to * blocks;
    for (size_t block = 0; block < blocks; ++block)
      Step<kTwoWay>(from + block, out + block, back + block, to + block);
  }
}

}  // namespace

LP_FOR_EACH_ISA uint16_t Relax(const Corridor& corridor, bool two_way, const RelaxRows& rows) {
  const auto [blocks, start, costs, distances] = rows;
  for (size_t block = 0; block < blocks; ++block) distances[block] = start[block];
  for (size_t block = blocks; block < corridor.points * blocks; ++block) {
    for (uint16_t& lane : distances[block].lanes) lane = kUnreached;
  }
  if (two_way) {
    Pass<true>(corridor, blocks, costs, distances);
  } else {
    Pass<false>(corridor, blocks, costs, distances);
  }
  const Block* last = distances + (corridor.points - 1) * blocks;
  Block least = last[0];
  for (size_t block = 1; block < blocks; ++block) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const uint16_t other = last[block].lanes[lane];
      least.lanes[lane] = other < least.lanes[lane] ? other : least.lanes[lane];
    }
  }
  uint16_t result = kUnreached;
  for (const uint16_t lane : least.lanes) result = lane < result ? lane : result;
  return result;
}

LP_FOR_EACH_ISA void UpdateCosts(CostRule rule, std::span<const uint16_t> floors, size_t blocks,
                                 const Block* __restrict occupants, Block* __restrict history_costs,
                                 Block* __restrict costs) {
  const auto ceiling = static_cast<int16_t>(rule.ceiling);
  for (size_t row = 0; row < floors.size(); ++row) {
    const auto floor = static_cast<int16_t>(floors[row]);
    for (size_t block = row * blocks; block < (row + 1) * blocks; ++block) {
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const uint16_t count = occupants[block].lanes[lane];
        auto history_cost =
            static_cast<int16_t>(history_costs[block].lanes[lane] +
                                 (count > 1 ? rule.increment : 0) - (count == 0 ? rule.decay : 0));
        history_cost = history_cost < floor ? floor : history_cost;
        history_cost = history_cost > ceiling ? ceiling : history_cost;
        history_costs[block].lanes[lane] = history_cost;
        costs[block].lanes[lane] = rule.Cost(history_cost, count);
      }
    }
  }
}

}  // namespace lightpath::planning::rwa
