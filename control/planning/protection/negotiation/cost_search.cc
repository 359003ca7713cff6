#include "control/planning/protection/negotiation/cost_search.h"

#include <algorithm>

#include "control/optics/tuning.h"

namespace lightpath::planning::protection {
namespace {

// Relays are scarce, so one costs as much as many hops.
constexpr int kRelayCost = 16 * kHopCost;

}  // namespace

CostSearch::CostSearch(Occupancy& occupancy, const std::vector<Block>& history_costs,
                       std::minstd_rand& random)
    : occupancy_(occupancy),
      network_(occupancy.lightpath_index().network()),
      history_costs_(history_costs),
      random_(random),
      converters_(occupancy.lightpath_index().snapshot().conditions.converters),
      channels_(network_.grid().channels),
      closed_(network_.link_count()),
      costed_(occupancy.rows()),
      costs_(history_costs.size()),
      conflicting_backups_(history_costs.size()),
      scratch_(occupancy.blocks()),
      reached_(network_.node_count()),
      queued_(network_.node_count()),
      distances_(network_.node_count() * occupancy.blocks()) {
  rule_.blocking_count = Occupancy::kFixedWeight;
  SetWeights({});
}

void CostSearch::SetWeights(const CostWeights& weights) {
  rule_.penalty = weights.penalty;
  rule_.second_share = static_cast<uint16_t>(weights.second_share * UINT16_MAX);
  rule_.later_share = static_cast<uint16_t>(weights.later_share * UINT16_MAX);
}

void CostSearch::Open(const Demand& demand, RouteRole role, ServiceLevel level) {
  ++epoch_;
  ++cost_epoch_;
  demand_ = &demand;
  role_ = role;
  level_ = level;
  end_slot_.reset();
  same_mode_as_.reset();
  blocks_ = (channels_ + kLanes - 1) / kLanes;
  for (const RiskId risk : demand.avoid) Close(risk);
  for (const uint32_t cell : conflicting_cells_) At(conflicting_backups_, cell) = 0;
  conflicting_cells_.clear();

  const ReservationKind kind = ReservationKindOf(demand.sharing.protection, role);
  for (size_t i = 0; i < rule_.clashes_with.size(); ++i) {
    rule_.clashes_with[i] = MayOverlap(kind, static_cast<ReservationKind>(i)) ? 0 : UINT16_MAX;
  }
}

void CostSearch::OpenWorking(const Demand& demand) {
  Open(demand, RouteRole::kWorking, ServiceLevel::kFull);
  for (const RiskId risk : demand.avoid_unless_backup) Close(risk);
}

void CostSearch::OpenBackup(const Demand& demand, ServiceLevel level, const Route& working) {
  Open(demand, RouteRole::kBackup, level);
  if (NeedsOneTuning(demand.retuning)) {
    end_slot_ = working.front().slot;
    if (demand.heeds_quality() && !LacksQuality(network_, demand, working)) same_mode_as_ = working;
  }
  for (const Hop& hop : working) {
    closed_[LinkOf(hop.arc)] = epoch_;
    for (const RiskId group : network_.GroupsOf(LinkOf(hop.arc))) Close(group);
    if (hop.relay.valid()) {
      conflicting_cells_.push_back(occupancy_.RowOf(ForwardArc(hop.relay.shelf())) *
                                       occupancy_.blocks() * kLanes +
                                   hop.relay.unit());
      At(conflicting_backups_, conflicting_cells_.back()) = Occupancy::kFixedWeight;
    }
    if (demand.sharing.node_diverse && &hop != &working.back()) {
      Close(network_.RiskOf(network_.head(hop.arc)));
    }
  }
  if (!BackupsShareAcrossRisks(demand.sharing.protection)) return;
  occupancy_.ForConflictingBackups(
      working, demand.sharing, [&](std::span<const uint32_t> cells, uint16_t weight) {
        for (const uint32_t cell : cells) At(conflicting_backups_, cell) += weight;
        conflicting_cells_.insert(conflicting_cells_.end(), cells.begin(), cells.end());
      });
  steps_ += conflicting_cells_.size() / 2;
}

void CostSearch::Close(RiskId risk) {
  for (const LinkId link : network_.LinksOf(risk)) closed_[link] = epoch_;
}

bool CostSearch::IsClosed(LinkId link) const {
  return closed_[link] == epoch_ ||
         !IsOpen(occupancy_.lightpath_index().snapshot().conditions.restrictions[link], role_,
                 level_);
}

void CostSearch::SetWidth(uint16_t width) {
  if (std::exchange(width_, width) != width) ++cost_epoch_;
}

void CostSearch::ComputeRowCosts(size_t row, size_t blocks, Block* costs) const {
  const size_t at = row * occupancy_.blocks();
  const auto table = [&](ReservationKind kind) { return occupancy_.occupants(kind) + at; };
  ComputeCellCosts(rule_,
                   {table(ReservationKind::kExclusive), table(ReservationKind::kExtraTraffic),
                    table(ReservationKind::kDedicated), table(ReservationKind::kShared)},
                   &conflicting_backups_[at], &history_costs_[at], blocks, costs);
}

// Turns the costs of cells into those of the slots that start at them. They are divided by the
// demand's narrowest width, so that the cost of a long, wide route still fits a lane.
void CostSearch::Widen(Block* costs) const {
  const auto cell = [&](int lane) -> int64_t {
    return lane < channels_ && At(costs, lane) < kUnreached
               ? At(costs, lane)
               : int64_t{kUnreached} * Grid::kMaxChannels;
  };
  int64_t sum = 0;
  for (int lane = 0; lane < width_; ++lane) sum += cell(lane);
  for (int lane = 0; lane < channels_; ++lane) {
    const int64_t cost = (sum + demand_->width - 1) / demand_->width;
    sum += cell(lane + width_) - cell(lane);
    At(costs, lane) = std::min<int64_t>(cost, kUnreached);
  }
}

// For each channel of the arc, the cost of a slot that starts there.
const Block* CostSearch::Costs(ArcId arc) {
  const size_t row = occupancy_.RowOf(arc);
  Block* costs = &costs_[row * occupancy_.blocks()];
  if (std::exchange(costed_[row], cost_epoch_) == cost_epoch_) return costs;
  ComputeRowCosts(row, blocks_, costs);
  if (demand_->sharing.two_way && !occupancy_.by_link()) {
    ComputeRowCosts(occupancy_.RowOf(Reverse(arc)), blocks_, scratch_.data());
    AddRow(scratch_.data(), blocks_, costs);
  }
  for (size_t lane = channels_; lane < blocks_ * kLanes; ++lane) At(costs, lane) = kUnreached;
  if (width_ > 1) Widen(costs);
  steps_ += (width_ > 1 ? 30 : 3) * blocks_;
  return costs;
}

// What the arc adds to each lane's distance. With converters, that is its cheapest channel.
const Block* CostSearch::Step(ArcId arc) {
  const Block* costs = Costs(arc);
  if (!converters_) return costs;
  const uint16_t least = LeastOf(costs, blocks_);
  for (Block& block : scratch_) block.lanes.fill(least);
  return scratch_.data();
}

// Ties are broken at random, which spreads the clashes. But under the goal of fewest moves nothing
// would pack the spectrum again, so the lowest channel is taken.
uint16_t CostSearch::Cheapest(const Block* row) {
  const bool first_fit = occupancy_.lightpath_index().snapshot().goal == WindowGoal::kFewestMoves;
  return static_cast<uint16_t>(
      FindLane(row, blocks_, LeastOf(row, blocks_), first_fit ? 0 : random_() % channels_));
}

bool CostSearch::Reaches(const Route& route, uint16_t width) const {
  if (!same_mode_as_) return ReachesWithin(network_, *demand_, width, route);
  const std::optional<Format> common = NarrowestFormat(network_, *demand_, *same_mode_as_, route);
  return common && common->width <= width;
}

int CostSearch::Find(int limit, Route& route) {
  if (end_slot_) {
    SetWidth(end_slot_->width);
    const int cost = FindAtWidth(limit, route);
    return cost < kUnreached && Reaches(route, width_) ? cost : kUnreached;
  }
  SetWidth(demand_->width);
  if (!demand_->limited()) return FindAtWidth(limit, route);
  int least = kUnreached;
  for (size_t i = 0; i < demand_->format_count(); ++i) {
    if (i > 0 && demand_->format(i).width == demand_->format(i - 1).width) continue;
    SetWidth(demand_->format(i).width);
    int cost = FindAtWidth(std::min(limit, least), candidate_);
    const std::optional<Format> format =
        cost < kUnreached ? NarrowestFormat(network_, *demand_, candidate_) : std::nullopt;
    if (format && format->width != width_) {
      for (Hop& hop : candidate_) hop.slot.width = format->width;
      cost = AssignChannels(candidate_);
    }
    if (!format || cost >= least) continue;
    least = cost;
    route = candidate_;
    if (format->width == demand_->format(i).width) break;
  }
  return least;
}

std::optional<Slot> CostSearch::CheapestCommonSlot(const Demand& demand, ServiceLevel level,
                                                   const Route& working) {
  for (size_t i = 0; i < demand.format_count(); ++i) {
    OpenWorking(demand);
    SetWidth(demand.format(i).width);
    if (!Reaches(working, width_)) continue;
    std::vector<Block> working_costs(blocks_);
    SumCosts(working, working_costs.data());
    OpenBackup(demand, level, working);
    end_slot_.reset();
    if (FindAtWidth(kUnreached, candidate_, working_costs.data()) < kUnreached &&
        Reaches(candidate_, width_)) {
      return candidate_.front().slot;
    }
  }
  return std::nullopt;
}

int CostSearch::FindAtWidth(int limit, Route& route, const Block* extra) {
  const NodeId source = demand_->source;
  const NodeId destination = demand_->destination;
  limit = std::min(limit, kUnreached - 1);
  reached_[source] = ++search_;
  std::fill_n(Distances(source), blocks_, Block());
  for (const routing::End end : {routing::End::kSource, routing::End::kDestination})
    AddEndCosts(end, Distances(source));
  if (extra != nullptr) AddRow(extra, blocks_, Distances(source));
  queue_.assign(1, source);
  for (size_t next = 0; next < queue_.size(); ++next) {
    const NodeId node = queue_[next];
    queued_[node] = 0;
    for (const ArcId arc : network_.ArcsFrom(node)) {
      const NodeId head = network_.head(arc);
      if (head == source || IsClosed(LinkOf(arc))) continue;
      const bool fresh = std::exchange(reached_[head], search_) != search_;
      const int least = RelaxRow(Distances(node), Step(arc), blocks_, fresh, Distances(head));
      steps_ += blocks_ + 2;
      if (least > limit) continue;
      if (head == destination) {
        limit = least;
      } else if (std::exchange(queued_[head], 1) == 0) {
        queue_.push_back(head);
      }
    }
  }
  if (reached_[destination] != search_ || LeastOf(Distances(destination), blocks_) > limit)
    return kUnreached;

  const uint16_t lane = Cheapest(Distances(destination));
  route.clear();
  for (NodeId node = destination; node != source; node = network_.tail(route.back().arc)) {
    const std::span<const ArcId> arcs = network_.ArcsFrom(node);
    // Trace the route back. Starting at a random arc breaks ties at random.
    for (size_t turn = random_();; ++turn) {
      const ArcId in = Reverse(arcs[turn % arcs.size()]);
      const NodeId tail = network_.tail(in);
      if (reached_[tail] != search_ || tail == destination || IsClosed(LinkOf(in)) ||
          At(Distances(tail), lane) + At(Step(in), lane) > At(Distances(node), lane)) {
        continue;
      }
      route.push_back({in, {converters_ ? Cheapest(Costs(in)) : lane, width_}});
      break;
    }
  }
  std::ranges::reverse(route);
  return CostOfCells(route);
}

// For each channel, the cost of the route's links if it has no relays.
void CostSearch::SumCosts(const Route& route, Block* totals) {
  std::fill_n(totals, blocks_, Block());
  for (const routing::End end : {routing::End::kSource, routing::End::kDestination})
    AddEndCosts(end, totals);
  for (const Hop& hop : route) AddRow(Step(hop.arc), blocks_, totals);
}

int CostSearch::AssignChannels(Route& route) {
  if (end_slot_) {
    if (!Reaches(route, end_slot_->width)) return kUnreached;
    for (Hop& hop : route) hop.slot.width = end_slot_->width;
  }
  SetWidth(route.front().slot.width);
  if (std::ranges::any_of(route, &Relay::valid, &Hop::relay)) {
    int cost = AssignChannelsWithRelays(route);
    if (cost == kUnreached || !NeedsOneTuning(demand_->retuning) || HasOneTuning(route))
      return cost;
    // The two ends would like different slots. One of them, at random, has its way.
    end_slot_ = (random_() % 2 == 0 ? route.front() : route.back()).slot;
    cost = AssignChannelsWithRelays(route);
    end_slot_.reset();
    return cost;
  }
  Block* totals = Distances(demand_->source);
  SumCosts(route, totals);
  if (LeastOf(totals, blocks_) == kUnreached) return kUnreached;
  const uint16_t lane = Cheapest(totals);
  for (Hop& hop : route) hop.slot = {converters_ ? Cheapest(Costs(hop.arc)) : lane, width_};
  return CostOf(route);
}

int CostSearch::CostOf(const Route& route) {
  if (route.empty()) return kUnreached;
  const int cost = CostOfCells(route);
  // A route that the lightpath has now may have lost its signal quality.
  const bool fails = cost < kUnreached && demand_->heeds_quality() && !Reaches(route, width_);
  return fails ? kUnreached : cost;
}

int CostSearch::CostOfCells(const Route& route) {
  SetWidth(route.front().slot.width);
  int cost = 0;
  for (const Hop& hop : route) {
    if (hop.slot.end() > channels_ || IsClosed(LinkOf(hop.arc))) return kUnreached;
    cost += At(Costs(hop.arc), hop.slot.channel);
    if (hop.relay.valid()) cost += kRelayCost + At(RelayCosts(hop.relay.shelf()), hop.relay.unit());
  }
  cost += EndCost(routing::End::kSource, route.front().slot.channel);
  cost += EndCost(routing::End::kDestination, route.back().slot.channel);
  return std::min<int>(cost, kUnreached);
}

}  // namespace lightpath::planning::protection
