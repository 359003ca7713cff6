#include "plugin/programs/common/loading.h"

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {

void LogWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings)
    spdlog::warn("{}: {}", Printable(file.string()), warning);
}

absl::StatusOr<NetworkFile> LoadNetwork(const std::filesystem::path& file) {
  LP_ASSIGN_OR_RETURN(NetworkFile network, ReadNetworkFile(file));
  LogWarnings(file, network.warnings);
  return network;
}

}  // namespace lightpath::programs
