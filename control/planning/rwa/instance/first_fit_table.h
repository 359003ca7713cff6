#pragma once

#include <algorithm>
#include <bit>

#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// The channels that are taken while a plan is built one lightpath at a time.
class FirstFitTable {
 public:
  explicit FirstFitTable(const Instance& instance)
      : channels_(instance.problem().channels), taken_(instance.blocked()) {}

  bool IsFree(ArcId arc, bool two_way, int channel) const {
    return (Taken(arc, two_way, channel / kWordBits) & BitOf(channel)) == 0;
  }
  bool IsFree(const Route& route, bool two_way) const {
    return std::ranges::all_of(
        route, [&](const Hop& hop) { return IsFree(hop.arc, two_way, hop.slot.channel); });
  }

  void Take(const Route& route, bool two_way) {
    for (const Hop& hop : route)
      ForFibres(hop.arc, two_way, [&](ArcId fibre) { taken_.Add(fibre, hop.slot); });
  }

  // Takes the path on the lowest free channel from `lowest` up. Empty if there is none.
  Route FirstFit(const Path& path, bool two_way, int lowest = 0) {
    for (size_t word = lowest / kWordBits; word < taken_.words(); ++word) {
      Word taken = word * kWordBits < static_cast<size_t>(lowest) ? BitOf(lowest) - 1 : 0;
      for (const ArcId arc : path) taken |= Taken(arc, two_way, word);
      if (~taken == 0) continue;
      const int channel = static_cast<int>(word) * kWordBits + std::countr_one(taken);
      if (channel >= channels_) break;
      Route route = OnChannel(path, channel);
      Take(route, two_way);
      return route;
    }
    return {};
  }

 private:
  Word Taken(ArcId arc, bool two_way, size_t word) const {
    return taken_[arc][word] | (two_way ? taken_[Reverse(arc)][word] : 0);
  }

  int channels_;
  ChannelMap taken_;
};

}  // namespace lightpath::planning::rwa
