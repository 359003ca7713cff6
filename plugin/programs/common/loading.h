// Input files, with their warnings logged.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/network_file.h"
#include "plugin/programs/common/command_line.h"

namespace lightpath::programs {

// Every command that reads a network takes this flag.
void AddEquipmentFlag(Command& command, std::string& equipment);

absl::StatusOr<NetworkFile> LoadNetwork(const std::filesystem::path& file,
                                        const std::filesystem::path& equipment);
void LogWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings);

}  // namespace lightpath::programs
