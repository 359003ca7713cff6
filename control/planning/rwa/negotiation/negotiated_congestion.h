// Negotiated congestion for unprotected lightpaths, after PathFinder (McMurchie and Ebeling, 1995).
//
// The number of channels is fixed, and lightpaths may clash. A cell, which is one channel of one
// fibre, costs its history cost plus a penalty for each occupant. In each round every lightpath
// that clashes, and a few others, is ripped up and rerouted on its cheapest route and channel. The
// history cost then rises on each cell that has a clash.
//
// Unlike in PathFinder, it also decays on each empty cell, down to a floor that rises with the
// fibre's load. If some lightpaths may stay unserved, being unserved is one more resource, with a
// capacity and a history cost of its own.
//
// It assumes lightpaths one channel wide, and it is a heuristic: a failure proves nothing. A round
// costs one pass over a corridor for each lightpath rerouted, and one pass over all cells.
#pragma once

#include <cstdint>
#include <vector>

#include <absl/container/inlined_vector.h>

#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/instance.h"
#include "control/planning/rwa/negotiation/corridor.h"
#include "control/planning/rwa/negotiation/cost_lanes.h"

namespace lightpath::planning::rwa {

class NegotiatedCongestion {
 public:
  // The instance and the candidates must outlive it. At first all lightpaths are unserved.
  NegotiatedCongestion(const Instance& instance, const std::vector<Candidates>& candidates,
                       uint64_t seed);

  // Sets the number of channels, and how many lightpaths may stay unserved. Routes and history
  // costs are kept as far as possible.
  void SetTarget(int channels, size_t unserved, WorkBudget& budget);
  // Draws the corridors again, so that they avoid the fibres with high history costs.
  void Redraw(double slack, WorkBudget& budget);
  struct Schedule {
    double history_rate;  // What a clash adds to a history cost in a round, in hops.
    double steepness;  // A fibre's floor grows as exp(steepness * the share of it that is in use).
  };
  void SetSchedule(Schedule schedule);
  void Round(WorkBudget& budget);

  // 0 when the target is met.
  size_t clashes() const {
    return clashes_ +
           (unserved_.size() > may_be_unserved_ ? unserved_.size() - may_be_unserved_ : 0);
  }
  // The present plan made legal: one side of each clash moves to the lowest free channel, or is
  // left unserved.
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
  // The XOR of the occupants' indexes, which is the index of a sole occupant.
  std::vector<uint32_t> owners_;
  size_t clashes_ = 0;

  // By arc.
  Lengths lengths_;  // Those that the corridors were drawn under.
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
