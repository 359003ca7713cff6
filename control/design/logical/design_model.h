#pragma once

#include <vector>

#include "control/design/problem/design.h"
#include "control/planning/ilp/model.h"

namespace lightpath::design {

// The logical half of Bandyopadhyay's FORM 3, 8, 9 and 10 ("Dissemination of Information in Optical
// Networks"), as one integer program. A variable b lights one of the parallel lightpaths that a
// pair of nodes may have, and x puts a flow on it. That makes about flows times nodes squared
// variables for each parallel lightpath, so it is for four or five nodes.
//
// The physical half is left to PhysicalLayer. A topology that cannot be lit is ruled out with
// Forbid.
class DesignModel {
 public:
  static planning::ilp::Size SizeFor(const Problem& problem);
  // The problem must outlive it.
  explicit DesignModel(const Problem& problem);

  const planning::ilp::Model& model() const { return model_; }
  // The lowest score that a solution with this cost in the model can have.
  double ScoreOf(int64_t cost) const;
  // If flows may be split, the design has no paths, and an LP must route them.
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
