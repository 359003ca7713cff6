#include "config/csv.h"

#include <csv.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include <absl/cleanup/cleanup.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "control/network/text.h"

namespace lightpath {
namespace {

constexpr size_t kMaxCells = 32'000'000;

struct Reader {
  std::vector<CsvRow> rows;
  CsvRow row{1, {}};
  size_t cells = 0;
};

void OnCell(void* bytes, size_t size, void* state) {
  Reader& reader = *static_cast<Reader*>(state);
  std::string cell(size > 0 ? static_cast<const char*>(bytes) : "", size);
  constexpr std::string_view kNoBreakSpace = "\u00a0";
  absl::StripAsciiWhitespace(&cell);
  while (cell.starts_with(kNoBreakSpace)) cell.erase(0, kNoBreakSpace.size());
  while (cell.ends_with(kNoBreakSpace)) cell.resize(cell.size() - kNoBreakSpace.size());
  if (++reader.cells <= kMaxCells) reader.row.cells.push_back(std::move(cell));
}

void OnRow(int /*terminator*/, void* state) {
  Reader& reader = *static_cast<Reader*>(state);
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

absl::StatusOr<std::vector<CsvRow>> ParseCsv(const std::string& text) {
  csv_parser parser{};
  csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI);
  const absl::Cleanup release = [&] { csv_free(&parser); };
  csv_set_delim(&parser, SeparatorOf(text));
  csv_set_space_func(&parser, [](unsigned char c) { return c == ' ' ? 1 : 0; });

  Reader reader;
  for (std::string_view rest = text; !rest.empty(); ++reader.row.line) {
    const std::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
    rest.remove_prefix(line.size());
    if (csv_parse(&parser, line.data(), line.size(), OnCell, OnRow, &reader) != line.size()) {
      return Invalid("line {}: a quotation mark is out of place", reader.row.line);
    }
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

std::string PlainWords(const std::string& text) {
  std::string plain = absl::AsciiStrToLower(text);
  std::erase_if(
      plain, [](char c) { return std::string_view(" -_()[]/").find(c) != std::string_view::npos; });
  return plain;
}

}  // namespace lightpath
