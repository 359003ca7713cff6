#include "control/planning/protection/negotiation/cost_search.h"

#include <algorithm>

namespace lightpath::planning::protection {
namespace {

// A relay is worth a long detour.
constexpr int kRelayFare = 16 * kHopFare;

}  // namespace

FareSearch::FareSearch(Occupancy& occupancy, const std::vector<rwa::Block>& prices,
                       std::minstd_rand& random)
    : occupancy_(occupancy),
      network_(occupancy.lightpath_index().network()),
      prices_(prices),
      random_(random),
      converters_(occupancy.lightpath_index().snapshot().conditions.converters),
      channels_(network_.grid().channels),
      closed_(network_.link_count()),
      priced_(occupancy.rows()),
      fares_(prices.size()),
      rivals_(prices.size()),
      scratch_(occupancy.blocks()),
      reached_(network_.node_count()),
      queued_(network_.node_count()),
      distances_(network_.node_count() * occupancy.blocks()) {
  rule_.wall = Occupancy::kWall;
  SetWeights({});
}

void FareSearch::SetWeights(const CostWeights& weights) {
  rule_.penalty = weights.penalty;
  rule_.second_share = static_cast<uint16_t>(weights.second_share * UINT16_MAX);
  rule_.later_share = static_cast<uint16_t>(weights.later_share * UINT16_MAX);
}

void FareSearch::Open(const Demand& demand, RouteRole role, ServiceLevel form) {
  ++epoch_;
  ++pricing_;
  demand_ = &demand;
  role_ = role;
  form_ = form;
  blocks_ = (channels_ + rwa::kLanes - 1) / rwa::kLanes;
  for (const RiskId risk : demand.avoid) Close(risk);
  for (const uint32_t cell : rival_cells_) rwa::At(rivals_, cell) = 0;
  rival_cells_.clear();

  const ReservationKind kind = ReservationKindOf(demand.sharing.protection, role);
  for (size_t i = 0; i < rule_.clashes_with.size(); ++i) {
    rule_.clashes_with[i] = MayOverlap(kind, static_cast<ReservationKind>(i)) ? 0 : UINT16_MAX;
  }
}

void FareSearch::OpenWorking(const Demand& demand) {
  Open(demand, RouteRole::kWorking, ServiceLevel::kFull);
  for (const RiskId risk : demand.avoid_unless_backup) Close(risk);
}

void FareSearch::OpenBackup(const Demand& demand, ServiceLevel form, const Route& working) {
  Open(demand, RouteRole::kBackup, form);
  for (const Hop& hop : working) {
    closed_[LinkOf(hop.arc)] = epoch_;
    for (const RiskId group : network_.GroupsOf(LinkOf(hop.arc))) Close(group);
    if (hop.relay.valid()) {
      rival_cells_.push_back(occupancy_.RowOf(ForwardArc(hop.relay.shelf())) * occupancy_.blocks() *
                                 rwa::kLanes +
                             hop.relay.unit());
      rwa::At(rivals_, rival_cells_.back()) = Occupancy::kWall;
    }
    if (demand.sharing.node_diverse && &hop != &working.back()) {
      Close(network_.RiskOf(network_.head(hop.arc)));
    }
  }
  if (demand.sharing.protection != Protection::kShared) return;
  occupancy_.ForRivals(working, demand.sharing.node_diverse,
                       [&](std::span<const uint32_t> cells, uint16_t weight) {
                         for (const uint32_t cell : cells) rwa::At(rivals_, cell) += weight;
                         rival_cells_.insert(rival_cells_.end(), cells.begin(), cells.end());
                       });
  steps_ += rival_cells_.size() / 2;
}

void FareSearch::Close(RiskId risk) {
  for (const LinkId link : network_.LinksOf(risk)) closed_[link] = epoch_;
}

bool FareSearch::IsClosed(LinkId link) const {
  return closed_[link] == epoch_ ||
         !IsOpen(occupancy_.lightpath_index().snapshot().conditions.restrictions[link], role_,
                 form_);
}

void FareSearch::SetWidth(uint16_t width) {
  if (std::exchange(width_, width) != width) ++pricing_;
}

void FareSearch::PriceRow(size_t row, size_t blocks, rwa::Block* fares) const {
  const size_t at = row * occupancy_.blocks();
  const auto table = [&](ReservationKind kind) { return occupancy_.occupants(kind) + at; };
  PriceCells(rule_,
             {table(ReservationKind::kExclusive), table(ReservationKind::kExtraTraffic),
              table(ReservationKind::kDedicated), table(ReservationKind::kShared)},
             &rivals_[at], &prices_[at], blocks, fares);
}

// From the fares of cells to those of slots. They are divided by the demand's narrowest width, so
// that long routes of wide slots still fit a lane.
void FareSearch::Widen(rwa::Block* fares) const {
  const auto cell = [&](int lane) -> int64_t {
    return lane < channels_ && rwa::At(fares, lane) < rwa::kUnreached
               ? rwa::At(fares, lane)
               : int64_t{rwa::kUnreached} * Grid::kMaxChannels;
  };
  int64_t sum = 0;
  for (int lane = 0; lane < width_; ++lane) sum += cell(lane);
  for (int lane = 0; lane < channels_; ++lane) {
    const int64_t fare = (sum + demand_->width - 1) / demand_->width;
    sum += cell(lane + width_) - cell(lane);
    rwa::At(fares, lane) = std::min<int64_t>(fare, rwa::kUnreached);
  }
}

// What it costs to start the slot on each channel of the arc.
const rwa::Block* FareSearch::Fares(ArcId arc) {
  const size_t row = occupancy_.RowOf(arc);
  rwa::Block* fares = &fares_[row * occupancy_.blocks()];
  if (std::exchange(priced_[row], pricing_) == pricing_) return fares;
  PriceRow(row, blocks_, fares);
  if (demand_->sharing.two_way && !occupancy_.by_link()) {
    PriceRow(occupancy_.RowOf(Reverse(arc)), blocks_, scratch_.data());
    AddRow(scratch_.data(), blocks_, fares);
  }
  for (size_t lane = channels_; lane < blocks_ * rwa::kLanes; ++lane)
    rwa::At(fares, lane) = rwa::kUnreached;
  if (width_ > 1) Widen(fares);
  steps_ += (width_ > 1 ? 30 : 3) * blocks_;
  return fares;
}

// What the arc adds to each lane's distance. With converters, that is its cheapest channel.
const rwa::Block* FareSearch::Step(ArcId arc) {
  const rwa::Block* fares = Fares(arc);
  if (!converters_) return fares;
  const uint16_t least = LeastOf(fares, blocks_);
  for (rwa::Block& block : scratch_) block.lanes.fill(least);
  return scratch_.data();
}

uint16_t FareSearch::Cheapest(const rwa::Block* row) {
  return static_cast<uint16_t>(
      rwa::FindLane(row, blocks_, LeastOf(row, blocks_), random_() % channels_));
}

int FareSearch::Find(int limit, Route& route) {
  SetWidth(demand_->width);
  if (demand_->reach == kAnyLength) return FindAtWidth(limit, route);
  int least = rwa::kUnreached;
  for (size_t i = 0; i < demand_->format_count(); ++i) {
    SetWidth(demand_->format(i).width);
    int fare = FindAtWidth(std::min(limit, least), candidate_);
    const std::optional<Format> format =
        fare < rwa::kUnreached ? demand_->NarrowestFor(LongestSegment(network_, candidate_))
                               : std::nullopt;
    if (format && format->width != width_) {
      for (Hop& hop : candidate_) hop.slot.width = format->width;
      fare = Retune(candidate_);
    }
    if (!format || fare >= least) continue;
    least = fare;
    route = candidate_;
    if (format->width == demand_->format(i).width) break;
  }
  return least;
}

int FareSearch::FindAtWidth(int limit, Route& route) {
  const NodeId source = demand_->source;
  const NodeId destination = demand_->destination;
  limit = std::min(limit, rwa::kUnreached - 1);
  reached_[source] = ++search_;
  std::fill_n(Distances(source), blocks_, rwa::Block());
  for (const routing::End end : {routing::End::kSource, routing::End::kDestination})
    AddEndFares(end, Distances(source));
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
    return rwa::kUnreached;

  const uint16_t lane = Cheapest(Distances(destination));
  route.clear();
  for (NodeId node = destination; node != source; node = network_.tail(route.back().arc)) {
    const std::span<const ArcId> arcs = network_.ArcsFrom(node);
    // Starting anywhere breaks ties at random.
    for (size_t turn = random_();; ++turn) {
      const ArcId in = Reverse(arcs[turn % arcs.size()]);
      const NodeId tail = network_.tail(in);
      if (reached_[tail] != search_ || tail == destination || IsClosed(LinkOf(in)) ||
          rwa::At(Distances(tail), lane) + rwa::At(Step(in), lane) >
              rwa::At(Distances(node), lane)) {
        continue;
      }
      route.push_back({in, {converters_ ? Cheapest(Fares(in)) : lane, width_}});
      break;
    }
  }
  std::ranges::reverse(route);
  return FareOf(route);
}

int FareSearch::Retune(Route& route) {
  SetWidth(route.front().slot.width);
  if (std::ranges::any_of(route, &Relay::valid, &Hop::relay)) return RetuneRelayed(route);
  rwa::Block* totals = Distances(demand_->source);
  std::fill_n(totals, blocks_, rwa::Block());
  for (const routing::End end : {routing::End::kSource, routing::End::kDestination})
    AddEndFares(end, totals);
  for (const Hop& hop : route) AddRow(Step(hop.arc), blocks_, totals);
  if (LeastOf(totals, blocks_) == rwa::kUnreached) return rwa::kUnreached;
  const uint16_t lane = Cheapest(totals);
  for (Hop& hop : route) hop.slot = {converters_ ? Cheapest(Fares(hop.arc)) : lane, width_};
  return FareOf(route);
}

int FareSearch::FareOf(const Route& route) {
  if (route.empty()) return rwa::kUnreached;
  SetWidth(route.front().slot.width);
  int fare = 0;
  for (const Hop& hop : route) {
    if (hop.slot.end() > channels_ || IsClosed(LinkOf(hop.arc))) return rwa::kUnreached;
    fare += rwa::At(Fares(hop.arc), hop.slot.channel);
    if (hop.relay.valid())
      fare += kRelayFare + rwa::At(RelayFares(hop.relay.shelf()), hop.relay.unit());
  }
  fare += EndFare(routing::End::kSource, route.front().slot.channel);
  fare += EndFare(routing::End::kDestination, route.back().slot.channel);
  return std::min<int>(fare, rwa::kUnreached);
}

}  // namespace lightpath::planning::protection
