// Resynchronisation after a restart: the store says what was reserved, and the devices what is lit.
#pragma once

#include <span>

#include <absl/status/status.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Enters a stored lightpath, presumed to be lit as its record says.
absl::Status Load(State& state, Serial serial, Record record);
// Call it after the last Load. Only then is it known which extra traffic has been pre-empted.
void PresumeExtraTraffic(State& state);

// Call once every device has been read or found unreachable, and before any is written. Where the
// light differs from the store, the light is kept.
//
// A switch-over or detour that was not yet stored is taken as it is. Light between ports that the
// store knows nothing of, as after a restore from an old backup, becomes a lightpath named
// recovered-N. Stored reservations that conflict with it are withdrawn.
//
// `in_step` are the lightpaths of a window's step that the restart interrupted. If that step is an
// outage, their old light is removed and not adopted.
void Resynchronise(State& state, std::span<const LightpathId> in_step, bool step_is_outage);

}  // namespace lightpath::engine
