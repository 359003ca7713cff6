// An operator's commands to protection switching. Each is stored first, and then carried out.
#pragma once

#include <string>

#include "control/engine/model/state.h"

namespace lightpath::engine {

void Obey(State& state, const std::string& name, Order order, Answer answer);

// The lightpath, unless it is busy with another request or the store cannot be written.
absl::StatusOr<Lightpath*> FindIdle(State& state, const std::string& name);

// The same for a lightpath that must be established.
absl::StatusOr<Lightpath*> FindCommandable(State& state, const std::string& name);

// FAILED_PRECONDITION under a lockout of protection.
absl::Status CheckNotLockedOut(const Lightpath& lightpath);

// Confirms or withdraws the lightpath's pending command. If the write has failed, the caller is
// told.
void OnCommandStored(State& state, Lightpath& lightpath, const absl::Status& result);

}  // namespace lightpath::engine
