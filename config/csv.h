#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

namespace lightpath {

struct CsvRow {
  int line;
  std::vector<std::string> cells;  // Trimmed, and without empty ones at the end.
};

// The one of comma, semicolon, tab and bar that splits the most lines.
char SeparatorOf(const std::string& text);

// The rows that are not empty.
absl::StatusOr<std::vector<CsvRow>> ParseCsv(const std::string& text);

// In lower case, and without the marks that people put between words.
std::string PlainWords(const std::string& text);

}  // namespace lightpath
