#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "config/network_file.h"

namespace lightpath {

bool IsGml(const std::string& text);
// The Graph Modelling Language. Nodes are named by their labels.
absl::StatusOr<NetworkFile> ReadGml(const std::string& text);

}  // namespace lightpath
