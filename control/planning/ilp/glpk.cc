#include "control/planning/ilp/glpk.h"

#include <algorithm>
#include <cmath>
#include <exception>
#include <utility>
#include <vector>

#include <glpk.h>

#include "control/base/text.h"

namespace lightpath::planning::ilp {
namespace {

constexpr double kWhole = 1e-6;
// Far above the simplex method's error, and far below a real gap between whole numbers.
constexpr double kBoundTolerance = 1e-4;
constexpr int kIterationsAtOnce = 500;

int Index(Variable variable) { return static_cast<int>(variable.index()) + 1; }

int KindOf(double lower, double upper) {
  if (lower == upper) return GLP_FX;
  if (lower == -kInfinity) return GLP_UP;
  return upper == kInfinity ? GLP_LO : GLP_DB;
}

int64_t RoundUp(double bound) { return static_cast<int64_t>(std::ceil(bound - kBoundTolerance)); }

// The coefficients of a row or a column. GLPK counts from 1, so entry 0 is unused.
struct Entries {
  void Add(int index, double coefficient) {
    indexes.push_back(index);
    coefficients.push_back(coefficient);
  }
  void Set(decltype(&glp_set_mat_row) set, glp_prob* problem, int number) const {
    set(problem, number, static_cast<int>(indexes.size()) - 1, indexes.data(), coefficients.data());
  }

  std::vector<int> indexes{0};
  std::vector<double> coefficients{0};
};

// GLPK's environment for this thread, with a problem in it. GLPK aborts the process when its error
// hook returns, so the hook throws instead, and all of GLPK's memory is then freed at once.
class Environment {
 public:
  struct Failure : std::exception {};

  template <class Use>
  static absl::Status With(const Model& model, int memory_limit_mb, Use use) {
    Environment environment;
    try {
      if (memory_limit_mb > 0) glp_mem_limit(memory_limit_mb);
      return use(Load(model));
    } catch (const Failure&) {
      return absl::InternalError(
          "GLPK failed: " +
          Printable(environment.output_.substr(0, environment.output_.find("\nError detected"))));
    }
  }

  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

 private:
  Environment() {
    glp_term_out(GLP_OFF);  // It is switched on again for an error's message.
    glp_term_hook(
        [](void* output, const char* text) {
          *static_cast<std::string*>(output) += text;
          return 1;
        },
        &output_);
    glp_error_hook([](void*) { throw Failure(); }, nullptr);
  }
  ~Environment() { glp_free_env(); }

  static glp_prob* Load(const Model& model) {
    glp_prob* problem = glp_create_prob();
    if (!model.columns().empty()) glp_add_cols(problem, static_cast<int>(model.columns().size()));
    for (const Variable variable : model.columns().ids()) {
      const Model::Column& column = model.columns()[variable];
      glp_set_col_kind(problem, Index(variable), column.whole ? GLP_IV : GLP_CV);
      glp_set_col_bnds(problem, Index(variable), KindOf(column.lower, column.upper), column.lower,
                       column.upper);
      glp_set_obj_coef(problem, Index(variable), column.cost);
    }
    for (const Model::Row& row : model.rows()) {
      Entries entries;
      for (const auto& [variable, coefficient] : row.sum) entries.Add(Index(variable), coefficient);
      const int number = glp_add_rows(problem, 1);
      glp_set_row_bnds(problem, number, KindOf(row.lower, row.upper), row.lower, row.upper);
      entries.Set(glp_set_mat_row, problem, number);
    }
    return problem;
  }

  std::string output_;
};

class Solver {
 public:
  Solver(const Model& model, glp_prob* problem, const Hooks& hooks, WorkBudget& budget)
      : model_(model), problem_(problem), hooks_(hooks), budget_(budget) {
    const Size size = model.size();
    steps_per_iteration_ = static_cast<size_t>(size.variables + size.constraints + size.terms / 4);
  }

  absl::Status Run(const std::optional<Values>& start) {
    if (start && !Accept(*start))
      return absl::InternalError("the model rejects its own starting plan");
    glp_adv_basis(problem_, 0);
    const int status = Simplex(GLP_PRIMAL);
    if (status == GLP_NOFEAS) hooks_.on_bound(kInfeasible);
    if (status != GLP_OPT) return Verdict();
    bound_ = RoundUp(glp_get_obj_val(problem_));
    hooks_.on_bound(bound_);
    if (IsOver()) return absl::OkStatus();
    Dive();
    if (!IsOver() && Simplex(GLP_PRIMAL) == GLP_OPT) Branch();
    return Verdict();
  }

