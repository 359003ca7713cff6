#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/base/check.h"
#include "control/base/ids.h"
#include "control/network/channel_map.h"

namespace lightpath::reconciler {

// How many cross-connects feed or read each channel of each arc. It keeps a ChannelMap of the
// channels that have any.
class ChannelCounts {
 public:
  // `any` must outlive this.
  explicit ChannelCounts(ChannelMap& any) : any_(&any) {}

  void Resize(size_t arcs) { counts_.resize(arcs); }

  int at(ArcId arc, size_t channel) const {
    return channel < counts_[arc].size() ? counts_[arc][channel] : 0;
  }

  // An invalid arc is an add/drop port, and is not counted.
  void Add(const Hop& cell, int change) {
    const auto [arc, slot, relay] = cell;
    if (!arc.valid()) return;
    std::vector<uint16_t>& counts = counts_[arc];
    if (counts.size() < static_cast<size_t>(slot.end())) counts.resize(slot.end());
    const std::span<Word> any = (*any_)[arc];
    for (int c = slot.channel; c < slot.end(); ++c) {
      LP_CHECK(counts[c] + change >= 0);
      counts[c] += change;
      any[c / kWordBits] = (any[c / kWordBits] & ~BitOf(c)) | (counts[c] > 0 ? BitOf(c) : 0);
    }
  }

 private:
  ChannelMap* any_;
  IdVector<ArcId, std::vector<uint16_t>> counts_;
};

}  // namespace lightpath::reconciler
