// SNDlib's networks. Their demands are volumes of traffic, and become one lightpath each.
#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "config/document.h"
#include "config/network_file.h"

namespace lightpath {

bool IsSndlibNative(const std::string& text);
absl::StatusOr<NetworkFile> ReadSndlibNative(const std::string& text);
// From what ParseXml gives.
absl::StatusOr<NetworkFile> ReadSndlibXml(const Value& root);

}  // namespace lightpath
