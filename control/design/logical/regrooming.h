#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <vector>

#include "control/design/logical/topology.h"
#include "control/planning/common/work_budget.h"

namespace lightpath::design {

// The relative cost of a lightpath between two nodes, from 1 up. 0 if there can be none.
using LightpathCost = std::function<double(Ends)>;

// Searches for designs in which flows stay whole, by ruin and recreate (Schrimpf and others, 2000)
// under simulated annealing.
//
// A step takes the flows off a few lightpaths near one node, and tears down those that are then
// empty. It puts the flows back one by one on the fewest hops, and lights lightpaths where it must.
// That costs about one breadth-first search for each flow.
//
// The energy counts the capacity that flows use as well as the lightpaths, since a design with
// spare capacity is closer to saving a lightpath.
class Regrooming {
 public:
  // The problem must outlive it.
  Regrooming(const Problem& problem, LightpathCost cost_of, uint64_t seed);

  // Cools over this many steps, starting from the last state. Returns the best design that it met.
  Design Anneal(int64_t steps, planning::WorkBudget& budget);

 private:
  using Chain = std::vector<int>;
  // An entry of the undo log. Either `flow` had `chain` before, or `flow` is kLit or kTornDown and
  // says what happened to `lightpath`.
  struct Change {
    int flow;
    Chain chain;
    int lightpath = 0;
    Ends ends;
  };

  size_t Below(size_t bound) { return random_() % bound; }
  double Uniform() { return static_cast<double>((random_() >> 11) + 1) * 0x1p-53; }
  double Energy() const;
  void Ruin(std::vector<int>& removed);
  void Recreate(std::vector<int>& removed);
  Chain ChainWithNew(const Flow& flow);
  int Light(Ends ends);
  void TearDown(int lightpath);
  void Move(int flow, Chain chain);
  void SetChain(int flow, Chain chain);
  void Undo();
  Design Present() const;

  const Problem& problem_;
  const LightpathCost cost_of_;
  std::mt19937_64 random_;
  Topology topology_;
  HopSearch search_;
  std::vector<Chain> chains_;  // Of each flow.
  std::vector<double> loads_;
  std::vector<std::vector<int>> flows_on_;
  std::vector<Change> changes_;
  double total_cost_ = 0;
  double used_ = 0;  // The sum of the loads.
  double uncarried_ = 0;
};

}  // namespace lightpath::design
