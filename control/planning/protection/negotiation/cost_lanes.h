// The inner loops of bargaining, in the manner of lanes.h.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "control/planning/common/lanes.h"
#include "control/planning/protection/layout/sharing_rules.h"

namespace lightpath::planning::protection {

// A row or table of occupants for each ReservationKind that can be reserved.
using Occupants = std::array<const Block*, kPlannedKinds>;

struct CostRule {
  std::array<uint16_t, kPlannedKinds>
      clashes_with;         // A mask for each ReservationKind; the others are joined.
  uint16_t blocking_count;  // So many clashes close a cell.
  uint16_t penalty;
  // Of 65,536.
  uint16_t second_share;
  uint16_t later_share;
};

// `conflicting_backups` are the shared backups that clash in spite of their tenure. Every fare is
// at least 1.
void ComputeCellCosts(const CostRule& rule, const Occupants& occupants,
                      const Block* conflicting_backups, const Block* history_costs, size_t blocks,
                      Block* costs);

// Sums stop at kUnreached.
void AddRow(const Block* row, size_t blocks, Block* sums);
// Lowers `to` where the way from `from` is cheaper, and returns the least that it was lowered to.
// If it is `fresh`, it counts as unreached.
uint16_t RelaxRow(const Block* from, const Block* costs, size_t blocks, bool fresh, Block* to);
uint16_t LeastOf(const Block* row, size_t blocks);

// Of the cells that are empty.
void DecayHistory(const Occupants& occupants, uint16_t decay, uint16_t floor,
                  std::span<Block> history_costs);

}  // namespace lightpath::planning::protection
