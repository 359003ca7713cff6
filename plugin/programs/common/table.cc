#include "plugin/programs/common/table.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include <fmt/format.h>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "control/base/text.h"

namespace lightpath::programs {
namespace {

// The columns that the text takes on a terminal, which fmt knows but tells only by padding.
size_t WidthOf(const std::string& text) {
  const size_t field = 2 * text.size();
  return field - (fmt::formatted_size("{:<{}}", text, field) - text.size());
}

std::string CsvCell(std::string text) {
  double number = 0;
  const size_t first = text.find_first_not_of(' ');
  if (first != std::string::npos && text.find_first_of("=+-@") == first &&
      !(text[0] == '-' && absl::SimpleAtod(text, &number)))
    text.insert(0, "'");
  if (text.find_first_of(",;\" ") == std::string::npos) return text;
  return '"' + absl::StrReplaceAll(text, {{"\"", "\"\""}}) + '"';
}

}  // namespace

Table::Table(std::vector<std::string> headings) {
  if (!headings.empty()) Add(std::move(headings));
}

void Table::Add(std::vector<std::string> row) {
  for (std::string& cell : row) cell = Printable(cell, 100'000);
  rows_.push_back(std::move(row));
}

void Table::Print() const {
  std::vector<size_t> widths;
  for (const auto& row : rows_) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], WidthOf(row[i]));
  }
  for (const auto& row : rows_) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) line += fmt::format("{:<{}}  ", row[i], widths[i]);
    line.erase(line.find_last_not_of(' ') + 1);
    programs::Print(line + "\n");
  }
}

void Table::PrintCsv() const {
  for (const auto& row : rows_) {
    for (size_t i = 0; i < row.size(); ++i) programs::Print((i > 0 ? "," : "") + CsvCell(row[i]));
    programs::Print("\r\n");
  }
}

void Print(const std::string& text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stdout));
}

}  // namespace lightpath::programs
