// Signal fail and signal degrade: faults that the receivers see, whether or not a line alarm
// stands.
//
// Such a fault is recorded against the path that was selected. Nothing shows when a dark path has
// been repaired, so the record stays until there is evidence: a link of the path goes down or up, a
// device turns out to have lost its settings, the receivers lock on it again, or an operator moves
// the traffic onto it. model/signal_monitor.h says when a receiver's state counts as a fault.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Records or clears a fault of the selected route, by the present state of the receivers. If one is
// yet to count, the lightpath is evaluated again then.
void SuperviseSignal(State& state, Lightpath& lightpath);

void ClearSignalFault(State& state, Lightpath& lightpath, RouteRole role);
void ClearSignalFaults(State& state, Lightpath& lightpath);
// For all the lightpaths that have reserved the link.
void ClearSignalFaultsOn(State& state, LinkId link);

// Keeps a new route off the links of faulty paths, since any of them may be the cause.
void AvoidSignalFaults(const Lightpath& lightpath, Demand& demand);

}  // namespace lightpath::engine
