#pragma once

#include <optional>

#include "control/planning/ilp/model.h"
#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// A problem as an integer program whose cost is the plan's score.
class Formulation {
 public:
  virtual ~Formulation() = default;

  const ilp::Model& model() const { return model_; }
  // Nothing if the model does not hold the plan.
  virtual std::optional<ilp::Values> ValuesOf(const Plan& plan) const = 0;
  virtual Plan PlanOf(const ilp::Values& values) const = 0;

 protected:
  ilp::Model model_;
};

}  // namespace lightpath::planning::rwa
