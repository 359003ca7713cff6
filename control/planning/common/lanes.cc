#include "control/planning/common/lanes.h"

namespace lightpath::planning {

LP_FOR_EACH_ISA size_t FindLane(const Block* row, size_t blocks, uint16_t value, size_t from) {
  // The lanes before `from` count as coming after the last.
  const auto total = static_cast<uint16_t>(blocks * kLanes);
  uint16_t first = UINT16_MAX;
  for (size_t block = 0; block < blocks; ++block) {
    for (uint16_t lane = 0; lane < kLanes; ++lane) {
      const auto index = static_cast<uint16_t>(block * kLanes + lane);
      const uint16_t turn = index < static_cast<uint16_t>(from) ? index + total : index;
      const uint16_t found = row[block].lanes[lane] == value ? turn : UINT16_MAX;
      first = found < first ? found : first;
    }
  }
  return first < total ? first : first - total;
}

}  // namespace lightpath::planning
