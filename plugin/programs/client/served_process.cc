#include "plugin/programs/client/served_process.h"

#include <algorithm>
#include <csignal>
#include <fstream>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {

absl::StatusOr<ServedProcess> ServedProcess::Start(const std::string& program,
                                                   std::vector<std::string> flags,
                                                   const std::filesystem::path& log) {
  if (std::ranges::count(flags, "--listen") == 0)
    flags.insert(flags.end(), {"--listen", "127.0.0.1:0"});
  flags.insert(flags.begin(), SiblingProgram(program));
  LP_ASSIGN_OR_RETURN(auto process, ChildProcess::Start(flags, log));
  const std::optional<std::string> line = process->ReadLine();
  if (!line) {
    const int code = process->Wait();
    std::string last;
    std::ifstream lines(log);
    for (std::string next; std::getline(lines, next);) last = next;
    return absl::Status(
        code == 2 ? absl::StatusCode::kInvalidArgument : absl::StatusCode::kInternal,
        last.empty() ? fmt::format("{} exited with code {}", program, code) : last);
  }
  LP_ASSIGN_OR_RETURN(const HostPort address, ParseHostPort(line->substr(line->rfind(' ') + 1)));
  return ServedProcess{std::move(process), address, Client(address, std::chrono::seconds(60))};
}

int ServedProcess::Stop() const {
  process->Signal(SIGTERM);
  return process->Wait();
}

}  // namespace lightpath::programs
