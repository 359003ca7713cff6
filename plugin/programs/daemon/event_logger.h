#pragma once

#include <cstdint>

#include "plugin/runtime/event_log.h"

namespace lightpath::programs {

// Writes the events after that number to the log, until the event log is closed. It runs on a
// thread of its own, so a blocked standard error holds up nothing else.
void LogEvents(const runtime::EventLog& events, uint64_t after);

}  // namespace lightpath::programs
