// What a window tells the operator: its texts, its events and its final figures.
#pragma once

#include <span>
#include <string>

#include "control/engine/maintenance/usage_count.h"
#include "control/engine/model/state.h"

namespace lightpath::engine {

// For example: 12 moves, from 40 channels to 31.
std::string DescribePlan(const Window& window);
// For a window that has made all its moves, and for one that has run out of time.
std::string DescribeResult(const Window& window);
std::string DescribeTimeOut(const Window& window);

// For a step that has just been counted in `window.moves_made`.
Event MovedEvent(const Window& window, std::span<const migration::Move> step);

// Replaces the planned usage with the real one, and lowers the bounds to what still holds.
void RecordFinalFigures(const NetworkFigures& figures, Window& window);

}  // namespace lightpath::engine
