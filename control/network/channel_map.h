#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "control/network/grid.h"
#include "control/network/ids.h"

namespace lightpath {

// A set of channels is a run of words, in which bit c stands for channel c.
using Word = uint64_t;
inline constexpr int kWordBits = 64;

constexpr Word BitOf(int channel) { return Word{1} << (channel % kWordBits); }

// The lowest channel in the set, or -1.
inline int Lowest(std::span<const Word> channels) {
  for (size_t i = 0; i < channels.size(); ++i) {
    if (channels[i] != 0) return static_cast<int>(i) * kWordBits + std::countr_zero(channels[i]);
  }
  return -1;
}

inline int Count(std::span<const Word> channels) {
  int count = 0;
  for (const Word word : channels) count += std::popcount(word);
  return count;
}

// Some channels of one fibre.
struct Hop {
  ArcId arc;
  Slot slot;

  friend bool operator==(const Hop&, const Hop&) = default;
};

// A set of channels for each arc, in one block of memory.
class ChannelMap {
 public:
  ChannelMap() = default;
  ChannelMap(size_t arcs, int channels)
      : words_((channels + kWordBits - 1) / kWordBits), bits_(arcs * words_) {}

  size_t words() const { return words_; }
  std::span<Word> operator[](ArcId arc) { return {&bits_[arc.index() * words_], words_}; }
  std::span<const Word> operator[](ArcId arc) const {
    return {&bits_[arc.index() * words_], words_};
  }

  void Add(ArcId arc, Slot slot) {
    for (int c = slot.channel; c < slot.end(); ++c) (*this)[arc][c / kWordBits] |= BitOf(c);
  }
  void Remove(ArcId arc, Slot slot) {
    for (int c = slot.channel; c < slot.end(); ++c) (*this)[arc][c / kWordBits] &= ~BitOf(c);
  }
  bool HasAny(ArcId arc, Slot slot) const {
    for (int c = slot.channel; c < slot.end(); ++c) {
      if (((*this)[arc][c / kWordBits] & BitOf(c)) != 0) return true;
    }
    return false;
  }

  bool HasAny(const Hop& hop, bool two_way) const {
    return HasAny(hop.arc, hop.slot) || (two_way && HasAny(Reverse(hop.arc), hop.slot));
  }
  void Add(const Hop& hop, bool two_way) {
    Add(hop.arc, hop.slot);
    if (two_way) Add(Reverse(hop.arc), hop.slot);
  }

 private:
  size_t words_ = 0;
  std::vector<Word> bits_;
};

}  // namespace lightpath
