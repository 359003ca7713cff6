// What the search tries, each by way of bargaining. None leaves the layout worse than it was.
#pragma once

#include <cstdint>
#include <functional>

#include "control/planning/protection/negotiation/pair_negotiation.h"

namespace lightpath::planning::protection {

// How hard to try: it doubles the patience with each step from 0, and cares less about moves.
using Intensity = int;

// Gives the needy better forms, the gravest need and the highest priority first. Others may move to
// make room. That can take long, so it pauses wherever the layout has no clash.
enum class Pause : uint8_t { kBetweenLightpaths, kBeforeNegotiation };
void RepairDeficits(
    PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget,
    const std::function<void(Pause)>& on_pause = [](Pause) {});

// The highest channel that the layout holds, plus one.
int ChannelsUsed(const PairNegotiation& negotiation);
// Empties the highest channel, if it can.
bool FreeHighestChannel(PairNegotiation& negotiation, Intensity intensity);

// Takes a few lightpaths out and puts them back, again and again, for fewer channel-links. Returns
// whether it gained any. No more than `most_moves` lightpaths end away from home.
bool Shorten(PairNegotiation& negotiation, Intensity intensity, size_t most_moves,
             WorkBudget& budget);

// Brings home as many as can be without losing what has been gained under the snapshot's goal.
void MinimiseMoves(PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget);

}  // namespace lightpath::planning::protection
