#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "control/planning/protection/negotiation/cost_lanes.h"
#include "control/planning/protection/negotiation/occupancy.h"
#include "control/routing/available_spectrum.h"

namespace lightpath::planning::protection {

// The price of a cell that nobody has fought over.
inline constexpr uint16_t kHopCost = 64;

struct CostWeights {
  uint16_t penalty = 2 * kHopCost;  // For each clash.
  // The part of a cell's price that is paid to join one sharer there, and to join several.
  double second_share = 0;
  double later_share = 0;
};

// The cheapest route and channel for a lifted lightpath, clashes allowed. Every channel has a
// vector lane, and labels are corrected until none changes.
class CostSearch {
 public:
  // All must outlive it. The prices are a table of the seating's shape.
  CostSearch(Occupancy& occupancy, const std::vector<Block>& history_costs,
             std::minstd_rand& random);

  void SetWeights(const CostWeights& weights);
  void SetChannels(int channels) { channels_ = channels; }

  // One of these comes first, then any Close, and then the questions.
  void OpenWorking(const Demand& demand);
  void OpenBackup(const Demand& demand, ServiceLevel level, const Route& working);
  void Close(RiskId risk);

  // These give kUnreached where there is no way. Find heeds no constraint but what is to be
  // avoided, takes no relay, may miss a route that is in reach, and gives up on routes that cost
  // more than `limit`.
  int Find(int limit, Route& route);
  // Moves the route to its cheapest channels, and to the cheapest relays of the nodes where it has
  // them.
  int AssignChannels(Route& route);
  int CostOf(const Route& route);

  // Since the last call.
  size_t TakeSteps() { return std::exchange(steps_, 0); }

 private:
  void Open(const Demand& demand, RouteRole role, ServiceLevel level);
  bool IsClosed(LinkId link) const;
  void SetWidth(uint16_t width);
  void ComputeRowCosts(size_t row, size_t blocks, Block* costs) const;
  void Widen(Block* costs) const;
  int FindAtWidth(int limit, Route& route);
  const Block* Costs(ArcId arc);
  const Block* Step(ArcId arc);
  Block* Distances(NodeId node) { return &distances_[node.index() * occupancy_.blocks()]; }
  uint16_t Cheapest(const Block* row);

  // In fare_relays.cc.
  void AddEndCosts(routing::End end, Block* row);
  int EndCost(routing::End end, uint16_t channel);
  const Block* RelayCosts(LinkId shelf);
  Relay CheapestLike(Relay relay, NodeId node);
  int AssignChannelsWithRelays(Route& route);

  Occupancy& occupancy_;
  const Network& network_;
  const std::vector<Block>& history_costs_;
  std::minstd_rand& random_;
  const bool converters_;
  CostRule rule_{};
  int channels_;

  const Demand* demand_ = nullptr;
  RouteRole role_ = RouteRole::kWorking;
  ServiceLevel level_ = ServiceLevel::kFull;
  size_t blocks_ = 0;  // That are in use.
  uint16_t width_ = 1;

  // An entry counts only if it equals epoch_, so that Open has little to clear.
  uint64_t epoch_ = 0;
  IdVector<LinkId, uint64_t> closed_;
  uint64_t cost_epoch_ = 0;  // The same for costed_, which also depends on the width.
  std::vector<uint64_t> costed_;
  std::vector<Block> costs_;
  std::vector<Block> conflicting_backups_;
  std::vector<uint32_t> conflicting_cells_;
  std::vector<Block> scratch_;

  uint64_t search_ = 0;
  IdVector<NodeId, uint64_t> reached_;
  IdVector<NodeId, uint8_t> queued_;
  std::vector<NodeId> queue_;
  std::vector<Block> distances_;
  Route candidate_;
  size_t steps_ = 0;
};

}  // namespace lightpath::planning::protection
