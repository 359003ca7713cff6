#pragma once

#include <absl/status/statusor.h>

#include "config/document.h"
#include "config/network_file.h"

namespace lightpath {

// From what ParseXml gives. Nodes are named by their labels.
absl::StatusOr<NetworkFile> ReadGraphMl(const Value& root);

}  // namespace lightpath
