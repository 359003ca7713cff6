// What the programs that serve until they are stopped have in common.
#pragma once

#include <functional>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "plugin/base/access/gate.h"
#include "plugin/programs/common/command_line.h"

namespace lightpath::programs {

// Call before any thread starts. It also makes a closed pipe or an oversized file an ordinary
// error.
void BlockSignals();

// Tries the address before anything is done that a failure to listen would leave half-way.
absl::Status CheckCanListen(const HostPort& address);

// Those of TLS, callers and the log's format.
void AddServingFlags(Program& program, Gate::Options& gate);

// Prints the line to standard output at once, for whoever started us on port 0.
void Announce(const std::string& line);

// Returns true on SIGTERM or SIGINT, and calls `on_hangup` for each SIGHUP. It asks `is_over` many
// times a second, and returns false if that says so.
bool WaitForStop(const std::function<absl::Status()>& on_hangup,
                 const std::function<bool()>& is_over = nullptr);

}  // namespace lightpath::programs
