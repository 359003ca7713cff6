// Checks of names, and safe ways to put text from outside into a message.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <absl/status/status.h>
#include <fmt/core.h>

namespace lightpath {

inline constexpr size_t kMaxNameBytes = 256;

// The length of the longest prefix that is well-formed UTF-8.
size_t ValidUtf8Prefix(std::string_view text);

// A name is 1 to 256 bytes of UTF-8 without control characters. `what` starts the message.
absl::Status CheckName(std::string_view what, std::string_view name);

// INVALID_ARGUMENT if the count is above the limit. `what` is a plural noun, such as "links".
absl::Status CheckCount(std::string_view what, size_t count, size_t limit);

// Escapes control characters and stray bytes, and shortens the text to about `limit` bytes, so
// that it is one harmless line in a log or on a terminal.
std::string Printable(std::string_view text, size_t limit = 1000);

// Printable, in double quotes.
std::string Quoted(std::string_view text);

// The first `most` names, quoted, and how many more there are.
std::string QuotedList(std::span<const std::string> names, size_t most = 8);

inline std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

// The same error, with "`context`: " before its message.
absl::Status Within(std::string_view context, const absl::Status& status);

template <class... Arguments>
absl::Status Invalid(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  return absl::InvalidArgumentError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

}  // namespace lightpath
