#pragma once

#include <string>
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

}  // namespace lightpath
