// Reads the fields of one object of a GNPy file. It remembers the first mistake, so that a reader
// can take many fields and then ask once.
#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include <absl/status/status.h>

#include "config/document.h"
#include "control/quality/elements.h"

namespace lightpath {

// Null, or an empty list or map. GNPy's YANG files write null as [null].
bool IsAbsent(const Value& value);

class GnpyFields {
 public:
  // A field that `own` lacks is looked for in `inherited`. Both must outlive it.
  explicit GnpyFields(const Value& own) : GnpyFields(own, own) {}
  GnpyFields(const Value& own, const Value& inherited) : own_(own), inherited_(inherited) {}

  const Value& operator[](std::string_view key) const {
    return IsAbsent(own_[key]) ? inherited_[key] : own_[key];
  }

  std::optional<double> Optional(std::string_view key) { return NumberIn((*this)[key], key); }
  double Number(std::string_view key, double unless_given) {
    return Optional(key).value_or(unless_given);
  }
  double Required(std::string_view key);
  bool Flag(std::string_view key, bool unless_given);
  std::vector<double> Numbers(std::string_view key);
  // From a frequency in Hz.
  uint64_t Megahertz(std::string_view key, std::optional<double> hertz_unless_given = {});
  // A ROADM's, by whichever of its three keys the object itself has, or else the inherited one.
  std::optional<quality::PowerTarget> Target();
  std::optional<double> NumberIn(const Value& value, std::string_view key);

  // Fails if one of the keys is given.
  void RefuseUnmodelled(std::initializer_list<std::string_view> keys);
  // Fails if the key is given another value.
  void RefuseChanged(std::string_view key, double usual);
  void Fail(int line, const std::string& why);

  const absl::Status& status() const { return status_; }

 private:
  const Value& own_;
  const Value& inherited_;
  absl::Status status_;
};

}  // namespace lightpath
