// The calendar of maintenance windows: requests about them, when they open, and what they drain.
#pragma once

#include <string>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// While it drains, the count of those on drained links is of this moment.
Window ViewOf(const State& state, Window window);

void CreateWindow(State& state, WindowRequest request, WindowAnswer answer);
void ApproveWindow(State& state, const std::string& name, WindowAnswer answer);
void CancelWindow(State& state, const std::string& name, WindowAnswer answer);
void DeleteWindow(State& state, const std::string& name, Done done);
absl::StatusOr<Serial> WindowNamed(const State& state, const std::string& name);

// Opens and closes the windows whose time has come, and picks the one that runs.
void TurnCalendar(State& state);
// Marks the drained links afresh in the conditions.
void ApplyDrains(State& state);

// Sets the state and the detail, tells of them, and marks the record to be written.
void Announce(State& state, Serial serial, WindowState entered, std::string detail);

}  // namespace lightpath::engine
