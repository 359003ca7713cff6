#pragma once

#include <string>
#include <vector>

namespace lightpath::programs {

// Columns for people. Cells are made printable, so that a name cannot send escape codes to the
// terminal.
class Table {
 public:
  // Without headings, no heading line is printed.
  explicit Table(std::vector<std::string> headings = {});

  void Add(std::vector<std::string> row);
  // To standard output.
  void Print() const;

  // The same as CSV (RFC 4180). Text that a spreadsheet would take for a formula gets an
  // apostrophe.
  void PrintCsv() const;

 private:
  std::vector<std::vector<std::string>> rows_;
};

// Writes to standard output; Program::Run reports a failure.
void Print(const std::string& text);

}  // namespace lightpath::programs
