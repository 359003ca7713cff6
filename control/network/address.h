#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath {

struct HostPort {
  std::string host;  // An IPv6 address keeps its brackets.
  int port = 0;

  std::string ToString() const { return host + ":" + std::to_string(port); }
  bool IsLoopback() const;
};

// INVALID_ARGUMENT unless the text is HOST:PORT.
absl::StatusOr<HostPort> ParseHostPort(std::string_view text);

}  // namespace lightpath
