#include "config/gnpy_fields.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <absl/strings/match.h>

#include "control/base/text.h"

namespace lightpath {

bool IsAbsent(const Value& value) {
  return value.kind != Value::Kind::kScalar && std::ranges::all_of(value.children, &Value::is_null);
}

void GnpyFields::Fail(int line, const std::string& why) {
  status_.Update(line > 0 ? Invalid("line {}: {}", line, why) : Invalid("{}", why));
}

std::optional<double> GnpyFields::NumberIn(const Value& value, std::string_view key) {
  if (IsAbsent(value)) return std::nullopt;
  if (value.kind != Value::Kind::kScalar) {
    Fail(value.line, fmt::format("{} must be one number; tables of it are not modelled", key));
  } else if (!value.Number()) {
    Fail(value.line, fmt::format("{} is {}, not a number", key, Quoted(value.text)));
  }
  return value.Number();
}

double GnpyFields::Required(std::string_view key) {
  const std::optional<double> number = Optional(key);
  if (!number) Fail(own_.line, fmt::format("{} is missing", key));
  return number.value_or(0);
}

bool GnpyFields::Flag(std::string_view key, bool unless_given) {
  const Value& value = (*this)[key];
  if (IsAbsent(value)) return unless_given;
  const bool is_true = absl::EqualsIgnoreCase(value.text, "true");
  if (!is_true && !absl::EqualsIgnoreCase(value.text, "false"))
    Fail(value.line, fmt::format("{} is {}, not true or false", key, Quoted(value.text)));
  return is_true;
}

std::vector<double> GnpyFields::Numbers(std::string_view key) {
  const Value& list = (*this)[key];
  if (list.kind == Value::Kind::kScalar) return {NumberIn(list, key).value_or(0)};
  std::vector<double> numbers;
  for (const Value& entry : list.children) {
    // The YANG form wraps each coefficient in an object, under the list's own key.
    const Value& number = entry.kind == Value::Kind::kMap ? entry[key] : entry;
    if (number.is_null() && !IsAbsent(list))
      Fail(entry.line, fmt::format("{} lacks a number", key));
    if (const auto value = NumberIn(number, key)) numbers.push_back(*value);
  }
  return numbers;
}

uint64_t GnpyFields::Megahertz(std::string_view key, std::optional<double> hertz_unless_given) {
  const double hertz = hertz_unless_given ? Number(key, *hertz_unless_given) : Required(key);
  if (hertz >= 1e6 && hertz <= 1e16) return std::llround(hertz / 1e6);
  Fail((*this)[key].line, fmt::format("{} is {:g}, which is no frequency in Hz", key, hertz));
  return 1;
}

std::optional<quality::PowerTarget> GnpyFields::Target() {
  // In the order of PowerTarget::Unit.
  constexpr std::array kKeys = {"target_pch_out_db", "target_psd_out_mWperGHz",
                                "target_out_mWperSlotWidth"};
  for (const Value* object : {&own_, &inherited_}) {
    std::optional<quality::PowerTarget> target;
    for (size_t unit = 0; unit < kKeys.size(); ++unit) {
      const std::optional<double> value = NumberIn((*object)[kKeys[unit]], kKeys[unit]);
      if (!value) continue;
      if (target) Fail(object->line, "it has more than one kind of target power");
      target = {static_cast<quality::PowerTarget::Unit>(unit), *value};
    }
    if (target) return target;
  }
  return std::nullopt;
}

void GnpyFields::RefuseUnmodelled(std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (!IsAbsent((*this)[key])) Fail(own_[key].line, fmt::format("{} is not modelled", key));
  }
}

void GnpyFields::RefuseChanged(std::string_view key, double usual) {
  if (Number(key, usual) == usual) return;
  Fail(own_[key].line, fmt::format("{} is modelled only if it is {:g}", key, usual));
}

}  // namespace lightpath
