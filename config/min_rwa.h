#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "config/network_file.h"

namespace lightpath {

bool IsMinRwa(const std::string& text);

// The format of the Min-RWA benchmark instances. It is all integers: the numbers of nodes, arcs and
// requests, then the two ends of each arc and of each request. Every arc's reverse is listed, and
// requests are one-way. Nodes are named by their numbers.
absl::StatusOr<NetworkFile> ReadMinRwa(const std::string& text);

}  // namespace lightpath
