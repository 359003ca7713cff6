#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <vector>

#include "control/design/logical/topology.h"
#include "control/planning/common/work_budget.h"

namespace lightpath::design {

// What a lightpath between two nodes costs beside others, from 1 up. 0 if there can be none.
using LightpathCost = std::function<double(Ends)>;

// Searches for designs in which flows stay whole, by ruin and recreation under annealing. A step
// takes the flows off a few lightpaths round a node, drops those that are then empty, and puts the
// flows back one by one on the fewest hops, lighting lightpaths where they must.
//
// Beside the lightpaths it counts the capacity that flows use, since a design with room to spare is
// nearer to losing a lightpath.
class Regrooming {
 public:
  // The brief must outlive it.
  Regrooming(const Problem& problem, LightpathCost cost_of, uint64_t seed);

  // Cools over so many steps, from where it last stood, and returns the best design that it met.
  Design Anneal(int64_t steps, planning::WorkBudget& budget);

 private:
  using Chain = std::vector<int>;
  // A flow had that chain; or, without a flow, a lightpath was lit (-1) or had those ends (-2).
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
