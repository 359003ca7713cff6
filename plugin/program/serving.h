// What the programs that serve until they are stopped have in common.
#pragma once

#include <filesystem>
#include <functional>

#include <absl/status/statusor.h>

#include "config/network_file.h"
#include "control/network/address.h"
#include "plugin/access/gate.h"
#include "plugin/program/command_line.h"

namespace lightpath {

// Call before any thread starts. It also makes a closed pipe or an oversized file an ordinary
// error.
void BlockSignals();

// Tries the address before anything is done that a failure to listen would leave half-way.
absl::Status CheckCanListen(const HostPort& address);

// Those of TLS, callers and the log's format.
void AddServingFlags(Program& program, Gate::Options& gate);
// --PREFIXca, --PREFIXcertificate and --PREFIXkey, for CheckClientTls.
void AddClientTlsFlags(Program& program, const std::string& prefix, TlsFiles& tls,
                       const std::string& peer);

// Prints the line to standard output at once, for whoever started us on port 0.
void Announce(const std::string& line);

// Returns true on SIGTERM or SIGINT, and calls `on_hangup` for each SIGHUP. It asks `is_over` many
// times a second, and returns false if that says so.
bool WaitForStop(const std::function<absl::Status()>& on_hangup,
                 const std::function<bool()>& is_over = nullptr);

// A list with commas between them.
absl::StatusOr<std::vector<HostPort>> ParseAddresses(std::string_view flag,
                                                     const std::string& text);

// ReadNetworkFile, with the warnings logged.
absl::StatusOr<NetworkFile> LoadNetwork(const std::filesystem::path& file);
void LogWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings);

}  // namespace lightpath
