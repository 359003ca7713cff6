#include "plugin/programs/plan/simulate/traffic_inputs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include "config/amounts.h"
#include "config/csv.h"
#include "config/text_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/loading.h"

namespace lightpath::programs {
namespace {

constexpr size_t kMostShares = 10'000;

bool ReadPositive(const std::string& text, double& value) {
  return absl::SimpleAtod(text, &value) && std::isfinite(value) && value > 0 && value < 1e12;
}

// The parts before and after the first such mark.
std::pair<std::string, std::string> Split(const std::string& text, char mark,
                                          const std::string& otherwise) {
  const size_t at = text.find(mark);
  if (at == std::string::npos) return {text, otherwise};
  return {text.substr(0, at), text.substr(at + 1)};
}

enum Column : uint8_t { kTime, kHolding, kSource, kDestination, kRate, kWidth, kColumns };
using Places = std::array<std::optional<size_t>, kColumns>;

absl::StatusOr<Places> PlacesIn(const CsvRow& header) {
  static const std::map<std::string, Column> columns = {{"time", kTime},
                                                        {"arrival", kTime},
                                                        {"holding", kHolding},
                                                        {"duration", kHolding},
                                                        {"source", kSource},
                                                        {"from", kSource},
                                                        {"destination", kDestination},
                                                        {"to", kDestination},
                                                        {"target", kDestination},
                                                        {"rategbps", kRate},
                                                        {"widthghz", kWidth}};
  constexpr std::string_view kHint =
      "the columns are time, holding, source and destination, and perhaps rate_gbps or width_ghz";
  Places places;
  for (size_t i = 0; i < header.cells.size(); ++i) {
    if (header.cells[i].empty()) continue;  // Such as a spreadsheet's row numbers.
    const auto column = columns.find(PlainWords(header.cells[i]));
    if (column == columns.end() || std::exchange(places[column->second], i)) {
      return Invalid("column {} is unknown or repeated; {}", Quoted(header.cells[i]), kHint);
    }
  }
  if (std::count(places.begin(), places.begin() + kRate, std::nullopt) > 0) {
    return Invalid("a column is missing; {}", kHint);
  }
  return places;
}

absl::StatusOr<std::pair<simulation::Call, Signal>> CallIn(const CsvRow& row, const Places& places,
                                                           const Amounts& amounts,
                                                           const Network& network) {
  const auto cell = [&](Column column) {
    const std::optional<size_t> place = places[column];
    return place && *place < row.cells.size() ? row.cells[*place] : std::string();
  };
  simulation::Call call;
  LP_ASSIGN_OR_RETURN(call.at, amounts.Read("the time", cell(kTime)));
  LP_ASSIGN_OR_RETURN(call.holding, amounts.Read("the holding time", cell(kHolding)));
  LP_ASSIGN_OR_RETURN(call.source, network.NodeNamed(cell(kSource)));
  LP_ASSIGN_OR_RETURN(call.destination, network.NodeNamed(cell(kDestination)));
  if (call.source == call.destination)
    return Invalid("it runs from {} to itself", Quoted(cell(kSource)));
  Signal signal;
  if (!cell(kRate).empty()) {
    LP_ASSIGN_OR_RETURN(signal.rate_gbps, amounts.Read("the rate", cell(kRate)));
  }
  if (!cell(kWidth).empty()) {
    LP_ASSIGN_OR_RETURN(const double ghz, amounts.Read("the width", cell(kWidth)));
    LP_ASSIGN_OR_RETURN(signal.width_mhz, Megahertz("the width", ghz, kMhzPerGhz));
  }
  return std::pair(call, signal);
}

absl::StatusOr<Trace> ParseTrace(const std::string& text, const Network& network) {
  LP_ASSIGN_OR_RETURN(const std::vector<CsvRow> all, ParseCsv(text));
  std::span<const CsvRow> rows = all;
  // Titles may stand above the header.
  while (!rows.empty() && rows.front().cells.size() == 1) rows = rows.subspan(1);
  if (rows.size() < 2)
    return Invalid("it needs a header, such as time,holding,source,destination, and a request");
  const absl::StatusOr<Places> places = PlacesIn(rows.front());
  LP_RETURN_IF_ERROR(Within(fmt::format("line {}", rows.front().line), places.status()));
  Amounts amounts(SeparatorOf(text));
  for (const CsvRow& row : rows.subspan(1)) {
    for (const Column column : {kTime, kHolding, kRate, kWidth}) {
      const size_t place = (*places)[column].value_or(SIZE_MAX);
      if (place < row.cells.size()) amounts.Notice(row.cells[place]);
    }
  }
  Trace trace;
  std::map<std::pair<double, uint64_t>, uint32_t> known;
  for (const CsvRow& row : rows.subspan(1)) {
    auto read = CallIn(row, *places, amounts, network);
    if (row.cells.size() > rows.front().cells.size())
      read = Invalid("it has more cells than the header");
    if (!read.ok()) return Within(fmt::format("line {}", row.line), read.status());
    auto& [call, signal] = *read;
    const auto [entry, fresh] =
        known.try_emplace({signal.rate_gbps, signal.width_mhz}, trace.signals.size());
    if (fresh) trace.signals.push_back(signal);
    call.signal = entry->second;
    trace.calls.push_back(call);
  }
  std::ranges::stable_sort(trace.calls, {}, &simulation::Call::at);
  return trace;
}

}  // namespace

absl::StatusOr<std::vector<Share>> ParseShares(std::string_view flag, const std::string& text) {
  std::vector<Share> shares;
  for (const std::string& item : std::vector<std::string>(absl::StrSplit(text, ','))) {
    const auto [values, weight_text] = Split(item, ':', "1");
    const auto [range, step_text] = Split(values, '/', "1");
    double first = 0, last = 0, step = 0, weight = 0;
    // The dash of 1e-3 makes no range.
    const auto [first_text, last_text] =
        ReadPositive(range, first) ? std::pair(range, range) : Split(range, '-', range);
    if (!ReadPositive(first_text, first) || !ReadPositive(last_text, last) || last < first ||
        !ReadPositive(step_text, step) || !ReadPositive(weight_text, weight)) {
      return Invalid("{}: {} is not a number above 0, or a range such as 25-100 or 100-300/50",
                     flag, Quoted(item));
    }
    const double steps = std::floor((last - first) / step + 1e-9);
    if (steps + static_cast<double>(shares.size()) >= kMostShares) {
      return Invalid("{} has more than {} values", flag, kMostShares);
    }
    for (int i = 0; i <= static_cast<int>(steps); ++i) shares.push_back({first + i * step, weight});
  }
  return shares;
}

absl::StatusOr<std::vector<Mode>> ModesOf(const std::vector<std::string>& modulations,
                                          uint64_t guard, double most_gbps) {
  std::vector<Mode> modes;
  for (const std::string& modulation : modulations) {
    const auto [bits_text, km_text] = Split(modulation, ':', "");
    double bits = 0, km = 0;
    if (!ReadPositive(bits_text, bits) || (!km_text.empty() && !ReadPositive(km_text, km))) {
      return Invalid(
          "--modulation: {} is not bits per second per hertz and a reach in km, such as 4:625",
          Quoted(modulation));
    }
    const double slot_gbps = Gigahertz(kWidthStepMhz) * bits;
    for (uint64_t slots = 1; static_cast<double>(slots - 1) * slot_gbps < most_gbps; ++slots) {
      if (modes.size() == kMaxModes)
        return Invalid("--modulation: those rates would need more than {} modes", kMaxModes);
      modes.push_back({fmt::format("{} x{}", modulation, slots),
                       static_cast<double>(slots) * slot_gbps, (slots + guard) * kWidthStepMhz,
                       km});
    }
  }
  return modes;
}

absl::StatusOr<Trace> ReadTrace(const std::string& file, const Network& network) {
  std::vector<std::string> warnings;
  const absl::StatusOr<std::string> text = ReadTextFile(file, &warnings);
  LogWarnings(file, warnings);
  absl::StatusOr<Trace> trace = text.ok() ? ParseTrace(*text, network) : text.status();
  LP_RETURN_IF_ERROR(Within(Printable(file), trace.status()));
  return trace;
}

}  // namespace lightpath::programs
