#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <vector>

#include "control/planning/protection/negotiation/cost_lanes.h"
#include "control/planning/protection/negotiation/occupancy.h"
#include "control/routing/available_spectrum.h"

namespace lightpath::planning::protection {

// The cost of a cell that has never had a clash.
inline constexpr uint16_t kHopCost = 64;

struct CostWeights {
  uint16_t penalty = 2 * kHopCost;  // For each clash.
  // The fraction of a cell's history cost that is paid to share it with one other, and with
  // several.
  double second_share = 0;
  double later_share = 0;
};

// Finds the cheapest route and channel for a lightpath that has been ripped up. Clashes are
// allowed, at a cost.
//
// It is a label-correcting search (Bellman-Ford with a queue) with one label per channel at each
// node, relaxed in vector lanes. At worst it relaxes nodes times arcs rows, and usually each arc a
// few times. Costs have 15 bits, so a route that costs kUnreached or more is not found.
class CostSearch {
 public:
  // All must outlive it. `history_costs` has the shape of the occupancy's tables.
  CostSearch(Occupancy& occupancy, const std::vector<Block>& history_costs,
             std::minstd_rand& random);

  void SetWeights(const CostWeights& weights);
  void SetChannels(int channels) { channels_ = channels; }

  // A search starts with one of these two. Close may follow, and then any of the queries below.
  // If the demand needs one tuning, the backup is held to the working route's slot at both ends.
  std::optional<Route> same_mode_as_;  // The route must work in a mode in which this one does.
  void OpenWorking(const Demand& demand);
  void OpenBackup(const Demand& demand, ServiceLevel level, const Route& working);
  void Close(RiskId risk);

  // Each query returns a cost, which is kUnreached if there is no way.
  //
  // Find obeys only the constraints on what to avoid, and uses no relays. It may miss a route that
  // is within reach, and it gives up on routes that cost more than `limit`.
  int Find(int limit, Route& route);
  // Keeps the route's links, and chooses its cheapest channels. Where it has a relay, it takes the
  // cheapest of that kind at that node.
  int AssignChannels(Route& route);
  int CostOf(const Route& route);

  // For a demand that needs one tuning: the slot on which the path of `working`, which must have no
  // relays, and the best backup for it cost least together. It is of the narrowest format in which
  // a backup is found. This opens searches of its own.
  std::optional<Slot> CheapestCommonSlot(const Demand& demand, ServiceLevel level,
                                         const Route& working);

  // The work done since the last call.
  size_t TakeSteps() { return std::exchange(steps_, 0); }

 private:
  void Open(const Demand& demand, RouteRole role, ServiceLevel level);
  bool IsClosed(LinkId link) const;
  void SetWidth(uint16_t width);
  void ComputeRowCosts(size_t row, size_t blocks, Block* costs) const;
  void Widen(Block* costs) const;
  // `extra`, if given, is a row with a further cost for each channel.
  int FindAtWidth(int limit, Route& route, const Block* extra = nullptr);
  bool Reaches(const Route& route, uint16_t width) const;
  int CostOfCells(const Route& route);
  void SumCosts(const Route& route, Block* totals);
  const Block* Costs(ArcId arc);
  const Block* Step(ArcId arc);
  Block* Distances(NodeId node) { return &distances_[node.index() * occupancy_.blocks()]; }
  uint16_t Cheapest(const Block* row);

  // In cost_search_relays.cc.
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
  size_t blocks_ = 0;  // How many blocks of a row channels_ covers.
  uint16_t width_ = 1;
  std::optional<Slot> end_slot_;  // The slot that the route must have at both ends.

  // A link is closed if its entry equals epoch_, so that Open need not clear the table.
  uint64_t epoch_ = 0;
  IdVector<LinkId, uint64_t> closed_;
  // Likewise, a row of costs_ is up to date if its entry in costed_ equals this.
  uint64_t cost_epoch_ = 0;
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
