#include "control/planning/rwa/negotiation/negotiated_congestion.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "control/planning/common/shuffle.h"
#include "control/planning/rwa/instance/first_fit_table.h"

namespace lightpath::planning::rwa {
namespace {

// In hops' costs.
constexpr int kPenalty = 2;
constexpr int kHighestPrice = 30;
constexpr double kFall = 0.4;
constexpr double kLowestFloor = 0.3;
constexpr double kHighestFloor = 10;
constexpr int kFinestHopCost = 200;
// One lightpath in so many moves each round without a clash, to make room or fill a hole.
constexpr size_t kBystanders = 64;
constexpr uint32_t kBlocker = UINT32_MAX;

}  // namespace

NegotiatedCongestion::NegotiatedCongestion(const Instance& instance,
                                           const std::vector<Candidates>& candidates, uint64_t seed)
    : instance_(instance),
      candidates_(candidates),
      random_(seed * 0x9e3779b97f4a7c15 + 1),
      seats_(instance.size()),
      loads_(instance.network().arc_count()),
      floors_(loads_.size()) {
  for (const Commodity& commodity : instance.commodities()) {
    for (const size_t i : commodity.members) {
      seats_[i].commodity = instance.IndexOf(commodity);
      seats_[i].two_way = commodity.two_way;
    }
  }
  for (uint32_t i = 0; i < seats_.size(); ++i) Place(i);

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
  const bool two_way = std::ranges::any_of(seats_, &Assignment::two_way);
  hop_cost_ = static_cast<uint16_t>(
      std::clamp(kUnreached / (reach * (two_way ? 16 : 8)), 2.0, double{kFinestHopCost}));
  rule_ = {.fall = static_cast<uint16_t>(std::ceil(kFall * hop_cost_)),
           .ceiling = static_cast<uint16_t>(kHighestPrice * hop_cost_),
           .penalty = static_cast<uint16_t>(kPenalty * hop_cost_)};
  std::ranges::fill(floors_, hop_cost_);
  static_assert((kHighestPrice + kPenalty * Repricing::kOccupantsCharged) * kFinestHopCost <=
                kMaxCellCost);
}

void NegotiatedCongestion::SetSchedule(Schedule temper) {
  rule_.rise = static_cast<uint16_t>(std::max(1.0, std::round(temper.pace * hop_cost_)));
  steepness_ = temper.steepness;
}

uint32_t NegotiatedCongestion::Random(size_t bound) {
  random_ ^= random_ << 13;
  random_ ^= random_ >> 7;
  random_ ^= random_ << 17;
  return (random_ >> 32) * bound >> 32;
}

void NegotiatedCongestion::Aim(int channels, size_t unserved, WorkBudget& budget) {
  may_be_unserved_ = unserved;
  if (channels == channels_) return;
  const bool first = channels_ == 0;
  Resize(channels);
  if (first) Redraw(2, budget);
  turns_ = unserved_;
  Shuffle(turns_, [&](size_t count) { return Random(count); });
  for (size_t i = 0; i < turns_.size() && !budget.stopped(); ++i) Reroute(turns_[i]);
  budget.Spend(std::exchange(steps_, 0));
}

// The old channel that each new one continues, or -1. Blocked cells tell channels apart, so where
// there are any, the channels keep their numbers.
std::vector<int> NegotiatedCongestion::KeepFullest(int channels) {
  std::vector<int> kept(channels_);
  std::iota(kept.begin(), kept.end(), 0);
  if (!instance_.any_blocked()) {
    std::vector<size_t> fill(channels_);
    for (const Assignment& seat : seats_) {
      if (seat.channel >= 0) fill[seat.channel] += seat.arcs.size();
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
  std::vector<Block> prices(arcs * blocks);
  std::ranges::fill(loads_, 0);
  occupants_.assign(prices.size(), {});
  owners_.assign(prices.size() * kLanes, 0);
  for (int channel = 0; channel < channels; ++channel) {
    if (kept[channel] >= 0) renumbered[kept[channel]] = channel;
  }
  for (const ArcId arc : IdRange<ArcId>(arcs)) {
    for (int channel = 0; channel < channels; ++channel) {
      const size_t cell = arc.index() * blocks * kLanes + channel;
      At(prices, cell) =
          kept[channel] >= 0 ? At(prices_, Cell(arc, kept[channel])) : floors_[arc.index()];
      if (!instance_.blocked().HasAny(arc, {static_cast<uint16_t>(channel), 1})) continue;
      At(prices, cell) = rule_.ceiling;
      At(occupants_, cell) = 1;
      owners_[cell] = kBlocker;
      ++loads_[arc.index()];
    }
  }
  channels_ = channels;
  blocks_ = blocks;
  prices_ = std::move(prices);
  costs_.resize(prices_.size());
  Reprice({0, 0, rule_.ceiling, rule_.penalty}, floors_, blocks_, occupants_.data(), prices_.data(),
          costs_.data());
  start_.assign(blocks_, {});
  for (size_t lane = channels_; lane < blocks_ * kLanes; ++lane) At(start_, lane) = kUnreached;

  clashes_ = 0;
  unserved_.clear();
  for (uint32_t i = 0; i < seats_.size(); ++i) {
    Assignment& seat = seats_[i];
    if (seat.channel >= 0) seat.channel = renumbered[seat.channel];
    if (seat.channel < 0) seat.arcs.clear();
    Place(i);
  }
  steps_ += prices_.size() * kLanes;
}

void NegotiatedCongestion::Redraw(double slack, WorkBudget& budget) {
  Lengths lengths(instance_.network().arc_count());
  for (const ArcId arc : lengths.ids()) {
    for (int channel = 0; channel < channels_; ++channel)
      lengths[arc] += At(prices_, Cell(arc, channel));
  }
  const double mean =
      std::accumulate(lengths.begin(), lengths.end(), 0.0) / static_cast<double>(lengths.size());
  // Following the prices only part of the way keeps the corridors from swinging to and fro.
  lengths_.resize(lengths.size(), 1);
  for (const ArcId arc : lengths.ids())
    lengths_[arc] = (lengths_[arc] + 0.3 + 0.7 * lengths[arc] / mean) / 2;
  // The extra tenth keeps whole numbers of hops from falling on the edge.
  DrawCorridors(instance_, lengths_, slack + 0.1, candidates_, budget, corridors_);
}

void NegotiatedCongestion::Round(WorkBudget& budget) {
  turns_.clear();
  std::erase_if(suspects_, [&](uint32_t index) {
    Assignment& seat = seats_[index];
    seat.suspect = false;
    ForCells(seat, [&](size_t cell) { seat.suspect |= At(occupants_, cell) > 1; });
    if (seat.suspect) turns_.push_back(index);
    return !seat.suspect;
  });
  for (size_t i = 0; i <= seats_.size() / kBystanders; ++i) turns_.push_back(Random(seats_.size()));
  const size_t too_many = clashes() - clashes_;
  for (size_t i = std::min(unserved_.size(), 16 * too_many); i > 0; --i)
    turns_.push_back(unserved_[Random(unserved_.size())]);
  Shuffle(turns_, [&](size_t count) { return Random(count); });

  for (size_t i = 0; i < turns_.size() && clashes() > 0; ++i) {
    if (i + 3 < turns_.size()) {
      __builtin_prefetch(&seats_[turns_[i + 3]]);
      __builtin_prefetch(&corridors_[seats_[turns_[i + 2]].commodity]);
      const Corridor::Step* steps = corridors_[seats_[turns_[i + 1]].commodity].steps.data();
      __builtin_prefetch(steps);
    }
    Reroute(turns_[i]);
  }

  if (rounds_++ % 8 == 0) SetFloors();
  Reprice(rule_, floors_, blocks_, occupants_.data(), prices_.data(), costs_.data());
  if (unserved_.size() != may_be_unserved_)
    unserved_price_ += unserved_.size() > may_be_unserved_ ? rule_.rise : -rule_.rise;
  unserved_price_ = std::clamp<int>(unserved_price_, 0, kUnreached);
  budget.Spend(std::exchange(steps_, 0) + occupants_.size() + 100);
}

// The floors are scaled so that the mean hop that is taken costs one unit.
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

void NegotiatedCongestion::Count(const Assignment& seat, int change) {
  for (const ArcId arc : seat.arcs)
    ForFibres(arc, seat.two_way, [&](ArcId fibre) { loads_[fibre.index()] += change; });
}

void NegotiatedCongestion::Suspect(uint32_t index) {
  if (index != kBlocker && !std::exchange(seats_[index].suspect, true)) suspects_.push_back(index);
}

void NegotiatedCongestion::Place(uint32_t index) {
  Assignment& seat = seats_[index];
  if (seat.channel < 0) {
    seat.place = unserved_.size();
    unserved_.push_back(index);
  }
  Count(seat, +1);
  ForCells(seat, [&](size_t cell) {
    const uint16_t others = At(occupants_, cell)++;
    if (others > 0) {
      ++clashes_;
      Suspect(index);
    }
    if (others == 1) Suspect(owners_[cell]);
    owners_[cell] ^= index;
    At(costs_, cell) = rule_.Cost(At(prices_, cell), others + 1);
  });
}

void NegotiatedCongestion::RipUp(uint32_t index) {
  const Assignment& seat = seats_[index];
  if (seat.channel < 0) {
    seats_[unserved_.back()].place = seat.place;
    unserved_[seat.place] = unserved_.back();
    unserved_.pop_back();
  }
  Count(seat, -1);
  ForCells(seat, [&](size_t cell) {
    const uint16_t others = --At(occupants_, cell);
    if (others > 0) --clashes_;
    owners_[cell] ^= index;
    At(costs_, cell) = rule_.Cost(At(prices_, cell), others);
  });
}

void NegotiatedCongestion::Reroute(uint32_t index) {
  Assignment& seat = seats_[index];
  const Corridor& corridor = corridors_[seat.commodity];
  if (corridor.steps.empty()) return;
  RipUp(index);
  // Its present route may lie outside a corridor that has since been redrawn.
  int present = seat.channel < 0 ? INT32_MAX : 0;
  ForCells(seat, [&](size_t cell) { present += At(costs_, cell); });

  if (distances_.size() < corridor.points * blocks_) distances_.resize(corridor.points * blocks_);
  const uint16_t best =
      Relax(corridor, seat.two_way, {blocks_, start_.data(), costs_.data(), distances_.data()});
  steps_ += corridor.steps.size() * (blocks_ + 1) / 2 + 20;

  const int unserved = unserved_price_ + (unserved_.size() >= may_be_unserved_ ? rule_.penalty : 0);
  if (may_be_unserved_ > 0 && unserved < std::min<int>(best, present)) {
    seat.channel = -1;
    seat.arcs.clear();
  } else if (best <= present && best < kUnreached) {
    // Moving between equally cheap places is what keeps the search from standing still.
    seat.channel = static_cast<int>(
        FindLane(&distances_[(corridor.points - 1) * blocks_], blocks_, best, Random(channels_)));
    TraceBack(seat, corridor);
  }
  Place(index);
}

void NegotiatedCongestion::TraceBack(Assignment& seat, const Corridor& corridor) {
  const auto distance = [&](size_t point) {
    return At(distances_, point * blocks_ * kLanes + seat.channel);
  };
  seat.arcs.clear();
  const Corridor::Step* step = corridor.steps.data() + corridor.steps.size();
  for (size_t point = corridor.points - 1; point != 0;) {
    if ((--step)->to != point) continue;
    int cost = 0;
    ForFibres(step->arc, seat.two_way,
              [&](ArcId fibre) { cost += At(costs_, Cell(fibre, seat.channel)); });
    if (distance(step->from) + cost != distance(point)) continue;
    seat.arcs.push_back(step->arc);
    point = step->from;
  }
}

Plan NegotiatedCongestion::Repaired() const {
  FirstFitTable table(instance_);
  Plan plan(seats_.size());
  std::vector<size_t> losers;
  const auto path_of = [&](size_t i) {
    return Path(seats_[i].arcs.rbegin(), seats_[i].arcs.rend());
  };
  for (size_t i = 0; i < seats_.size(); ++i) {
    plan[i] = OnChannel(path_of(i), seats_[i].channel);
    if (table.IsFree(plan[i], seats_[i].two_way)) {
      table.Take(plan[i], seats_[i].two_way);
    } else {
      losers.push_back(i);
    }
  }
  for (const size_t i : losers) plan[i] = table.FirstFit(path_of(i), seats_[i].two_way);
  return plan;
}

}  // namespace lightpath::planning::rwa
