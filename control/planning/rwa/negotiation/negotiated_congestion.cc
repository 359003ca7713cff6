#include "control/planning/rwa/negotiation/negotiated_congestion.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "control/planning/common/shuffle.h"
#include "control/planning/rwa/instance/first_fit_table.h"

namespace lightpath::planning::rwa {
namespace {

// In units of one hop's cost.
constexpr int kPenalty = 2;
constexpr int kMaxHistoryCost = 30;
constexpr double kHistoryDecay = 0.4;
constexpr double kLowestFloor = 0.3;
constexpr double kHighestFloor = 10;
// The most that one hop may cost, in the units of a lane.
constexpr int kFinestHopCost = 200;
// One lightpath in so many is rerouted each round although it has no clash. That frees spectrum for
// others, and fills gaps.
constexpr size_t kRandomRerouteRatio = 64;
// The occupant of a cell that is reserved or fixed.
constexpr uint32_t kBlocker = UINT32_MAX;

}  // namespace

NegotiatedCongestion::NegotiatedCongestion(const Instance& instance,
                                           const std::vector<Candidates>& candidates, uint64_t seed)
    : instance_(instance),
      candidates_(candidates),
      random_(seed * 0x9e3779b97f4a7c15 + 1),
      assignments_(instance.size()),
      loads_(instance.network().arc_count()),
      floors_(loads_.size()) {
  for (const Commodity& commodity : instance.commodities()) {
    for (const size_t i : commodity.members) {
      assignments_[i].commodity = instance.IndexOf(commodity);
      assignments_[i].two_way = commodity.two_way;
    }
  }
  for (uint32_t i = 0; i < assignments_.size(); ++i) Place(i);

  // Costs have 15 bits, so long routes need a coarser unit.
  ShortestPaths hops(instance.network());
  double reach = 1;
  if (instance.size() > 0)
    hops.From(instance.commodities().front().source, Lengths(instance.network().arc_count(), 1),
              false);
  for (const NodeId node : instance.network().nodes()) {
    if (instance.size() > 0 && hops.distance(node) < kFar)
      reach = std::max(reach, hops.distance(node));
  }
  const bool two_way = std::ranges::any_of(assignments_, &Assignment::two_way);
  hop_cost_ = static_cast<uint16_t>(
      std::clamp(kUnreached / (reach * (two_way ? 16 : 8)), 2.0, double{kFinestHopCost}));
  rule_ = {.decay = static_cast<uint16_t>(std::ceil(kHistoryDecay * hop_cost_)),
           .ceiling = static_cast<uint16_t>(kMaxHistoryCost * hop_cost_),
           .penalty = static_cast<uint16_t>(kPenalty * hop_cost_)};
  std::ranges::fill(floors_, hop_cost_);
  static_assert((kMaxHistoryCost + kPenalty * CostRule::kOccupantsCharged) * kFinestHopCost <=
                kMaxCellCost);
}

void NegotiatedCongestion::SetSchedule(Schedule schedule) {
  rule_.increment =
      static_cast<uint16_t>(std::max(1.0, std::round(schedule.history_rate * hop_cost_)));
  steepness_ = schedule.steepness;
}

uint32_t NegotiatedCongestion::Random(size_t bound) {
  random_ ^= random_ << 13;
  random_ ^= random_ >> 7;
  random_ ^= random_ << 17;
  return (random_ >> 32) * bound >> 32;
}

void NegotiatedCongestion::SetTarget(int channels, size_t unserved, WorkBudget& budget) {
  may_be_unserved_ = unserved;
  if (channels == channels_) return;
  const bool first = channels_ == 0;
  Resize(channels);
  if (first) Redraw(2, budget);
  to_reroute_ = unserved_;
  Shuffle(to_reroute_, [&](size_t count) { return Random(count); });
  for (size_t i = 0; i < to_reroute_.size() && !budget.stopped(); ++i) Reroute(to_reroute_[i]);
  budget.Spend(std::exchange(steps_, 0));
}

// The old channel that each new one continues, or -1. Blocked cells tell channels apart, so where
// there are any, the channels keep their numbers.
std::vector<int> NegotiatedCongestion::KeepFullest(int channels) {
  std::vector<int> kept(channels_);
  std::iota(kept.begin(), kept.end(), 0);
  if (!instance_.any_blocked()) {
    std::vector<size_t> fill(channels_);
    for (const Assignment& assignment : assignments_) {
      if (assignment.channel >= 0) fill[assignment.channel] += assignment.arcs.size();
    }
    std::ranges::stable_sort(kept, std::greater<>(), [&](int channel) { return fill[channel]; });
  }
  kept.resize(channels, -1);
  return kept;
}

void NegotiatedCongestion::Resize(int channels) {
  const std::vector<int> kept = KeepFullest(channels);
  std::vector<int> renumbered(channels_, -1);
  const size_t arcs = instance_.network().arc_count();
  const size_t blocks = (channels + kLanes - 1) / kLanes;
  std::vector<Block> history_costs(arcs * blocks);
  std::ranges::fill(loads_, 0);
  occupants_.assign(history_costs.size(), {});
  owners_.assign(history_costs.size() * kLanes, 0);
  for (int channel = 0; channel < channels; ++channel) {
    if (kept[channel] >= 0) renumbered[kept[channel]] = channel;
  }
  for (const ArcId arc : IdRange<ArcId>(arcs)) {
    for (int channel = 0; channel < channels; ++channel) {
      const size_t cell = arc.index() * blocks * kLanes + channel;
      At(history_costs, cell) =
          kept[channel] >= 0 ? At(history_costs_, Cell(arc, kept[channel])) : floors_[arc.index()];
      if (!instance_.blocked().HasAny(arc, {static_cast<uint16_t>(channel), 1})) continue;
      At(history_costs, cell) = rule_.ceiling;
      At(occupants_, cell) = 1;
      owners_[cell] = kBlocker;
      ++loads_[arc.index()];
    }
  }
  channels_ = channels;
  blocks_ = blocks;
  history_costs_ = std::move(history_costs);
  costs_.resize(history_costs_.size());
  UpdateCosts({0, 0, rule_.ceiling, rule_.penalty}, floors_, blocks_, occupants_.data(),
              history_costs_.data(), costs_.data());
  start_.assign(blocks_, {});
  for (size_t lane = channels_; lane < blocks_ * kLanes; ++lane) At(start_, lane) = kUnreached;

  clashes_ = 0;
  unserved_.clear();
  for (uint32_t i = 0; i < assignments_.size(); ++i) {
    Assignment& assignment = assignments_[i];
    if (assignment.channel >= 0) assignment.channel = renumbered[assignment.channel];
    if (assignment.channel < 0) assignment.arcs.clear();
    Place(i);
  }
  steps_ += history_costs_.size() * kLanes;
}

void NegotiatedCongestion::Redraw(double slack, WorkBudget& budget) {
  Lengths lengths(instance_.network().arc_count());
  for (const ArcId arc : lengths.ids()) {
    for (int channel = 0; channel < channels_; ++channel)
      lengths[arc] += At(history_costs_, Cell(arc, channel));
  }
  const double mean =
      std::accumulate(lengths.begin(), lengths.end(), 0.0) / static_cast<double>(lengths.size());
  // The lengths follow the history costs only part of the way, or the corridors would oscillate.
  lengths_.resize(lengths.size(), 1);
  for (const ArcId arc : lengths.ids())
    lengths_[arc] = (lengths_[arc] + 0.3 + 0.7 * lengths[arc] / mean) / 2;
  // The extra tenth keeps whole numbers of hops from falling on the edge.
  DrawCorridors(instance_, lengths_, slack + 0.1, candidates_, budget, corridors_);
}

void NegotiatedCongestion::Round(WorkBudget& budget) {
  to_reroute_.clear();
  std::erase_if(suspects_, [&](uint32_t index) {
    Assignment& assignment = assignments_[index];
    assignment.suspect = false;
    ForCells(assignment, [&](size_t cell) { assignment.suspect |= At(occupants_, cell) > 1; });
    if (assignment.suspect) to_reroute_.push_back(index);
    return !assignment.suspect;
  });
  for (size_t i = 0; i <= assignments_.size() / kRandomRerouteRatio; ++i)
    to_reroute_.push_back(Random(assignments_.size()));
  const size_t too_many = clashes() - clashes_;
  for (size_t i = std::min(unserved_.size(), 16 * too_many); i > 0; --i)
    to_reroute_.push_back(unserved_[Random(unserved_.size())]);
  Shuffle(to_reroute_, [&](size_t count) { return Random(count); });

  for (size_t i = 0; i < to_reroute_.size() && clashes() > 0; ++i) {
    if (i + 3 < to_reroute_.size()) {
      __builtin_prefetch(&assignments_[to_reroute_[i + 3]]);
      __builtin_prefetch(&corridors_[assignments_[to_reroute_[i + 2]].commodity]);
      const Corridor::Step* steps =
          corridors_[assignments_[to_reroute_[i + 1]].commodity].steps.data();
      __builtin_prefetch(steps);
    }
    Reroute(to_reroute_[i]);
  }

  if (rounds_++ % 8 == 0) SetFloors();
  UpdateCosts(rule_, floors_, blocks_, occupants_.data(), history_costs_.data(), costs_.data());
  if (unserved_.size() != may_be_unserved_)
    unserved_cost_ += unserved_.size() > may_be_unserved_ ? rule_.increment : -rule_.increment;
  unserved_cost_ = std::clamp<int>(unserved_cost_, 0, kUnreached);
  budget.Spend(std::exchange(steps_, 0) + occupants_.size() + 100);
}

// The floors are scaled so that the average hop in use costs hop_cost_.
void NegotiatedCongestion::SetFloors() {
  constexpr double kMemory = 0.95;
  const double memory = fullness_.empty() ? 0 : kMemory;
  fullness_.resize(loads_.size());
  std::vector<double> weights(loads_.size());
  double used = 0;
  double weighed = 0;
  for (size_t arc = 0; arc < loads_.size(); ++arc) {
    fullness_[arc] = memory * fullness_[arc] + (1 - memory) * loads_[arc] / channels_;
    weights[arc] = std::exp(steepness_ * std::min(fullness_[arc], 1.1));
    used += fullness_[arc];
    weighed += weights[arc] * fullness_[arc];
  }
  for (size_t arc = 0; arc < loads_.size() && used > 0; ++arc) {
    const double floor = kLowestFloor + (1 - kLowestFloor) * weights[arc] * used / weighed;
    floors_[arc] = static_cast<uint16_t>(std::ceil(hop_cost_ * std::min(floor, kHighestFloor)));
  }
  steps_ += 4 * loads_.size();
}

void NegotiatedCongestion::Count(const Assignment& assignment, int change) {
  for (const ArcId arc : assignment.arcs)
    ForFibres(arc, assignment.two_way, [&](ArcId fibre) { loads_[fibre.index()] += change; });
}

void NegotiatedCongestion::Suspect(uint32_t index) {
  if (index != kBlocker && !std::exchange(assignments_[index].suspect, true))
    suspects_.push_back(index);
}

void NegotiatedCongestion::Place(uint32_t index) {
  Assignment& assignment = assignments_[index];
  if (assignment.channel < 0) {
    assignment.place = unserved_.size();
    unserved_.push_back(index);
  }
  Count(assignment, +1);
  ForCells(assignment, [&](size_t cell) {
    const uint16_t others = At(occupants_, cell)++;
    if (others > 0) {
      ++clashes_;
      Suspect(index);
    }
    if (others == 1) Suspect(owners_[cell]);
    owners_[cell] ^= index;
    At(costs_, cell) = rule_.Cost(At(history_costs_, cell), others + 1);
  });
}

void NegotiatedCongestion::RipUp(uint32_t index) {
  const Assignment& assignment = assignments_[index];
  if (assignment.channel < 0) {
    assignments_[unserved_.back()].place = assignment.place;
    unserved_[assignment.place] = unserved_.back();
    unserved_.pop_back();
  }
  Count(assignment, -1);
  ForCells(assignment, [&](size_t cell) {
    const uint16_t others = --At(occupants_, cell);
    if (others > 0) --clashes_;
    owners_[cell] ^= index;
    At(costs_, cell) = rule_.Cost(At(history_costs_, cell), others);
  });
}

void NegotiatedCongestion::Reroute(uint32_t index) {
  Assignment& assignment = assignments_[index];
  const Corridor& corridor = corridors_[assignment.commodity];
  if (corridor.steps.empty()) return;
  RipUp(index);
  // Its present route may lie outside a corridor that has since been redrawn.
  int present = assignment.channel < 0 ? INT32_MAX : 0;
  ForCells(assignment, [&](size_t cell) { present += At(costs_, cell); });

  if (distances_.size() < corridor.points * blocks_) distances_.resize(corridor.points * blocks_);
  const uint16_t best = Relax(corridor, assignment.two_way,
                              {blocks_, start_.data(), costs_.data(), distances_.data()});
  steps_ += corridor.steps.size() * (blocks_ + 1) / 2 + 20;

  const int unserved = unserved_cost_ + (unserved_.size() >= may_be_unserved_ ? rule_.penalty : 0);
  if (may_be_unserved_ > 0 && unserved < std::min<int>(best, present)) {
    assignment.channel = -1;
    assignment.arcs.clear();
  } else if (best <= present && best < kUnreached) {
    // It moves even to a place of equal cost, which keeps the search from standing still.
    assignment.channel = static_cast<int>(
        FindLane(&distances_[(corridor.points - 1) * blocks_], blocks_, best, Random(channels_)));
    TraceBack(assignment, corridor);
  }
  Place(index);
}

void NegotiatedCongestion::TraceBack(Assignment& assignment, const Corridor& corridor) {
  const auto distance = [&](size_t point) {
    return At(distances_, point * blocks_ * kLanes + assignment.channel);
  };
  assignment.arcs.clear();
  const Corridor::Step* step = corridor.steps.data() + corridor.steps.size();
  for (size_t point = corridor.points - 1; point != 0;) {
    if ((--step)->to != point) continue;
    int cost = 0;
    ForFibres(step->arc, assignment.two_way,
              [&](ArcId fibre) { cost += At(costs_, Cell(fibre, assignment.channel)); });
    if (distance(step->from) + cost != distance(point)) continue;
    assignment.arcs.push_back(step->arc);
    point = step->from;
  }
}

Plan NegotiatedCongestion::Repaired() const {
  FirstFitTable table(instance_);
  Plan plan(assignments_.size());
  std::vector<size_t> displaced;
  const auto path_of = [&](size_t i) {
    return Path(assignments_[i].arcs.rbegin(), assignments_[i].arcs.rend());
  };
  for (size_t i = 0; i < assignments_.size(); ++i) {
    plan[i] = OnChannel(path_of(i), assignments_[i].channel);
    if (table.IsFree(plan[i], assignments_[i].two_way)) {
      table.Take(plan[i], assignments_[i].two_way);
    } else {
      displaced.push_back(i);
    }
  }
  for (const size_t i : displaced) plan[i] = table.FirstFit(path_of(i), assignments_[i].two_way);
  return plan;
}

}  // namespace lightpath::planning::rwa
