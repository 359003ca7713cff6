#include "control/network/channel_map.h"

#include "control/base/isa.h"

namespace lightpath {

// The first x86-64 processors had no instruction for this.
LP_FOR_EACH_ISA int Count(std::span<const Word> channels) {
  int count = 0;
  for (const Word word : channels) count += std::popcount(word);
  return count;
}

}  // namespace lightpath
