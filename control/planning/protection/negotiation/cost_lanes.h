// The inner loops of CostSearch. Each works on all channels at once (see lanes.h).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "control/planning/common/lanes.h"
#include "control/planning/protection/layout/sharing_rules.h"

namespace lightpath::planning::protection {

// For each kind of reservation, how many are on each cell.
using Occupants = std::array<const Block*, kPlannedKinds>;

struct CostRule {
  // For each ReservationKind: all ones if the new route clashes with it, and 0 if it may share.
  std::array<uint16_t, kPlannedKinds> clashes_with;
  uint16_t blocking_count;  // A cell with this many clashes cannot be used.
  uint16_t penalty;
  // As in CostWeights, in units of 1/65,536.
  uint16_t second_share;
  uint16_t later_share;
};

// The cost of each cell of a row, which is at least 1.
// - An empty cell costs its history cost.
// - A cell with clashes costs that, plus a penalty for each.
// - A cell that can be shared costs a fraction of its history cost.
//
// `conflicting_backups` counts the shared backups that clash because of a common risk.
void ComputeCellCosts(const CostRule& rule, const Occupants& occupants,
                      const Block* conflicting_backups, const Block* history_costs, size_t blocks,
                      Block* costs);

// Adds a row to `sums`, which saturate at kUnreached.
void AddRow(const Block* row, size_t blocks, Block* sums);
// Relaxes one arc on every channel: `to` becomes the lesser of itself and `from` plus `costs`.
// Returns the least distance that changed. With `fresh`, the old contents of `to` are ignored.
uint16_t RelaxRow(const Block* from, const Block* costs, size_t blocks, bool fresh, Block* to);
uint16_t LeastOf(const Block* row, size_t blocks);

// Lowers the history cost of each empty cell by `decay`, down to `floor`.
void DecayHistory(const Occupants& occupants, uint16_t decay, uint16_t floor,
                  std::span<Block> history_costs);

}  // namespace lightpath::planning::protection
