// Reading a network from a file, in our own format or another tool's.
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

struct GnpyEquipment;

struct NetworkFile {
  NetworkSpec spec;
  std::vector<std::string> warnings;               // What had to be assumed or dropped.
  std::optional<std::vector<DemandSpec>> demands;  // If the format holds any.
  std::vector<std::string> demand_warnings;        // The warnings that concern the demands.
  bool one_way = false;   // The graph is directed, so its demands are one-way.
  bool has_grid = false;  // The file's format can state a grid.
};

// Reads a network in any format that we know, which is recognised by its content. The result has
// passed Network::Build. Errors are INVALID_ARGUMENT, and start with the file's name. `equipment`
// is GNPy's library, and goes only with a GNPy network.
absl::StatusOr<NetworkFile> ReadNetworkFile(const std::filesystem::path& file,
                                            const std::filesystem::path& equipment = {});

// The same for UTF-8 text.
absl::StatusOr<NetworkFile> ParseNetwork(const std::string& text,
                                         const GnpyEquipment* equipment = nullptr);

}  // namespace lightpath
