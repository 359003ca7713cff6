#include "config/link_list.h"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include <absl/container/flat_hash_set.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>

#include "config/amounts.h"
#include "config/csv.h"
#include "config/graph.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

enum class LinkColumn : uint8_t { kA, kB, kName, kLength, kRiskGroups };

struct Heading {
  LinkColumn column;
  double km = 1;  // The unit of a length.
};

std::optional<Heading> HeadingOf(const std::string& cell) {
  static const auto headings = [] {
    std::map<std::string, Heading> all;
    const auto add = [&](const char* words, Heading heading) {
      for (const absl::string_view word : absl::StrSplit(words, ' ')) all.emplace(word, heading);
    };
    add("a source src from nodea node1 sitea aend enda fromnode sourcenode origin",
        {LinkColumn::kA});
    add("b z target dst to destination nodeb nodez node2 siteb sitez bend zend endb tonode "
        "targetnode destinationnode",
        {LinkColumn::kB});
    add("name link linkname id linkid", {LinkColumn::kName});
    add("riskgroups riskgroup srlg srlgs duct ducts", {LinkColumn::kRiskGroups});
    add("km", {LinkColumn::kLength});
    add("miles", {LinkColumn::kLength, 1.609344});
    for (const std::string stem : {"length", "distance", "dist", "fibrelength", "fiberlength"}) {
      for (const auto& [unit, km] : {std::pair("", 1.0),
                                     {"km", 1},
                                     {"inkm", 1},
                                     {"m", 1e-3},
                                     {"mi", 1.609344},
                                     {"miles", 1.609344}}) {
        all.emplace(stem + unit, Heading{LinkColumn::kLength, km});
      }
    }
    return all;
  }();
  const auto found = headings.find(PlainWords(cell));
  return found == headings.end() ? std::nullopt : std::optional(found->second);
}

bool IsHeader(const CsvRow& row) {
  const auto has = [&](LinkColumn column) {
    return std::ranges::any_of(row.cells, [&](const std::string& cell) {
      return HeadingOf(cell) && HeadingOf(cell)->column == column;
    });
  };
  const auto is_number = [](const std::string& cell) {
    return absl::ascii_isdigit(cell[0]) &&
           cell.find_first_not_of("0123456789.,") == std::string::npos;
  };
  return has(LinkColumn::kA) && has(LinkColumn::kB) && std::ranges::none_of(row.cells, is_number);
}

bool IsBareLink(const CsvRow& row) {
  return row.cells.size() >= 3 && absl::ascii_isdigit(row.cells[2][0]);
}

class LinkReader {
 public:
  explicit LinkReader(char separator) : amounts_(separator) {}

  absl::StatusOr<NetworkFile> Read(std::span<const CsvRow> rows) {
    // A link between nodes named A and B would look like a header. If the names recur, it is a
    // link.
    const auto recurs = [&](const CsvRow& row) {
      return row.cells != rows[0].cells && row.cells.size() >= 2 &&
             std::ranges::count(rows[0].cells, row.cells[0]) +
                     std::ranges::count(rows[0].cells, row.cells[1]) >
                 0;
    };
    if (IsHeader(rows[0]) && (rows[0].cells.size() > 2 || std::ranges::none_of(rows, recurs))) {
      LP_RETURN_IF_ERROR(ReadHeader(rows[0]));
      rows = rows.subspan(1);
    } else if (IsHeader(rows[0]) || IsBareLink(rows[0])) {
      graph_.warnings.emplace_back("it has no header; the columns are taken as a, b and length_km");
      LP_RETURN_IF_ERROR(ReadHeader({rows[0].line, {"a", "b", "km"}}));
    } else {
      return Invalid("line {}: this is not a header that is known; write one such as a,b,length_km",
                     rows[0].line);
    }
    for (const CsvRow& row : rows) amounts_.Notice(LengthIn(row));
    for (const CsvRow& row : rows) {
      LP_RETURN_IF_ERROR(Within(fmt::format("line {}", row.line), ReadRow(row)));
    }
    return NetworkOf(std::move(graph_));
  }

