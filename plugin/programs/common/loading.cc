#include "plugin/programs/common/loading.h"

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {

void LogWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings)
    spdlog::warn("{}: {}", Printable(file.string()), warning);
}

void AddEquipmentFlag(Command& command, std::string& equipment) {
  command.Text("--equipment", "FILE", equipment,
               "GNPy's equipment library, which gives a GNPy network its signal quality");
}

absl::StatusOr<NetworkFile> LoadNetwork(const std::filesystem::path& file,
                                        const std::filesystem::path& equipment) {
  LP_ASSIGN_OR_RETURN(NetworkFile network, ReadNetworkFile(file, equipment));
  LogWarnings(file, network.warnings);
  return network;
}

}  // namespace lightpath::programs
