// Starting up: the store says what was promised, and the devices say what is lit.
#pragma once

#include <absl/status/status.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Enters a stored lightpath, presumed to be lit as its record says.
absl::Status Load(State& state, Serial serial, Record record);

// Once every device has been read or given up on, and before any is written: where the light
// differs from the store, the light wins.
//
// A switch-over or detour that was not yet stored is taken as it is. Light between ports that the
// store knows nothing of, as after a restore from an old backup, becomes a lightpath
// named recovered-N, and stored reservations in its way give way.
void AdoptLight(State& state);

}  // namespace lightpath::engine
