#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include <absl/status/statusor.h>

namespace lightpath {

inline constexpr size_t kMaxFileBytes = size_t{256} << 20;

// Every input file comes in through here. The result is UTF-8 without a byte-order mark, from
// UTF-8, UTF-16 or UTF-32. Errors are INVALID_ARGUMENT, and do not repeat the file's name.
absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& file);

absl::StatusOr<std::string> DecodeText(std::string bytes);

}  // namespace lightpath
