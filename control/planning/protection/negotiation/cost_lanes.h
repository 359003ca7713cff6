// The inner loops of bargaining, in the manner of lanes.h.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "control/planning/rwa/negotiation/cost_lanes.h"

namespace lightpath::planning::protection {

// A row or table of occupants for each ReservationKind that can be reserved.
using Occupants = std::array<const rwa::Block*, 4>;

struct CostRule {
  std::array<uint16_t, 4> clashes_with;  // A mask for each ReservationKind; the others are joined.
  uint16_t blocking_count;               // So many clashes close a cell.
  uint16_t penalty;
  // Of 65,536.
  uint16_t second_share;
  uint16_t later_share;
};

// `conflicting_backups` are the shared backups that clash in spite of their tenure. Every fare is
// at least 1.
void ComputeCellCosts(const CostRule& rule, const Occupants& occupants,
                      const rwa::Block* conflicting_backups, const rwa::Block* history_costs,
                      size_t blocks, rwa::Block* costs);

// Sums stop at kUnreached.
void AddRow(const rwa::Block* row, size_t blocks, rwa::Block* sums);
// Lowers `to` where the way from `from` is cheaper, and returns the least that it was lowered to.
// If it is `fresh`, it counts as unreached.
uint16_t RelaxRow(const rwa::Block* from, const rwa::Block* costs, size_t blocks, bool fresh,
                  rwa::Block* to);
uint16_t LeastOf(const rwa::Block* row, size_t blocks);

// Of the cells that are empty.
void DecayHistory(const Occupants& occupants, uint16_t decay, uint16_t floor,
                  std::span<rwa::Block> history_costs);

}  // namespace lightpath::planning::protection
