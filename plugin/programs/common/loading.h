// Input files, with their warnings logged.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/network_file.h"

namespace lightpath::programs {

absl::StatusOr<NetworkFile> LoadNetwork(const std::filesystem::path& file);
void LogWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings);

}  // namespace lightpath::programs
