// The inner loops of negotiated congestion. Each works on all channels at once (see lanes.h).
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "control/planning/common/lanes.h"
#include "control/planning/rwa/negotiation/corridor.h"

namespace lightpath::planning::rwa {

// A two-way lightpath adds the costs of two cells to a distance, and that sum must not overflow.
inline constexpr uint16_t kMaxCellCost = kUnreached / 2;

struct RelaxRows {
  size_t blocks;       // In a row.
  const Block* start;  // 0 for each channel that exists, and kUnreached for the other lanes.
  const Block* costs;  // A row per arc.
  Block* distances;    // Out: a row per point of the corridor.
};

// Finds the cheapest way through the corridor on every channel, and returns the least of the costs.
uint16_t Relax(const Corridor& corridor, bool two_way, const RelaxRows& rows);

// How history costs change in a round, and how a cell's cost follows from its history cost.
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

// Ends a round: updates the history cost of every cell, and then its cost. The tables have a row of
// `blocks` for each arc, and `floors` has each arc's lowest history cost.
void UpdateCosts(CostRule rule, std::span<const uint16_t> floors, size_t blocks,
                 const Block* occupants, Block* history_costs, Block* costs);

}  // namespace lightpath::planning::rwa
