// A lower bound for RWA from its multicommodity flow relaxation, in which lightpaths may split and
// change channel.
//
// The bound is the flow problem's dual, which gives each arc a weight. Those weights are the
// certificate: anyone can check the bound from them, whatever found them.
#pragma once

#include <cstdint>
#include <vector>

#include "control/planning/common/shortest_paths.h"
#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/best_known.h"

namespace lightpath::planning::rwa {

// The bound that a certificate proves. See Solution.
int64_t BoundOf(const Instance& instance, const Certificate& certificate, WorkBudget& budget);

// Finds certificates by an exponential potential method, like that of Shahrokhi and Matula (1990)
// for concurrent flow.
//
// Each arc has the price exp(beta * overload). Each commodity shifts flow to its cheapest path
// until its paths have equal prices. As beta grows, the flow approaches the least congestion from
// above, while the prices prove a bound from below. A sweep costs one shortest-path tree per
// source.
class FlowBound {
 public:
  // Both must outlive it.
  FlowBound(const Instance& instance, BestKnown& best_known);

  // Runs until the flow and the bound are within `gap`, or the flow shows that no higher bound
  // exists.
  void Improve(double gap, WorkBudget& budget);

 private:
  struct Share {
    Path path;  // Empty for the share that is not served.
    double flow;
  };

  double Overload(ArcId arc) const { return loads_[arc] + blocked_[arc] - level_; }
  bool MeasureGap(double excess_cost);
  void Reprice();
  void Move(const Path& path, bool two_way, double flow);
  void Balance(const Commodity& commodity, Path cheapest);
  double Sweep(WorkBudget& budget);
  void Certify(WorkBudget& budget);

  const Instance& instance_;
  BestKnown& best_known_;
  const bool may_refuse_;
  ShortestPaths search_;
  std::vector<std::vector<Share>> shares_;  // By commodity.
  IdVector<ArcId, double> loads_;
  IdVector<ArcId, double> blocked_;
  Lengths prices_;
  IdVector<ArcId, int> marks_;
  double level_ = 0;  // The load that is priced at 1.
  double beta_ = 0;
  double upper_ = kFar;  // What the flow achieves.
  double lower_ = 0;
  int sweeps_ = 0;
};

}  // namespace lightpath::planning::rwa
