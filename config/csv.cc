#include "config/csv.h"

#include <csv.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include <absl/cleanup/cleanup.h>
#include <absl/strings/ascii.h>
#include <absl/strings/strip.h>

#include "control/base/text.h"

namespace lightpath {
namespace {

constexpr size_t kMaxCells = 32'000'000;

struct Rows {
  std::vector<CsvRow> rows;
  CsvRow row{1, {}};
  size_t cells = 0;
};

void OnCell(void* bytes, size_t size, void* state) {
  Rows& reader = *static_cast<Rows*>(state);
  absl::string_view cell(size > 0 ? static_cast<const char*>(bytes) : "", size);
  cell = absl::StripAsciiWhitespace(cell);
  while (absl::ConsumePrefix(&cell, "\u00a0") || absl::ConsumeSuffix(&cell, "\u00a0")) {
  }
  if (++reader.cells <= kMaxCells) reader.row.cells.emplace_back(cell);
}

void OnRow(int /*terminator*/, void* state) {
  Rows& reader = *static_cast<Rows*>(state);
  std::vector<std::string>& cells = reader.row.cells;
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  if (!cells.empty()) reader.rows.push_back({reader.row.line, std::exchange(cells, {})});
}

}  // namespace

char SeparatorOf(const std::string& text) {
  const auto lines_split = [&](char separator) {
    size_t count = 0;
    bool quoted = false;
    bool split = false;
    for (const char c : text) {
      quoted ^= c == '"';
      split |= c == separator && !quoted;
      if (c == '\n') count += std::exchange(split, false) ? 1 : 0;
    }
    return count + (split ? 1 : 0);
  };
  // The comma comes last, since it may also be a decimal mark.
  return std::ranges::max(std::string_view("\t;|,"), {}, lines_split);
}

absl::StatusOr<std::vector<CsvRow>> ParseCsv(const std::string& text, std::optional<CsvStart> start,
                                             size_t most_rows) {
  if (!start) start = {.separator = SeparatorOf(text)};
  csv_parser parser{};
  csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI);
  const absl::Cleanup release = [&] { csv_free(&parser); };
  csv_set_delim(&parser, start->separator);
  csv_set_space_func(&parser, [](unsigned char c) { return c == ' ' ? 1 : 0; });

  Rows reader{.row = {start->line}};
  for (std::string_view rest = std::string_view(text).substr(start->offset); !rest.empty();
       ++reader.row.line) {
    const std::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
    rest.remove_prefix(line.size());
    if (csv_parse(&parser, line.data(), line.size(), OnCell, OnRow, &reader) != line.size()) {
      return Invalid("line {}: a quotation mark is out of place", reader.row.line);
    }
    if (reader.rows.size() > most_rows)
      return Invalid("it has more than the limit of {} rows", most_rows);
    if (reader.cells > kMaxCells)
      return Invalid("it has more than the limit of {} cells", kMaxCells);
  }
  --reader.row.line;
  if (csv_fini(&parser, OnCell, OnRow, &reader) != 0) {
    return Invalid("a quote after line {} is never closed",
                   reader.rows.empty() ? 0 : reader.rows.back().line);
  }
  return std::move(reader.rows);
}

std::optional<CsvStart> FindCsvHeader(const std::string& text,
                                      const std::function<bool(const CsvRow&)>& is_header) {
  constexpr int kLinesToTry = 50;
  constexpr size_t kLongestHeader = 1 << 16;
  for (CsvStart start; start.line <= kLinesToTry && start.offset < text.size(); ++start.line) {
    const size_t end = std::min(text.find('\n', start.offset), text.size());
    const std::string line =
        text.substr(start.offset, std::min(end - start.offset, kLongestHeader));
    for (const char separator : std::string_view("\t;|,")) {
      const auto rows = ParseCsv(line, CsvStart{.separator = separator});
      start.separator = separator;
      if (rows.ok() && !rows->empty() && is_header(rows->front())) return start;
    }
    start.offset = end + 1;
  }
  return std::nullopt;
}

std::string PlainWords(const std::string& text) {
  std::string plain = absl::AsciiStrToLower(text);
  std::erase_if(
      plain, [](char c) { return std::string_view(" -_()[]/").find(c) != std::string_view::npos; });
  return plain;
}

}  // namespace lightpath
