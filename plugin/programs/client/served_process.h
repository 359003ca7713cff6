#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "plugin/base/process/child_process.h"
#include "plugin/programs/client/client.h"

namespace lightpath::programs {

// lightpathd or lightpath-agent as a child process, and a client for it.
struct ServedProcess {
  // Starts one of our programs, on a free port of the loopback unless the flags say where. If it
  // exits instead, the error holds its log's last line.
  static absl::StatusOr<ServedProcess> Start(const std::string& program,
                                             std::vector<std::string> flags,
                                             const std::filesystem::path& log);
  // Sends SIGTERM, and returns the exit code.
  int Stop() const;

  std::unique_ptr<ChildProcess> process;
  HostPort address;
  Client client;
};

}  // namespace lightpath::programs
