#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "config/network_file.h"

namespace lightpath {

bool IsLinkList(const std::string& text);
// CSV with a link on each row. The nodes are those that the links name.
absl::StatusOr<NetworkFile> ReadLinkList(const std::string& text);

}  // namespace lightpath
