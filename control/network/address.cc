#include "control/network/address.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdint>

#include "control/base/text.h"

namespace lightpath {

bool HostPort::IsLoopback() const {
  const bool numeric = host.find_first_not_of("0123456789.") == std::string::npos;
  const bool quad = numeric && std::ranges::count(host, '.') == 3;
  return host == "localhost" || host == "[::1]" || (quad && host.starts_with("127."));
}

absl::StatusOr<HostPort> ParseHostPort(std::string_view text) {
  const size_t colon = text.rfind(':');
  const std::string_view host = text.substr(0, colon);
  const std::string_view digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  const std::string_view punctuation = bracketed ? "[]:.%" : ".-_";
  const bool plain = std::ranges::all_of(host, [&](unsigned char c) {
    return std::isalnum(c) != 0 || punctuation.find(static_cast<char>(c)) != std::string_view::npos;
  });
  uint16_t port = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
  if (host.empty() || !plain || error != std::errc() || end != digits.end()) {
    return Invalid("{} is not HOST:PORT, such as 127.0.0.1:7400", Quoted(text));
  }
  return HostPort{std::string(host), port};
}

}  // namespace lightpath
