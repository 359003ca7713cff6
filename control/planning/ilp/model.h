// A small modelling layer for integer programs, which knows no solver.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "control/base/ids.h"

namespace lightpath::planning::ilp {

using Variable = Id<struct VariableTag>;
using Values = IdVector<Variable, double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The name of a variable or a constraint, such as "c_3_0_17". It contains no text from the input,
// so it is safe in any file format.
struct Name {
  const char* family;
  std::array<int32_t, 3> indexes = {-1, -1, -1};

  template <class... Numbers>
  explicit Name(const char* name, Numbers... numbers) : family(name) {
    size_t next = 0;
    ((indexes[next++] = static_cast<int32_t>(numbers)), ...);
    static_cast<void>(next);
  }

  std::string ToString() const {
    std::string text = family;
    for (const int32_t index : indexes) {
      if (index >= 0) text += "_" + std::to_string(index);
    }
    return text;
  }
};

struct Term {
  Variable variable;
  double coefficient = 1;
};
// A linear expression. No variable may appear in it twice.
using Sum = std::vector<Term>;

// The counts are doubles, since those of a model that is refused can overflow an integer.
struct Size {
  double variables = 0;
  double constraints = 0;
  double terms = 0;

  // An estimate of the memory for the model and GLPK's search together.
  double megabytes() const {
    return (600 * variables + 800 * constraints + 150 * terms) / (1 << 20);
  }
};

// A minimisation problem. For Solve, only integer variables may have a cost, and it must be an
// integer.
class Model {
 public:
  struct Column {
    Name name;
    double lower;
    double upper;
    double cost;
    bool whole = true;
  };
  struct Row {
    Name name;
    double lower;
    double upper;
    Sum sum;
  };

  Variable Integer(Name name, double lower, double upper, double cost = 0) {
    return columns_.Add({name, lower, upper, cost});
  }
  Variable Real(Name name, double lower, double upper, double cost = 0) {
    has_reals_ = true;
    return columns_.Add({name, lower, upper, cost, false});
  }
  Variable Binary(Name name, double cost = 0) { return Integer(name, 0, 1, cost); }

  void SetCost(Variable variable, double cost) { columns_[variable].cost = cost; }

  void AtMost(Name name, Sum sum, double limit) {
    rows_.push_back({name, -kInfinity, limit, std::move(sum)});
  }
  void AtLeast(Name name, Sum sum, double limit) {
    rows_.push_back({name, limit, kInfinity, std::move(sum)});
  }
  void Equal(Name name, Sum sum, double value) {
    rows_.push_back({name, value, value, std::move(sum)});
  }

  const IdVector<Variable, Column>& columns() const { return columns_; }
  const std::vector<Row>& rows() const { return rows_; }
  Size size() const;

  // Whether the values satisfy every bound and constraint. There is no tolerance unless the model
  // has real variables.
  bool Admits(const Values& values) const;
  int64_t Cost(const Values& values) const;

 private:
  IdVector<Variable, Column> columns_;
  std::vector<Row> rows_;
  bool has_reals_ = false;
};

}  // namespace lightpath::planning::ilp
