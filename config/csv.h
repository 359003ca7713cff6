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

// The rows that are not empty. The separator is the one of comma, semicolon, tab and bar that
// splits the most lines.
absl::StatusOr<std::vector<CsvRow>> ParseCsv(const std::string& text);

// In lower case, and without the marks that people put between words.
std::string PlainWords(const std::string& text);

// With a decimal point or a decimal comma. INVALID_ARGUMENT, naming `what`, unless it is finite and
// not negative.
absl::StatusOr<double> AmountIn(std::string_view what, std::string cell);

}  // namespace lightpath
