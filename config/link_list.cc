#include "config/link_list.h"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include <absl/container/flat_hash_set.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include "config/amounts.h"
#include "config/csv.h"
#include "config/graph.h"
#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

enum class Column : uint8_t { kA, kB, kName, kLength, kRiskGroups };

struct Heading {
  Column column;
  double km = 1;  // The unit of a length.
};

std::optional<Heading> HeadingOf(const std::string& cell) {
  static const auto headings = [] {
    std::map<std::string, Heading> all;
    const auto add = [&](const char* words, Heading heading) {
      for (const absl::string_view word : absl::StrSplit(words, ' ')) all.emplace(word, heading);
    };
    add("a source src from nodea node1 sitea aend enda fromnode sourcenode origin", {Column::kA});
    add("b z target dst to destination nodeb nodez node2 siteb sitez bend zend endb tonode "
        "targetnode destinationnode",
        {Column::kB});
    add("name link linkname id linkid", {Column::kName});
    add("riskgroups riskgroup srlg srlgs duct ducts", {Column::kRiskGroups});
    add("km", {Column::kLength});
    for (const std::string stem : {"length", "distance", "dist", "fibrelength", "fiberlength"}) {
      for (const auto& [unit, km] :
           {std::pair("", 1.0), {"km", 1}, {"m", 1e-3}, {"mi", 1.609344}, {"miles", 1.609344}}) {
        all.emplace(stem + unit, Heading{Column::kLength, km});
      }
    }
    return all;
  }();
  const auto found = headings.find(PlainWords(cell));
  return found == headings.end() ? std::nullopt : std::optional(found->second);
}

bool IsHeader(const CsvRow& row) {
  const auto has = [&](Column column) {
    return std::ranges::any_of(row.cells, [&](const std::string& cell) {
      return HeadingOf(cell) && HeadingOf(cell)->column == column;
    });
  };
  return has(Column::kA) && has(Column::kB);
}

bool IsBareLink(const CsvRow& row) {
  return row.cells.size() == 3 && absl::ascii_isdigit(row.cells[2][0]);
}

class Reader {
 public:
  explicit Reader(char separator) : amounts_(separator) {}

  absl::StatusOr<NetworkFile> Read(std::span<const CsvRow> rows) {
    // Titles may stand above the header. A link between nodes A and B looks like one.
    auto first = std::ranges::find_if(
        rows, [](const CsvRow& row) { return IsHeader(row) && !IsBareLink(row); });
    if (first == rows.end()) first = std::ranges::find_if(rows, IsBareLink);
    if (first == rows.end()) return Invalid("it has no header, such as a,b,length_km");
    rows = {first, rows.end()};
    if (IsBareLink(*first)) {
      graph_.warnings.emplace_back("it has no header; the columns are taken as a, b and length_km");
      LP_RETURN_IF_ERROR(ReadHeader({first->line, {"a", "b", "km"}}));
    } else {
      LP_RETURN_IF_ERROR(ReadHeader(*first));
      rows = rows.subspan(1);
    }
    if (rows.size() > 2 * kMaxLinks) {
      return Invalid("it has {} rows; the limit is {} links", rows.size(), kMaxLinks);
    }
    for (const CsvRow& row : rows) amounts_.Notice(LengthIn(row));
    for (const CsvRow& row : rows) {
      LP_RETURN_IF_ERROR(Within(fmt::format("line {}", row.line), ReadRow(row)));
    }
    return NetworkOf(std::move(graph_));
  }

 private:
  absl::Status ReadHeader(const CsvRow& header) {
    width_ = header.cells.size();
    std::vector<std::string> ignored;
    for (size_t i = 0; i < width_; ++i) {
      const std::optional<Heading> heading = HeadingOf(header.cells[i]);
      if (!heading || (heading->column == Column::kName && places_.contains(Column::kName))) {
        if (!header.cells[i].empty()) ignored.push_back(header.cells[i]);
      } else if (!places_.emplace(heading->column, i).second) {
        return Invalid("line {}: columns {} and {} mean the same", header.line,
                       Quoted(header.cells[places_[heading->column]]), Quoted(header.cells[i]));
      } else if (heading->column == Column::kLength) {
        unit_km_ = heading->km;
      }
    }
    if (!ignored.empty()) graph_.warnings.push_back("columns are ignored: " + QuotedList(ignored));
    return absl::OkStatus();
  }

  std::string Cell(const CsvRow& row, Column column) const {
    const auto place = places_.find(column);
    return place != places_.end() && place->second < row.cells.size() ? row.cells[place->second]
                                                                      : "";
  }

  std::string LengthIn(const CsvRow& row) const {
    std::string cell = Cell(row, Column::kLength);
    if (unit_km_ == 1 && absl::EndsWithIgnoreCase(cell, "km")) cell.resize(cell.size() - 2);
    for (const char* unknown : {"-", "n/a", "na", "null", "nan"}) {
      if (absl::EqualsIgnoreCase(cell, unknown)) return "";
    }
    return cell;
  }

  absl::Status ReadRow(const CsvRow& row) {
    if (row.cells.size() > width_) return Invalid("it has more cells than the header");
    Graph::Edge edge{row.line, Cell(row, Column::kA), Cell(row, Column::kB),
                     Cell(row, Column::kName)};
    for (const std::string* end : {&edge.source, &edge.target}) {
      LP_RETURN_IF_ERROR(CheckName("an end of the link", *end));
      if (nodes_.insert(*end).second) graph_.vertices.push_back({row.line, *end});
    }
    if (const std::string length = LengthIn(row); !length.empty()) {
      LP_ASSIGN_OR_RETURN(edge.km, amounts_.Read("the length", length));
      edge.km *= unit_km_;
    }
    const std::string groups = Cell(row, Column::kRiskGroups);
    for (const absl::string_view group :
         absl::StrSplit(groups, absl::ByAnyChar(",;|"), absl::SkipWhitespace())) {
      edge.risk_groups.emplace_back(absl::StripAsciiWhitespace(group));
    }
    graph_.edges.push_back(std::move(edge));
    return absl::OkStatus();
  }

  Graph graph_{.kind = Graph::Edges::kUnstated};
  Amounts amounts_;
  std::map<Column, size_t> places_;
  size_t width_ = 0;
  double unit_km_ = 1;
  absl::flat_hash_set<std::string> nodes_;
};

}  // namespace

bool IsLinkList(const std::string& text) {
  constexpr int kLinesToTry = 20;
  if (text.find("nodes:") != std::string::npos) return false;
  const size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string::npos || text[first] == '{' || text[first] == '[') return false;
  int count = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    const auto rows = ParseCsv(std::string(line.substr(0, 1 << 16)));
    if (rows.ok() && !rows->empty() && (IsHeader(rows->front()) || IsBareLink(rows->front()))) {
      return true;
    }
    if (++count == kLinesToTry) break;
  }
  return false;
}

absl::StatusOr<NetworkFile> ReadLinkList(const std::string& text) {
  LP_ASSIGN_OR_RETURN(const std::vector<CsvRow> rows, ParseCsv(text));
  return Reader(SeparatorOf(text)).Read(rows);
}

}  // namespace lightpath
