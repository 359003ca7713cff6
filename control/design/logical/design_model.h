#pragma once

#include <vector>

#include "control/design/problem/design.h"
#include "control/planning/ilp/model.h"

namespace lightpath::design {

// The logical half of the textbook's FORM 3, 8, 9 and 10, as one integer program: b lights one of
// the parallel lightpaths that a pair may have, and x puts a flow on it. The physical half is left
// to the planner, whose verdicts come back through Forbid.
class DesignModel {
 public:
  static planning::ilp::Size SizeFor(const Problem& problem);
  // The brief must outlive it.
  explicit DesignModel(const Problem& problem);

  const planning::ilp::Model& model() const { return model_; }
  // The least lightpaths, uncarried traffic or congestion that go with the model's cost.
  double ScoreOf(int64_t cost) const;
  // Without the rides, if flows may be split.
  Design DesignOf(const planning::ilp::Values& values) const;
  // Rules out every design that has all of these lightpaths.
  void Forbid(const std::vector<Ends>& lightpaths);

 private:
  struct Candidate {
    Ends ends;
    planning::ilp::Variable lit;
    planning::ilp::Sum load;
  };
  struct Arc {
    int candidate;
    Ends ends;
    planning::ilp::Variable taken;
  };

  void ChooseLightpaths();
  void CountTransponders();
  void RouteFlow(size_t index);
  void LimitLoads();
  planning::ilp::Name Next(const char* family) { return planning::ilp::Name(family, serial_++); }

  const Problem& problem_;
  planning::ilp::Model model_;
  size_t serial_ = 0;
  double unit_ = 1;  // Mb/s in one of the model's units of traffic.
  std::vector<Candidate> candidates_;
  std::vector<std::vector<Arc>> arcs_;  // Of each flow.
};

}  // namespace lightpath::design