 private:
  absl::Status ReadHeader(const CsvRow& header) {
    header_ = header.cells;
    std::vector<std::string> ignored;
    for (size_t i = 0; i < header_.size(); ++i) {
      const std::optional<Heading> heading = HeadingOf(header.cells[i]);
      if (!heading ||
          (heading->column == LinkColumn::kName && places_.contains(LinkColumn::kName))) {
        if (!header.cells[i].empty()) ignored.push_back(header.cells[i]);
      } else if (!places_.emplace(heading->column, i).second) {
        return Invalid("line {}: columns {} and {} mean the same", header.line,
                       Quoted(header.cells[places_[heading->column]]), Quoted(header.cells[i]));
      } else if (heading->column == LinkColumn::kLength) {
        unit_km_ = heading->km;
      }
    }
    if (!ignored.empty()) graph_.warnings.push_back("columns are ignored: " + QuotedList(ignored));
    return absl::OkStatus();
  }

  std::string Cell(const CsvRow& row, LinkColumn column) const {
    const auto place = places_.find(column);
    return place != places_.end() && place->second < row.cells.size() ? row.cells[place->second]
                                                                      : "";
  }

  std::string LengthIn(const CsvRow& row) const {
    std::string cell = Cell(row, LinkColumn::kLength);
    if (unit_km_ == 1 && absl::EndsWithIgnoreCase(cell, "km")) cell.resize(cell.size() - 2);
    for (const char* unknown : {"-", "n/a", "na", "null", "nan"}) {
      if (absl::EqualsIgnoreCase(cell, unknown)) return "";
    }
    return cell;
  }

  absl::Status ReadRow(const CsvRow& row) {
    if (row.cells == header_) return absl::OkStatus();  // A header repeated by joining exports.
    if (row.cells.size() > header_.size()) return Invalid("it has more cells than the header");
    Graph::Edge edge{row.line, Cell(row, LinkColumn::kA), Cell(row, LinkColumn::kB),
                     Cell(row, LinkColumn::kName)};
    for (const std::string* end : {&edge.source, &edge.target}) {
      LP_RETURN_IF_ERROR(CheckName("an end of the link", *end));
      if (nodes_.insert(*end).second) graph_.vertices.push_back({row.line, *end});
    }
    if (const std::string length = LengthIn(row); !length.empty()) {
      LP_ASSIGN_OR_RETURN(edge.km, amounts_.Read("the length", length));
      edge.km *= unit_km_;
    }
    edge.risk_groups = RiskGroupsIn(Cell(row, LinkColumn::kRiskGroups));
    graph_.edges.push_back(std::move(edge));
    return absl::OkStatus();
  }

  Graph graph_{.kind = Graph::Edges::kUnstated};
  Amounts amounts_;
  std::map<LinkColumn, size_t> places_;
  std::vector<std::string> header_;
  double unit_km_ = 1;
  absl::flat_hash_set<std::string> nodes_;
};

}  // namespace

bool IsLinkList(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t\r\n[");
  if (first == std::string::npos || text[first] == '{' ||
      text.find("\nnodes:") != std::string::npos || text.starts_with("nodes:"))
    return false;
  return FindCsvHeader(text, IsHeader) ||
         (FindCsvHeader(text, IsBareLink) && text.find("nodes:") == std::string::npos &&
          text.find("\"nodes\"") == std::string::npos);
}

absl::StatusOr<NetworkFile> ReadLinkList(const std::string& text) {
  std::optional<CsvStart> start = FindCsvHeader(text, IsHeader);
  const std::optional<CsvStart> bare = FindCsvHeader(text, IsBareLink);
  // Without a header, only a row of a single cell can be recognised as a title.
  if (!start && bare) start = CsvStart{.separator = bare->separator};
  LP_ASSIGN_OR_RETURN(const std::vector<CsvRow> rows, ParseCsv(text, start, 2 * kMaxLinks));
  const auto first =
      std::ranges::find_if(rows, [](const CsvRow& row) { return row.cells.size() > 1; });
  if (!start || first == rows.end()) return Invalid("it has no header, such as a,b,length_km");
  return LinkReader(start->separator).Read({first, rows.end()});
}

}  // namespace lightpath
