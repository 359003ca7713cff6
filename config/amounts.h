#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath {

// Reads the numbers of one table, whichever mark it has for decimals and for thousands. Whether
// 1,234 is a thousand or not is told by the table's other numbers, so Notice them all first.
class Amounts {
 public:
  // That of its cells. Where it is the comma, a point is a decimal one, unless other cells have
  // decimal commas.
  explicit Amounts(char separator) : separator_(separator) {}

  void Notice(const std::string& cell);
  // INVALID_ARGUMENT, naming `what`, unless it is certain, finite and not negative.
  absl::StatusOr<double> Read(std::string_view what, const std::string& cell) const;

 private:
  char separator_;
  bool decimal_points_ = false;
  bool decimal_commas_ = false;
};

}  // namespace lightpath
