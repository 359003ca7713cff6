// The searches' inner loops, with one vector lane per channel. Each is compiled for several
// instruction sets, of which the processor's best is picked at run time; all give the same results.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "control/planning/rwa/negotiation/corridor.h"

// ThreadSanitizer is not yet running when the loader picks a clone.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
#define LP_FOR_EACH_ISA __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define LP_FOR_EACH_ISA
#endif

namespace lightpath::planning::rwa {

inline constexpr size_t kLanes = 32;

// A row of numbers, one per channel, is a run of blocks.
struct alignas(64) Block {
  std::array<uint16_t, kLanes> lanes;
};

// One number of a table, counting on from block to block.
template <class Table>
auto& At(Table&& table, size_t cell) {
  return table[cell / kLanes].lanes[cell % kLanes];
}

// Distances stop here, and two cells' costs together stay below it, so that no sum overflows.
inline constexpr uint16_t kUnreached = 0x7fff;
inline constexpr uint16_t kMaxCellCost = kUnreached / 2;

struct RelaxRows {
  size_t blocks;       // In a row.
  const Block* start;  // 0 for each channel that exists, and kUnreached for the other lanes.
  const Block* costs;  // A row per arc.
  Block* distances;    // Out: a row per point of the corridor.
};

// Finds the cheapest way through the corridor on every channel, and returns the least of the costs.
uint16_t Relax(const Corridor& corridor, bool two_way, const RelaxRows& rows);

// A lane of the row that holds `value`: the first from `from` on, going round.
size_t FindLane(const Block* row, size_t blocks, uint16_t value, size_t from);

struct CostRule {
  uint16_t increment;  // Where lightpaths clash.
  uint16_t decay;      // Where a cell is empty.
  uint16_t ceiling;
  uint16_t penalty;  // Per occupant.

  static constexpr uint16_t kOccupantsCharged = 16;
  uint16_t Cost(uint16_t history_cost, uint16_t occupants) const {
    return history_cost + penalty * (occupants < kOccupantsCharged ? occupants : kOccupantsCharged);
  }
};

// The tables have a row of `blocks` for each of the floors.
void UpdateCosts(CostRule rule, std::span<const uint16_t> floors, size_t blocks,
                 const Block* occupants, Block* history_costs, Block* costs);

}  // namespace lightpath::planning::rwa
