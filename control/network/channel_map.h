// Sets of channels as bitsets, and one such set for each fibre.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "control/base/ids.h"
#include "control/base/zeroed.h"
#include "control/network/equipment.h"
#include "control/network/grid.h"

namespace lightpath {

// A set of channels is an array of words, in which bit c stands for channel c.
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

int Count(std::span<const Word> channels);

template <class Visit>
void ForChannels(std::span<const Word> channels, Visit visit) {
  for (size_t i = 0; i < channels.size(); ++i) {
    for (Word rest = channels[i]; rest != 0; rest &= rest - 1) {
      visit(static_cast<int>(i) * kWordBits + std::countr_zero(rest));
    }
  }
}

inline void Intersect(std::span<Word> channels, std::span<const Word> others) {
  for (size_t i = 0; i < channels.size(); ++i) channels[i] &= others[i];
}

// Sets `starts` to the channels at which a slot of `width` adjacent channels fits into the set.
// With width 2, {0, 1, 2, 5} gives {0, 1}. The two spans may be the same.
inline void Erode(std::span<const Word> channels, int width, std::span<Word> starts) {
  if (width == 1 && channels.data() != starts.data()) std::ranges::copy(channels, starts.begin());
  for (int run = 1; run < width; channels = starts) {
    const int shift = std::min({run, width - run, kWordBits - 1});
    Word word = channels[0];
    for (size_t i = 1; i < channels.size(); ++i) {
      const Word above = channels[i];
      starts[i - 1] = word & (word >> shift | above << (kWordBits - shift));
      word = above;
    }
    starts.back() = word & word >> shift;
    run += shift;
  }
}

// A slot on one fibre: one step of a route.
//
// The same type serves as a "cell", the unit that the ledger reserves. A cell's arc may also belong
// to a NodeResource, that is to an add/drop group or a shelf of relays.
struct Hop {
  ArcId arc;
  Slot slot;
  Relay relay;  // The regenerator or converter just before this fibre, if any.

  friend bool operator==(const Hop&, const Hop&) = default;
};

// A set of channels for each arc, in one block of memory. A new map takes memory only as it is
// written to, but a plain copy takes it all.
class ChannelMap {
 public:
  ChannelMap() = default;
  ChannelMap(size_t arcs, int channels)
      : words_((channels + kWordBits - 1) / kWordBits), bits_(arcs * words_) {}

  size_t words() const { return words_; }
  size_t arcs() const { return words_ == 0 ? 0 : bits_.size() / words_; }
  const Word* data() const { return bits_.data(); }
  std::span<Word> operator[](ArcId arc) { return {&bits_[arc.index() * words_], words_}; }
  std::span<const Word> operator[](ArcId arc) const {
    return {&bits_[arc.index() * words_], words_};
  }

  void Add(ArcId arc, Slot slot) {
    ForWords(arc, slot, [&](size_t at, Word mask) { bits_[at] |= mask; });
  }
  void Remove(ArcId arc, Slot slot) {
    ForWords(arc, slot, [&](size_t at, Word mask) { bits_[at] &= ~mask; });
  }
  bool HasAny(ArcId arc, Slot slot) const {
    Word any = 0;
    ForWords(arc, slot, [&](size_t at, Word mask) { any |= bits_[at] & mask; });
    return any != 0;
  }

  bool HasAny(const Hop& hop, bool two_way) const {
    return HasAny(hop.arc, hop.slot) || (two_way && HasAny(Reverse(hop.arc), hop.slot));
  }
  void Add(const Hop& hop, bool two_way) {
    Add(hop.arc, hop.slot);
    if (two_way) Add(Reverse(hop.arc), hop.slot);
  }
  // Adds the arc's channels from another map, as far as they fit. It writes only what it adds.
  void AddAll(ArcId arc, const ChannelMap& other) {
    const std::span<const Word> from = other[arc];
    for (size_t i = 0; i < std::min(words_, from.size()); ++i) {
      if (from[i] != 0) (*this)[arc][i] |= from[i];
    }
  }

 private:
  template <class Visit>
  void ForWords(ArcId arc, Slot slot, Visit visit) const {
    size_t at = arc.index() * words_ + slot.channel / kWordBits;
    if (slot.width == 1) return visit(at, BitOf(slot.channel));
    for (int first = slot.channel % kWordBits, left = slot.width; left > 0; first = 0) {
      const int count = std::min(left, kWordBits - first);
      visit(at++, ~Word{0} >> (kWordBits - count) << first);
      left -= count;
    }
  }

  size_t words_ = 0;
  ZeroedVector<Word> bits_;
};

}  // namespace lightpath
