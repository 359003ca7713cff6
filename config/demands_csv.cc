#include "config/demands_csv.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <span>

#include <absl/strings/numbers.h>

#include "config/amounts.h"
#include "config/csv.h"
#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/v1/plan.pb.h"

namespace lightpath {
namespace {

using Demands = std::vector<DemandSpec>;

absl::Status OnLine(int line, const absl::Status& status) {
  return Within(fmt::format("line {}", line), status);
}

// A count as spreadsheets write it: 3, 3.0 or 3,00. Not 3.000, which could be three thousand.
absl::StatusOr<uint32_t> CountIn(const std::string& cell) {
  const size_t mark = std::min(cell.find_first_of(".,"), cell.size());
  const std::string decimals = cell.substr(std::min(mark + 1, cell.size()));
  uint32_t count = 0;
  if (absl::SimpleAtoi(cell.substr(0, mark), &count) &&
      decimals.find_first_not_of('0') == std::string::npos &&
      (decimals.size() != 3 || count == 0)) {
    return count;
  }
  const double scientific =
      cell.find_first_of("eE") == std::string::npos ? -1 : Amounts(',').Read("", cell).value_or(-1);
  if (scientific >= 0 && scientific <= UINT32_MAX && scientific == std::floor(scientific))
    return static_cast<uint32_t>(scientific);
  return Invalid("{} is not a number of lightpaths; write a whole number, without separators",
                 Quoted(cell));
}

enum class Column : uint8_t {
  kName,
  kSource,
  kDestination,
  kCount,
  kDirection,
  kUnidirectional,
  kProtection,
  kPriority,
  kRate,
  kWidth,
  kCentre,
  kMargin,
  kMode,
};

std::optional<Column> ColumnNamed(const std::string& heading) {
  static const std::map<std::string, Column> columns = {{"name", Column::kName},
                                                        {"source", Column::kSource},
                                                        {"from", Column::kSource},
                                                        {"src", Column::kSource},
                                                        {"nodea", Column::kSource},
                                                        {"dst", Column::kDestination},
                                                        {"nodeb", Column::kDestination},
                                                        {"destination", Column::kDestination},
                                                        {"to", Column::kDestination},
                                                        {"target", Column::kDestination},
                                                        {"count", Column::kCount},
                                                        {"lightpaths", Column::kCount},
                                                        {"direction", Column::kDirection},
                                                        {"unidirectional", Column::kUnidirectional},
                                                        {"protection", Column::kProtection},
                                                        {"priority", Column::kPriority},
                                                        {"rategbps", Column::kRate},
                                                        {"rategbs", Column::kRate},
                                                        {"gbps", Column::kRate},
                                                        {"gbs", Column::kRate},
                                                        {"widthghz", Column::kWidth},
                                                        {"centrethz", Column::kCentre},
                                                        {"margindb", Column::kMargin},
                                                        {"mode", Column::kMode}};
  const auto found = columns.find(PlainWords(heading));
  return found == columns.end() ? std::nullopt : std::optional(found->second);
}

absl::Status ReadClass(const std::string& cell, v1::Demand& demand) {
  if (cell.empty()) return absl::OkStatus();
  const auto& classes = *v1::Protection_descriptor();
  const auto* named = EnumValueNamed(classes, cell);
  if (named == nullptr)
    return Invalid("the protection is {}, not one of {}", Quoted(cell), EnumChoices(classes));
  demand.set_protection(static_cast<v1::Protection>(named->number()));
  return absl::OkStatus();
}

absl::Status ReadSignal(Column column, const std::string& cell, const Amounts& amounts,
                        v1::Demand& demand) {
  if (cell.empty()) return absl::OkStatus();
  LP_ASSIGN_OR_RETURN(const double amount,
                      amounts.Read("a rate, width, frequency or margin", cell));
  if (column == Column::kRate) demand.mutable_signal()->set_rate_gbps(amount);
  if (column == Column::kWidth) demand.mutable_signal()->set_width_ghz(amount);
  if (column == Column::kMargin) demand.mutable_signal()->set_margin_db(amount);
  if (column == Column::kCentre) demand.mutable_signal()->set_centre_thz(amount);
  return absl::OkStatus();
}

absl::Status ReadCell(Column column, const std::string& cell, const Amounts& amounts,
                      v1::Demand& demand) {
  bool one_way = PlainWords(cell) == "oneway";
  switch (column) {
    case Column::kName:
      demand.set_name(cell);
      break;
    case Column::kSource:
      demand.set_source(cell);
      break;
    case Column::kDestination:
      demand.set_destination(cell);
      break;
    case Column::kCount: {
      LP_ASSIGN_OR_RETURN(const uint32_t count, CountIn(cell));
      demand.set_count(count);
      break;
    }
    case Column::kDirection:
      if (!one_way && !cell.empty() && PlainWords(cell) != "twoway")
        return Invalid("the direction is {}, not one-way or two-way", Quoted(cell));
      demand.set_unidirectional(one_way);
      break;
    case Column::kUnidirectional:
      if (!cell.empty() && !absl::SimpleAtob(cell, &one_way))
        return Invalid("unidirectional is {}, not true or false", Quoted(cell));
      demand.set_unidirectional(one_way);
      break;
    case Column::kMode:
      if (!cell.empty()) demand.mutable_signal()->add_modes(cell);
      break;
    case Column::kProtection:
      return ReadClass(cell, demand);
    case Column::kPriority: {
      const absl::StatusOr<uint32_t> priority = cell.empty() ? 0 : CountIn(cell);
      if (!priority.ok()) return Invalid("the priority is {}, not a whole number", Quoted(cell));
      demand.set_priority(*priority);
      break;
    }
    default:
      return ReadSignal(column, cell, amounts, demand);
  }
  return absl::OkStatus();
}

absl::StatusOr<Demands> ReadList(std::span<const CsvRow> rows, Amounts amounts,
                                 const Network& network) {
  std::map<size_t, Column> columns;
  std::set<Column> seen;
  const CsvRow& header = rows.front();
  for (size_t i = 0; i < header.cells.size(); ++i) {
    // An unknown column might be a constraint, so only these are ignored. A column without a name
    // is usually a spreadsheet's row numbers.
    constexpr std::array kRemarks = {"",     "comment", "comments", "customer", "description",
                                     "note", "notes",   "remark",   "remarks"};
    if (std::ranges::count(kRemarks, PlainWords(header.cells[i])) > 0) continue;
    const std::optional<Column> column = ColumnNamed(header.cells[i]);
    if (!column || !seen.insert(*column).second) {
      return Invalid(
          "line {}: column {} is unknown or repeated; the columns are source, destination, "
          "count, direction, name, protection, priority, rate_gbps, width_ghz and centre_thz",
          header.line, Quoted(header.cells[i]));
    }
    columns[i] = *column;
  }
  if (seen.contains(Column::kDirection) && seen.contains(Column::kUnidirectional))
    return Invalid("line {}: give direction or unidirectional, not both", header.line);
  for (const CsvRow& row : rows.subspan(1)) {
    for (const auto& [i, column] : columns) {
      if (column >= Column::kRate && i < row.cells.size()) amounts.Notice(row.cells[i]);
    }
  }
  Demands demands;
  for (const CsvRow& row : rows.subspan(1)) {
    if (row.cells.size() > header.cells.size())
      return Invalid("line {}: it has more cells than the header", row.line);
    v1::Demand demand;
    for (const auto& [i, column] : columns) {
      LP_RETURN_IF_ERROR(OnLine(
          row.line, ReadCell(column, i < row.cells.size() ? row.cells[i] : "", amounts, demand)));
    }
    LP_RETURN_IF_ERROR(OnLine(row.line, AddDemand(demand, network, demands)));
  }
  return demands;
}

absl::Status AddEntry(const std::string& cell, const Amounts& amounts, MatrixOf matrix,
                      v1::Demand demand, const Network& network, Demands& demands) {
  if (matrix == MatrixOf::kLightpaths) {
    LP_RETURN_IF_ERROR(ReadCell(Column::kCount, cell, amounts, demand));
    return AddDemand(demand, network, demands);
  }
  LP_ASSIGN_OR_RETURN(const double gbps, amounts.Read("the traffic", cell));
  if (gbps == 0) return absl::OkStatus();
  LP_RETURN_IF_ERROR(AddDemand(demand, network, demands));
  demands.back().gbps = gbps;
  return absl::OkStatus();
}

// The header's first cell is ignored. Each entry is a one-way demand from its row's node to its
// column's.
absl::StatusOr<Demands> ReadMatrix(std::span<const CsvRow> rows, Amounts amounts, MatrixOf matrix,
                                   const Network& network) {
  const CsvRow& header = rows.front();
  std::set<std::string> destinations;
  for (const std::string& name : std::span(header.cells).subspan(1)) {
    LP_RETURN_IF_ERROR(OnLine(header.line, network.NodeNamed(name).status()));
    if (!destinations.insert(name).second)
      return Invalid("line {}: {} has two columns", header.line, Quoted(name));
  }
  for (const CsvRow& row : rows.subspan(1)) {
    for (const std::string& cell : std::span(row.cells).subspan(1)) amounts.Notice(cell);
  }
  std::set<std::string> sources;
  Demands demands;
  for (const CsvRow& row : rows.subspan(1)) {
    if (row.cells.size() > header.cells.size())
      return Invalid("line {}: it has more cells than the header", row.line);
    LP_RETURN_IF_ERROR(OnLine(row.line, network.NodeNamed(row.cells[0]).status()));
    if (!sources.insert(row.cells[0]).second)
      return Invalid("line {}: {} has two rows", row.line, Quoted(row.cells[0]));
    v1::Demand demand;
    demand.set_source(row.cells[0]);
    demand.set_unidirectional(true);
    for (size_t i = 1; i < row.cells.size(); ++i) {
      if (row.cells[i].empty() || row.cells[i] == "-") continue;
      demand.set_destination(header.cells[i]);
      LP_RETURN_IF_ERROR(
          OnLine(row.line, AddEntry(row.cells[i], amounts, matrix, demand, network, demands)));
    }
  }
  return demands;
}

bool IsListHeader(const CsvRow& row) {
  return std::ranges::count(row.cells, Column::kSource, ColumnNamed) > 0 &&
         std::ranges::count(row.cells, Column::kDestination, ColumnNamed) > 0;
}

}  // namespace

bool HasDemandsHeader(const std::string& text, const Network& network) {
  const auto is_node = [&](const std::string& cell) { return network.FindNode(cell).valid(); };
  const auto is_header = [&](const CsvRow& row) {
    return IsListHeader(row) || (row.cells.size() > 2 && row.cells.front().empty() &&
                                 std::all_of(row.cells.begin() + 1, row.cells.end(), is_node));
  };
  return FindCsvHeader(text, is_header).has_value();
}

absl::StatusOr<Demands> ReadCsvDemands(const std::string& text, const Network& network,
                                       MatrixOf matrix) {
  const std::optional<CsvStart> list = FindCsvHeader(text, IsListHeader);
  const Amounts amounts(list ? list->separator : SeparatorOf(text));
  LP_ASSIGN_OR_RETURN(const std::vector<CsvRow> all, ParseCsv(text, list, 2 * kMaxDemands));
  if (list) return ReadList(all, amounts, network);
  const auto is_node = [&](const std::string& cell) { return network.FindNode(cell).valid(); };
  // Titles may stand above the header.
  for (std::span<const CsvRow> rows = all; !rows.empty(); rows = rows.subspan(1)) {
    const std::vector<std::string>& cells = rows.front().cells;
    if (is_node(cells.front()) && cells.size() > 1) break;
    if (std::any_of(cells.begin() + 1, cells.end(), is_node))
      return ReadMatrix(rows, amounts, matrix, network);
  }
  return Invalid(
      "it has no header. A list starts with one such as source,destination,count; a matrix "
      "with an empty cell and then the names of nodes");
}

}  // namespace lightpath
