#pragma once

#include <cstdint>
#include <vector>

#include <absl/container/inlined_vector.h>

#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/instance.h"
#include "control/planning/rwa/negotiation/corridor.h"
#include "control/planning/rwa/negotiation/cost_lanes.h"

namespace lightpath::planning::rwa {

// A plan in a fixed number of channels in which lightpaths may clash, and haggle until none does.
//
// A cell, which is one channel of one fibre, costs its price plus a penalty per occupant. In each
// round every clashing lightpath, and a few others, moves to its cheapest route and channel. Then
// prices rise where there is a clash, and fall where a cell is empty, down to a floor that follows
// how full the fibre is.
//
// If some may stay unserved, that is one more place to be, with a capacity and a price of its own.
class NegotiatedCongestion {
 public:
  // The workload and the candidates must outlive it. It starts with all unserved.
  NegotiatedCongestion(const Instance& instance, const std::vector<Candidates>& candidates,
                       uint64_t seed);

  // Lightpaths keep their places, and cells their prices, as far as they can.
  void SetTarget(int channels, size_t unserved, WorkBudget& budget);
  // Draws the corridors afresh, round the fibres that have become dear.
  void Redraw(double slack, WorkBudget& budget);
  struct Schedule {
    double history_rate;  // How fast a clash raises a price, as a share of a hop's cost per round.
    double steepness;  // A fibre's floor grows as exp(steepness * the share of it that is in use).
  };
  void SetSchedule(Schedule schedule);
  void Round(WorkBudget& budget);

  // 0 when the aim is met.
  size_t clashes() const {
    return clashes_ +
           (unserved_.size() > may_be_unserved_ ? unserved_.size() - may_be_unserved_ : 0);
  }
  // Without clashes: one side of each is moved to the lowest free channel, or else is not served.
  Plan Repaired() const;

 private:
  struct Assignment {
    uint32_t commodity = 0;
    int channel = -1;    // If it is served.
    uint32_t place = 0;  // In unserved_, if it is not.
    bool two_way = false;
    bool suspect = false;                 // In suspects_.
    absl::InlinedVector<ArcId, 10> arcs;  // From the destination back.
  };

  size_t Cell(ArcId arc, int channel) const { return arc.index() * blocks_ * kLanes + channel; }
  template <class Visit>
  void ForCells(const Assignment& assignment, Visit visit) const {
    for (const ArcId arc : assignment.arcs)
      ForFibres(arc, assignment.two_way,
                [&](ArcId fibre) { visit(Cell(fibre, assignment.channel)); });
  }

  uint32_t Random(size_t bound);
  void Resize(int channels);
  void SetFloors();
  std::vector<int> KeepFullest(int channels);
  void Count(const Assignment& assignment, int change);
  void Suspect(uint32_t index);
  void Place(uint32_t index);
  void RipUp(uint32_t index);
  void Reroute(uint32_t index);
  void TraceBack(Assignment& assignment, const Corridor& corridor);

  const Instance& instance_;
  const std::vector<Candidates>& candidates_;
  uint64_t random_;
  uint16_t hop_cost_ = 0;
  CostRule rule_{};
  std::vector<Corridor> corridors_;
  std::vector<Assignment> assignments_;

  int channels_ = 0;
  size_t blocks_ = 0;
  std::vector<Block> start_;
  std::vector<Block> distances_;
  // By cell. A blocked cell has an occupant that never leaves.
  std::vector<Block> occupants_;
  std::vector<Block> history_costs_;
  std::vector<Block> costs_;
  std::vector<uint32_t> owners_;  // The XOR of the occupants, which names a sole one.
  size_t clashes_ = 0;

  // By arc.
  Lengths lengths_;  // That the corridors were drawn under.
  std::vector<int> loads_;
  std::vector<double> fullness_;  // A running mean.
  std::vector<uint16_t> floors_;
  double steepness_ = 0;
  size_t rounds_ = 0;

  std::vector<uint32_t> unserved_;
  size_t may_be_unserved_ = 0;
  int unserved_cost_ = 0;

  std::vector<uint32_t> suspects_;  // All that clash, and some that no longer do.
  std::vector<uint32_t> to_reroute_;
  size_t steps_ = 0;
};

}  // namespace lightpath::planning::rwa
