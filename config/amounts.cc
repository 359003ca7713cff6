#include "config/amounts.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "control/base/text.h"

namespace lightpath {
namespace {

// Replaces each mark that can only be a thousands separator with an apostrophe.
std::string Tidy(const std::string& cell) {
  return absl::StrReplaceAll(absl::StripAsciiWhitespace(cell),
                             {{" ", "'"}, {"\u00a0", "'"}, {"\u202f", "'"}, {"\u2019", "'"}});
}

std::optional<double> ValueOf(const std::string& text, char decimal) {
  const size_t mark = std::min(text.find_first_of(std::string{decimal, 'e', 'E'}), text.size());
  const std::vector<std::string> groups =
      absl::StrSplit(text.substr(0, mark), absl::ByAnyChar(".,'"));
  std::string plain = groups[0];
  if (groups.size() > 1 && (plain.empty() || plain.size() > 3 || plain[0] == '0')) return {};
  for (size_t i = 1; i < groups.size(); ++i) {
    if (groups[i].size() != 3) return {};
    plain += groups[i];
  }
  std::string rest = text.substr(mark);
  if (rest.find(decimal == '.' ? ',' : '.') != std::string::npos) return {};
  std::ranges::replace(rest, ',', '.');
  double value = 0;
  if (!absl::SimpleAtod(plain + rest, &value) || !std::isfinite(value) || value < 0) return {};
  return value;
}

}  // namespace

void Amounts::Notice(const std::string& cell) {
  const std::string text = Tidy(cell);
  if (text.find_first_of(".,") == std::string::npos) return;
  const bool by_point = ValueOf(text, '.').has_value();
  const bool by_comma = ValueOf(text, ',').has_value();
  decimal_points_ |= by_point && !by_comma;
  decimal_commas_ |= by_comma && !by_point;
}

absl::StatusOr<double> Amounts::Read(std::string_view what, const std::string& cell) const {
  const std::string text = Tidy(cell);
  const std::optional<double> by_point = ValueOf(text, '.');
  const std::optional<double> by_comma = ValueOf(text, ',');
  if (!by_point && !by_comma)
    return Invalid("{} is {}, not a number from 0 up", what, Quoted(cell));
  if (!by_point || !by_comma || by_point == by_comma) return by_point ? *by_point : *by_comma;
  if (decimal_points_ != decimal_commas_) return decimal_points_ ? *by_point : *by_comma;
  if (separator_ == ',' && text.find(',') == std::string::npos) return *by_point;
  return Invalid("{} is {}, which could be {} or {}; write it with fewer or more decimals, or none",
                 what, Quoted(cell), std::min(*by_point, *by_comma),
                 std::max(*by_point, *by_comma));
}

}  // namespace lightpath
