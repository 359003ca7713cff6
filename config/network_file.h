#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/demands_file.h"
#include "control/network/network.h"

namespace lightpath {

struct NetworkFile {
  NetworkSpec spec;
  std::vector<std::string> warnings;               // What had to be assumed or dropped.
  std::optional<std::vector<DemandSpec>> demands;  // If the format holds any.
  std::vector<std::string> demand_warnings;        // Those of the warnings that concern them.
  bool one_way = false;   // It is a directed graph, so its traffic is meant to be.
  bool has_grid = false;  // Its format can state one.
};

// Reads a network in any format that we know, which is recognised by its content. The result has
// passed Network::Build. Errors are INVALID_ARGUMENT, and start with the file's name.
absl::StatusOr<NetworkFile> ReadNetworkFile(const std::filesystem::path& file);

// The same for UTF-8 text.
absl::StatusOr<NetworkFile> ParseNetwork(const std::string& text);

}  // namespace lightpath
