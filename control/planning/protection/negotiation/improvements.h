// The steps of the search, each built from attempts of a PairNegotiation.
//
// A step that fails is undone. So each leaves the layout free of clashes, and at least as good as
// it was.
#pragma once

#include <cstdint>
#include <functional>

#include "control/planning/protection/negotiation/pair_negotiation.h"

namespace lightpath::planning::protection {

// How hard a step tries, from 0 up. Each level doubles its patience, and makes moves cheaper.
using Intensity = int;

// A point in RepairDeficits at which the layout has no clash, so that the caller can save it.
enum class Pause : uint8_t { kBetweenLightpaths, kBeforeNegotiation };
// Gives lightpaths what they lack: routes, a backup, or a way off a drained link. The worst deficit
// goes first, and then the highest priority. Other lightpaths may be moved to free spectrum.
void RepairDeficits(
    PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget,
    const std::function<void(Pause)>& on_pause = [](Pause) {});

// The highest channel that the layout holds, plus one.
int ChannelsUsed(const PairNegotiation& negotiation);
// Moves all lightpaths off the highest channel in use. Returns false if it cannot.
bool FreeHighestChannel(PairNegotiation& negotiation, Intensity intensity);

// Saves channel-links by large neighbourhood search: it rips up a few related lightpaths, reroutes
// them, and keeps the result unless it is worse. Returns whether it saved any. At most `most_moves`
// lightpaths end up off their initial routes.
bool Shorten(PairNegotiation& negotiation, Intensity intensity, size_t most_moves,
             WorkBudget& budget);

// Returns as many lightpaths as it can to their initial routes, without making the score worse.
void MinimiseMoves(PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget);

}  // namespace lightpath::planning::protection
