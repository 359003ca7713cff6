// CSV as spreadsheets export it: with any of four separators, and perhaps with titles above the
// table.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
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

// Where a table starts, below any titles.
struct CsvStart {
  size_t offset = 0;
  int line = 1;
  char separator = ',';
};
// The first line near the top that passes the test with some separator.
std::optional<CsvStart> FindCsvHeader(const std::string& text,
                                      const std::function<bool(const CsvRow&)>& is_header);

// The rows that are not empty, from `start` or else from the top.
absl::StatusOr<std::vector<CsvRow>> ParseCsv(const std::string& text,
                                             std::optional<CsvStart> start = std::nullopt,
                                             size_t most_rows = SIZE_MAX);

// The text in lower case and without the marks between words, for comparing headers.
std::string PlainWords(const std::string& text);

}  // namespace lightpath
