#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath {

// Reads the numbers of one table, whatever its decimal mark and its thousands separator. Whether
// "1,234" is above a thousand depends on the table's other numbers, so call Notice on every cell
// first.
class Amounts {
 public:
  // `separator` is the one between cells. If it is the comma, a point is a decimal point, unless
  // other cells have decimal commas.
  explicit Amounts(char separator) : separator_(separator) {}

  void Notice(const std::string& cell);
  // INVALID_ARGUMENT, naming `what`, unless the number is unambiguous, finite and not negative.
  absl::StatusOr<double> Read(std::string_view what, const std::string& cell) const;

 private:
  char separator_;
  bool decimal_points_ = false;
  bool decimal_commas_ = false;
};

}  // namespace lightpath
