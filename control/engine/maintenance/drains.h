// What a window's drain means for the network and for its lightpaths.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "control/engine/model/state.h"

namespace lightpath::engine {

std::vector<std::string> DrainedLinkNames(const Network& network, const WindowRequest& request);

// A sentence that names the nodes which the drain would cut off, together with those of `others`.
// Empty if there is none. A node that is itself drained does not count.
std::string DescribeIsolation(const Network& network, const WindowRequest& request,
                              std::span<const WindowRequest* const> others);

// The lightpaths whose traffic is on the window's drained links, in order of name.
enum class PlannedMoves : bool { kIgnore, kSuppose };
std::vector<std::string> StrandedBy(const State& state, const Window& window, PlannedMoves moves);

// Sets `hits` and `bystanders` from the window's plan.
void CountHits(Window& window);

}  // namespace lightpath::engine
