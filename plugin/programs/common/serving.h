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

// Binds the address and releases it, so that a taken port is found before any device is touched.
absl::Status CheckCanListen(const HostPort& address);

// Adds the flags for TLS, callers and the log's format.
void AddServingFlags(Program& program, Gate::Options& gate);

// Prints the line to standard output at once, for whoever started us on port 0.
void Announce(const std::string& line);

// Blocks, and calls `on_hangup` for each SIGHUP. Returns true on SIGTERM or SIGINT. Returns false
// once `is_over`, which is polled many times a second, returns true.
bool WaitForStop(const std::function<absl::Status()>& on_hangup,
                 const std::function<bool()>& is_over = nullptr);

}  // namespace lightpath::programs
