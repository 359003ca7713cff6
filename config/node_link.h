#pragma once

#include <absl/status/statusor.h>

#include "config/document.h"
#include "config/network_file.h"

namespace lightpath {

bool IsNodeLink(const Value& document);

// NetworkX's node-link JSON. Nodes are named by their ids. In a directed graph, an arc and one that
// comes back make one link, as long as the longer of the two.
absl::StatusOr<NetworkFile> ReadNodeLink(const Value& document);

}  // namespace lightpath
