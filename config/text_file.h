#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

namespace lightpath {

inline constexpr size_t kMaxFileBytes = size_t{256} << 20;

// Reads a text file as UTF-8 without a byte-order mark. The file may be in UTF-8, UTF-16, UTF-32 or
// the encoding that its XML declaration names. If `warnings` is given, text that is plausible as
// Windows-1252 is accepted too, with a warning. Errors are INVALID_ARGUMENT, and do not repeat the
// file's name.
absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& file,
                                         std::vector<std::string>* warnings = nullptr);

absl::StatusOr<std::string> DecodeText(std::string bytes,
                                       std::vector<std::string>* warnings = nullptr);

}  // namespace lightpath
