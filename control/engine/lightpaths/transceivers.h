// The lasers and receivers of a lightpath: which mode each route has, what the transponders must be
// tuned to for a route, and whether they are. Nothing here changes anything.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// What the route needs of its regenerators and converters that have transceivers, and of the ends.
enum class Ends : bool { kLeaveOut, kInclude };
void AddTunings(const State& state, const Lightpath& lightpath, RouteRole role, Ends ends,
                std::vector<reconciler::WantedTuning>& tunings);

// Every transceiver of the route has confirmed its tuning. True if there is none.
bool IsTuned(const State& state, const Lightpath& lightpath, RouteRole role);
// A transceiver that the route needs retuned, and that cannot be now; invalid if there is none.
TransceiverRef TuningObstacle(const State& state, const Lightpath& lightpath, RouteRole role);
// The transponder is unreachable, or has refused the lightpath.
bool CannotTune(const State& state, const Lightpath& lightpath, TransceiverRef at);

// The transceivers at the ends that receive: both, or for a one-way lightpath the destination's.
// Some may be invalid.
std::span<const TransceiverRef> ReceiversOf(const Lightpath& lightpath);
// A receiver's state. Nothing if its transponder is unreachable and has said nothing since the
// route was last disturbed, in which case the signal is presumed to arrive.
const reconciler::ReceiverHistory* KnownReceiver(const State& state, const Lightpath& lightpath,
                                                 TransceiverRef at);
// No receiver has loss of signal.
bool IsReceiving(const State& state, const Lightpath& lightpath);
SignalFault FaultOf(const State& state, const Lightpath& lightpath, RouteRole role);

// Adds the frequencies and the mode of the selected route.
void AddTuningTo(Event& event, const State& state, const Lightpath& lightpath);
TransceiverView ViewOf(const State& state, TransceiverRef at);

}  // namespace lightpath::engine
