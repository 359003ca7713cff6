#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

namespace lightpath {

inline constexpr size_t kMaxFileBytes = size_t{256} << 20;

// For the files that people write. The result is UTF-8 without a byte-order mark, from
// UTF-8, UTF-16, UTF-32 or what an XML file declares. With somewhere to put a warning, it also
// takes Windows-1252, if the text makes sense in that. Errors are INVALID_ARGUMENT, and do not
// repeat the file's name.
absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& file,
                                         std::vector<std::string>* warnings = nullptr);

absl::StatusOr<std::string> DecodeText(std::string bytes,
                                       std::vector<std::string>* warnings = nullptr);

}  // namespace lightpath
