// Rows of 16-bit costs with one vector lane per channel, so that a search relaxes an arc on all
// channels at once. Both planners build their inner loops on these.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "control/base/isa.h"

namespace lightpath::planning {

inline constexpr size_t kLanes = 32;

// The numbers of kLanes neighbouring channels. A row, which covers the grid, is a run of blocks.
struct alignas(64) Block {
  std::array<uint16_t, kLanes> lanes;
};

// One number of a row or of a table of rows. Index 40 is lane 8 of block 1.
template <class Table>
auto& At(Table&& table, size_t cell) {
  return table[cell / kLanes].lanes[cell % kLanes];
}

// The infinite cost. It has 15 bits, so that the sum of two costs cannot overflow a lane.
inline constexpr uint16_t kUnreached = 0x7fff;

// The first lane at or after `from` that holds `value`, wrapping round at the end of the row. With
// a random `from`, this breaks ties between channels at random.
size_t FindLane(const Block* row, size_t blocks, uint16_t value, size_t from);

}  // namespace lightpath::planning