 private:
  bool IsOver() const { return cost_ <= bound_ || budget_.exhausted() || hooks_.satisfied(); }

  absl::Status Verdict() const {
    if (error_ == 0) return absl::OkStatus();
    return absl::InternalError(fmt::format("GLPK gave up, with error code {}", error_));
  }

  void Pay() {
    const int iterations = glp_get_it_cnt(problem_);
    budget_.Spend((1 + iterations - std::exchange(paid_for_, iterations)) * steps_per_iteration_);
  }

  // Runs the simplex method in slices, since GLPK cannot be interrupted inside one. Returns GLPK's
  // status, or GLP_UNDEF if it had to stop.
  int Simplex(int method) {
    glp_smcp parameters;
    glp_init_smcp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    parameters.meth = method;
    // Slices grow, because each one starts afresh in escaping a degenerate vertex.
    for (parameters.it_lim = kIterationsAtOnce; !IsOver();
         parameters.it_lim += parameters.it_lim / 2) {
      const int result = glp_simplex(problem_, &parameters);
      Pay();
      if (result == 0) return glp_get_status(problem_);
      if (result != GLP_EITLIM) error_ = result;
      if (error_ != 0) break;
    }
    return GLP_UNDEF;
  }

  Values Read(double (*get)(glp_prob*, int)) const {
    Values values(model_.columns().size());
    for (const Variable variable : values.ids()) values[variable] = get(problem_, Index(variable));
    return values;
  }

  bool Accept(Values values) {
    for (const Variable variable : values.ids()) {
      if (model_.columns()[variable].whole) values[variable] = std::round(values[variable]);
    }
    if (!model_.Admits(values)) return false;
    if (model_.Cost(values) < cost_) {
      cost_ = model_.Cost(values);
      best_ = std::move(values);
      hooks_.on_solution(best_);
    }
    return true;
  }

  void Bound(Variable variable, double lower, double upper) {
    glp_set_col_bnds(problem_, Index(variable), KindOf(lower, upper), lower, upper);
  }

  // A diving heuristic. It rounds up the variable with the largest fraction and solves again, until
  // all are whole. If rounding up leaves no better solution, it rounds down. GLPK's own branching
  // is slow to find solutions to these symmetric models.
  void Dive() {
    IdVector<Variable, Model::Column> limits = model_.columns();
    const auto promising = [&] {
      return Simplex(GLP_DUALP) == GLP_OPT && RoundUp(glp_get_obj_val(problem_)) < cost_;
    };
    for (bool going = true; going;) {
      const Values values = Read(glp_get_col_prim);
      Variable chosen;
      double nearest = kWhole;
      for (const Variable variable : values.ids()) {
        const double fraction = values[variable] - std::floor(values[variable] + kWhole);
        if (limits[variable].whole && limits[variable].cost == 0 && fraction > nearest) {
          chosen = variable;
          nearest = fraction;
        }
      }
      if (!chosen.valid()) {
        Values whole = values;
        for (const Variable variable : whole.ids()) {
          if (limits[variable].whole) whole[variable] = std::ceil(whole[variable] - kWhole);
        }
        Accept(std::move(whole));
        break;
      }
      Model::Column& limit = limits[chosen];
      Bound(chosen, std::ceil(values[chosen]), limit.upper);
      if (promising()) {
        limit.lower = std::ceil(values[chosen]);
      } else {
        limit.upper = std::floor(values[chosen]);
        Bound(chosen, limit.lower, limit.upper);
        going = promising();
      }
    }
    for (const Variable variable : limits.ids()) {
      Bound(variable, model_.columns()[variable].lower, model_.columns()[variable].upper);
    }
  }

  void Branch() {
    glp_iocp parameters;
    glp_init_iocp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    parameters.cb_info = this;
    parameters.cb_func = [](glp_tree* tree, void* self) {
      static_cast<Solver*>(self)->OnNode(tree);
    };
    const int result = glp_intopt(problem_, &parameters);
    const int status = glp_mip_status(problem_);
    const bool sound = (status != GLP_OPT && status != GLP_FEAS) || Accept(Read(glp_mip_col_val));
    if (result == 0 && sound) hooks_.on_bound(cost_);
    if (result != 0 && result != GLP_ESTOP) error_ = result;
  }

