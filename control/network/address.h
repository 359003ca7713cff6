// Network addresses of servers and devices.
#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath {

struct HostPort {
  std::string host;  // An IPv6 address keeps its brackets.
  int port = 0;

  std::string ToString() const { return host + ":" + std::to_string(port); }
  std::string BareHost() const {
    return host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
  }
  bool IsLoopback() const;
};

// The files of one side of a TLS connection.
struct TlsFiles {
  std::string ca;  // The authority that must have signed the peer's certificate.
  std::string certificate;
  std::string key;
};

// INVALID_ARGUMENT unless the text is HOST:PORT.
absl::StatusOr<HostPort> ParseHostPort(std::string_view text);

}  // namespace lightpath