  void OnNode(glp_tree* tree) {
    const int reason = glp_ios_reason(tree);
    if (reason == GLP_IBINGO) Accept(Read(glp_mip_col_val));
    if (reason == GLP_IHEUR && cost_ != kInfeasible && !std::exchange(started_, true)) {
      std::vector<double> from_one(1);
      from_one.insert(from_one.end(), best_.begin(), best_.end());
      glp_ios_heur_sol(tree, from_one.data());
    }
    if (reason == GLP_ISELECT) {
      Pay();
      const double least = glp_ios_node_bound(tree, glp_ios_best_node(tree));
      if (least > static_cast<double>(bound_))
        hooks_.on_bound(bound_ = std::min(RoundUp(least), cost_));
    }
    if (IsOver()) glp_ios_terminate(tree);
  }

  const Model& model_;
  glp_prob* const problem_;
  const Hooks& hooks_;
  WorkBudget& budget_;
  size_t steps_per_iteration_;
  int paid_for_ = 0;
  int error_ = 0;
  bool started_ = false;
  Values best_;
  int64_t cost_ = kInfeasible;
  int64_t bound_ = std::numeric_limits<int64_t>::min();
};

class Relaxation final : public Lp {
 public:
  Relaxation(glp_prob* problem, WorkBudget& budget) : problem_(problem), budget_(budget) {}

  absl::Status Solve() override {
    glp_smcp parameters;
    glp_init_smcp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    int result = GLP_EITLIM;
    for (parameters.it_lim = kIterationsAtOnce; result == GLP_EITLIM;
         parameters.it_lim += parameters.it_lim / 2) {
      if (budget_.exhausted())
        return absl::CancelledError("the LP was not solved within the limit");
      const int before = glp_get_it_cnt(problem_);
      result = glp_simplex(problem_, &parameters);
      budget_.Spend(static_cast<size_t>(1 + glp_get_it_cnt(problem_) - before) *
                    (glp_get_num_rows(problem_) + glp_get_num_nz(problem_) / 4));
    }
    if (result == 0 && glp_get_status(problem_) == GLP_OPT) return absl::OkStatus();
    return absl::InternalError(fmt::format("GLPK found no optimum, with error code {}", result));
  }

  double value(Variable variable) const override {
    return glp_get_col_prim(problem_, Index(variable));
  }
  double dual(size_t row) const override {
    return glp_get_row_dual(problem_, static_cast<int>(row) + 1);
  }

  size_t AddRow(const Sum& sum, double at_most) override {
    Entries entries;
    for (const auto& [variable, coefficient] : sum) entries.Add(Index(variable), coefficient);
    const int row = glp_add_rows(problem_, 1);
    glp_set_row_bnds(problem_, row, GLP_UP, 0, at_most);
    entries.Set(glp_set_mat_row, problem_, row);
    return row - 1;
  }

  Variable AddColumn(const std::map<size_t, double>& rows, double at_most) override {
    Entries entries;
    for (const auto& [row, coefficient] : rows) entries.Add(static_cast<int>(row) + 1, coefficient);
    const int column = glp_add_cols(problem_, 1);
    glp_set_col_bnds(problem_, column, KindOf(0, at_most), 0, at_most);
    entries.Set(glp_set_mat_col, problem_, column);
    return Variable(column - 1);
  }

 private:
  glp_prob* const problem_;
  WorkBudget& budget_;
};

}  // namespace

absl::Status WithLp(const Model& model, WorkBudget& budget,
                    const std::function<absl::Status(Lp&)>& use) {
  return Environment::With(model, 0, [&](glp_prob* problem) {
    Relaxation relaxation(problem, budget);
    return use(relaxation);
  });
}

absl::Status Solve(const Model& model, const std::optional<Values>& start, const Hooks& hooks,
                   int memory_limit_mb, WorkBudget& budget) {
  return Environment::With(model, memory_limit_mb, [&](glp_prob* problem) {
    return Solver(model, problem, hooks, budget).Run(start);
  });
}

absl::Status WriteLp(const Model& model, const std::string& file) {
  return Environment::With(model, 0, [&](glp_prob* problem) {
    for (const Variable variable : model.columns().ids()) {
      glp_set_col_name(problem, Index(variable), model.columns()[variable].name.ToString().c_str());
    }
    for (size_t row = 0; row < model.rows().size(); ++row) {
      glp_set_row_name(problem, static_cast<int>(row) + 1,
                       model.rows()[row].name.ToString().c_str());
    }
    if (glp_write_lp(problem, nullptr, file.c_str()) == 0) return absl::OkStatus();
    return Invalid("cannot write {}", Quoted(file));
  });
}

}  // namespace lightpath::planning::ilp
