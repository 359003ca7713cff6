#include "control/planning/protection/negotiation/improvements.h"

#include <algorithm>
#include <functional>
#include <map>
#include <tuple>
#include <utility>

#include "control/planning/common/shortest_paths.h"
#include "control/planning/common/shuffle.h"

namespace lightpath::planning::protection {
namespace {

// After this many lightpaths in a row could not be repaired, the rest of their rank are placed only
// where they clash with nothing.
constexpr int kMostFailures = 24;
// The penalty for a clash while negotiating, and one so high that any longer route is cheaper.
constexpr uint16_t kClashPenalty = 4 * kHopCost;
constexpr uint16_t kNoClashes = 40 * kHopCost;
// Any change costs this fraction of a change that moves the traffic.
constexpr int kMovesPerDisruption = 4;
// See CostWeights.
constexpr double kSecondShare = 0.2;
constexpr double kLaterShare = 0.05;

// Each step of intensity quarters the cost of moving traffic, and every second step halves the rate
// at which history costs rise.
PairNegotiation::Parameters PackingParameters(Intensity intensity) {
  constexpr int kFirstDisruptionCost = 8 * kHopCost;
  constexpr int kFirstIncrement = kHopCost / 3;
  constexpr int kLeastIncrement = 2;
  const int disruption_cost = kFirstDisruptionCost >> 2 * intensity;
  return {.weights = {kClashPenalty, kSecondShare, kLaterShare},
          .disruption_cost = disruption_cost,
          .move_cost = disruption_cost / kMovesPerDisruption,
          .history_increment = std::max(kLeastIncrement, kFirstIncrement >> intensity / 2)};
}

// In reroutes. See PairNegotiation::Negotiate.
int64_t PatienceFor(const PairNegotiation& negotiation, Intensity intensity) {
  constexpr int64_t kBase = 1000;
  constexpr int64_t kPerLightpath = 10;
  return (kBase + kPerLightpath * static_cast<int64_t>(negotiation.layout().size())) << intensity;
}

bool OneIn(PairNegotiation& negotiation, size_t odds) { return negotiation.Random(odds) == 0; }

// Ends an attempt, and returns `keep`.
bool Conclude(PairNegotiation& negotiation, bool keep) {
  if (keep) {
    negotiation.Keep();
  } else {
    negotiation.Undo();
  }
  negotiation.ResetHistory();
  return keep;
}

// The lightpaths to repair, ranked by deficit and priority. Within a rank the shortest come first,
// since they take the least spectrum from the others.
auto RanksOf(const PairNegotiation& negotiation, WorkBudget& budget) {
  const migration::MigrationState& origin = negotiation.occupancy().origin();
  const migration::LightpathIndex& lightpath_index = origin.lightpath_index();
  std::map<NodeId, std::vector<LightpathId>> by_source;
  for (const LightpathId id : lightpath_index.ids()) {
    if (negotiation.layout()[id].level == ServiceLevel::kFixed && !lightpath_index.immovable(id)) {
      by_source[lightpath_index.demand(id).source].push_back(id);
    }
  }
  std::map<std::pair<migration::Deficit, uint32_t>, std::multimap<double, LightpathId>,
           std::greater<>>
      ranks;
  ShortestPaths search(lightpath_index.network());
  const Lengths hops(lightpath_index.network().arc_count(), 1);
  for (const auto& [source, ids] : by_source) {
    search.From(source, hops, false);
    budget.Spend(search.steps());
    for (const LightpathId id : ids) {
      ranks[{origin.deficit(id), lightpath_index[id].request.priority}].emplace(
          search.distance(lightpath_index.demand(id).destination), id);
    }
  }
  return ranks;
}

// Places them all and negotiates once, which is quick when all of them fit.
bool RepairTogether(PairNegotiation& negotiation, const std::vector<LightpathId>& ids,
                    int64_t patience) {
  for (const LightpathId id : ids) negotiation.RipUp(id);
  const auto placed = [&](LightpathId id) { return negotiation.Reroute(id, ServiceLevel::kFull); };
  return Conclude(negotiation,
                  std::ranges::all_of(ids, placed) && negotiation.Negotiate(patience, true));
}

// Gives the lightpath the best of the levels that it can. Returns false only if it has routes and
// negotiation could not free them: one that has no route at all says nothing about how full the
// network is.
bool RepairOne(PairNegotiation& negotiation, LightpathId id, std::span<const ServiceLevel> levels,
               int64_t patience) {
  // Perturbation pays only in a long negotiation.
  constexpr int64_t kPerturbAbove = 100;
  bool unroutable = true;
  for (const ServiceLevel level : levels) {
    if (level >= negotiation.layout()[id].level) break;
    const bool placed = negotiation.Reroute(id, level);
    if (Conclude(negotiation, placed && negotiation.Negotiate(patience, patience > kPerturbAbove)))
      return true;
    unroutable = unroutable && !placed;
  }
  return unroutable;
}

// What MinimiseMoves may not make worse. Less is better.
std::tuple<int64_t, int, int> KeyOf(const Occupancy::Totals& totals, WindowGoal goal) {
  return {goal == WindowGoal::kFewestChannelLinks ? totals.channel_links : 0, totals.disruptions,
          totals.moves};
}

// Rips up a lightpath and some neighbours, and reroutes them in random order.
//
// The neighbours are the occupants of up to three slots on one link of its routes. The first slot
// is its own, and the others are random. If there is just that one, its history cost is raised, so
// that all who share it may give it up.
bool RerouteNeighbourhood(PairNegotiation& negotiation, LightpathId first) {
  constexpr size_t kWorkingRouteOdds = 4;  // Of drawing the hop from it, and not from the backup.
  constexpr size_t kExclusionOdds = 4;     // Of keeping the working route off one of its links.
  constexpr size_t kMostSlots = 3;
  const Occupancy& occupancy = negotiation.occupancy();
  const RoutePair routes = negotiation.layout()[first].routes;
  std::vector<LightpathId> ids{first};
  const auto add = [&](LightpathId id) {
    if (std::ranges::count(ids, id) == 0) ids.push_back(id);
  };
  const Route& route =
      routes[routes.backup.empty() || OneIn(negotiation, kWorkingRouteOdds) ? RouteRole::kWorking
                                                                            : RouteRole::kBackup];
  Hop hop = route[negotiation.Random(route.size())];
  hop.relay = {};
  const size_t slots = negotiation.Random(kMostSlots + 1);
  for (size_t i = 0; i < slots; ++i) {
    if (i > 0) hop.slot.channel = negotiation.Random(negotiation.channels() - hop.slot.width + 1);
    occupancy.ForCells({hop}, {.two_way = false}, [&](size_t cell) {
      occupancy.ForOccupants(cell, add);
      if (slots == 1) negotiation.AddHistory(cell, kHopCost);
    });
  }
  const LinkId excluded =
      OneIn(negotiation, kExclusionOdds)
          ? LinkOf(routes.working[negotiation.Random(routes.working.size())].arc)
          : LinkId();
  Shuffle(ids, [&](size_t count) { return negotiation.Random(count); });
  for (const LightpathId id : ids) negotiation.RipUp(id);
  return std::ranges::all_of(ids, [&](LightpathId id) {
    return negotiation.Reroute(id, negotiation.layout()[id].level,
                               id == first ? excluded : LinkId());
  });
}

}  // namespace

void RepairDeficits(PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget,
                    const std::function<void(Pause)>& on_pause) {
  const migration::MigrationState& origin = negotiation.occupancy().origin();
  PairNegotiation::Parameters parameters = PackingParameters(intensity);
  for (const auto& [rank, members] : RanksOf(negotiation, budget)) {
    std::vector<LightpathId> ids;
    for (const auto& [distance, id] : members) ids.push_back(id);
    // First place those that fit without a clash.
    parameters.weights.penalty = kNoClashes;
    negotiation.SetParameters(parameters);
    const std::array full{ServiceLevel::kFull};
    for (const LightpathId id : ids) {
      if (!budget.stopped()) RepairOne(negotiation, id, full, 0);
      on_pause(Pause::kBetweenLightpaths);
    }
    std::erase_if(ids, [&](LightpathId id) {
      return negotiation.layout()[id].level != ServiceLevel::kFixed;
    });

    if (!ids.empty()) on_pause(Pause::kBeforeNegotiation);
    negotiation.SetParameters(PackingParameters(intensity));
    if (ids.size() > 1 && RepairTogether(negotiation, ids, PatienceFor(negotiation, intensity)))
      continue;
    constexpr int kPatienceDivisor = 8;  // One lightpath gets less than all of them together.
    int failures = 0;
    for (const LightpathId id : ids) {
      const int64_t patience =
          failures < kMostFailures ? PatienceFor(negotiation, intensity) / kPatienceDivisor : 0;
      if (budget.stopped()) return;
      failures = RepairOne(negotiation, id, ServiceLevelsFor(origin, id), patience) && patience > 0
                     ? 0
                     : failures + 1;
      on_pause(Pause::kBetweenLightpaths);
    }
  }
}

int ChannelsUsed(const PairNegotiation& negotiation) {
  const Ledger& origin = negotiation.occupancy().origin().ledger();
  int top = 0;
  for (const LightpathId id : negotiation.layout().ids()) {
    const auto& [level, routes] = negotiation.layout()[id];
    top = std::max(
        {top, ChannelsUsed(routes),
         level == ServiceLevel::kFixed ? ChannelsUsed(origin[id][RouteRole::kDetour]) : 0});
  }
  return top;
}

bool FreeHighestChannel(PairNegotiation& negotiation, Intensity intensity) {
  const int channels = ChannelsUsed(negotiation) - 1;
  const Ledger& origin = negotiation.occupancy().origin().ledger();
  std::vector<LightpathId> ids;
  for (const LightpathId id : negotiation.layout().ids()) {
    const auto& [level, routes] = negotiation.layout()[id];
    if (level == ServiceLevel::kFixed &&
        std::max(ChannelsUsed(routes), ChannelsUsed(origin[id][RouteRole::kDetour])) > channels)
      return false;
    if (ChannelsUsed(routes) > channels) ids.push_back(id);
  }
  if (channels < 1) return false;
  negotiation.SetParameters(PackingParameters(intensity));
  negotiation.SetChannels(channels);
  const auto placed = [&](LightpathId id) {
    return negotiation.Reroute(id, negotiation.layout()[id].level);
  };
  if (std::ranges::all_of(ids, placed) &&
      negotiation.Negotiate(PatienceFor(negotiation, intensity), true)) {
    negotiation.Keep();
    return true;
  }
  negotiation.SetChannels(channels + 1);
  return Conclude(negotiation, false);
}

bool Shorten(PairNegotiation& negotiation, Intensity intensity, size_t most_moves,
             WorkBudget& budget) {
  constexpr size_t kBaseTries = 200;
  constexpr size_t kTriesPerLightpath = 4;
  constexpr size_t kStepsPerTry = 10;
  constexpr int kFirstCappedCost = 2 * kHopCost;
  // One try in three lets routes clash cheaply, and then negotiates briefly.
  constexpr size_t kCheapClashOdds = 3;
  constexpr uint16_t kCheapClash = kHopCost / 2;
  constexpr int64_t kPatience = 6;
  const Occupancy::Totals& totals = negotiation.occupancy().totals();
  const int64_t at_first = totals.channel_links;
  const size_t size = negotiation.layout().size();
  const bool capped = most_moves < size;
  negotiation.ResetHistory();
  const size_t all_tries = (kBaseTries + kTriesPerLightpath * size) << intensity;
  for (size_t tries = all_tries; size > 0 && tries > 0 && !budget.exhausted(); --tries) {
    const LightpathId id(negotiation.Random(size));
    budget.Spend(kStepsPerTry);
    if (negotiation.layout()[id].level == ServiceLevel::kFixed) continue;
    // If moves are limited, they are costly at first, so that the large gains get them.
    const int disruption_cost =
        capped ? 1 + static_cast<int>(kFirstCappedCost * tries / all_tries) : 1;
    // In half of the tries, joining a shared channel is all but free.
    const double share = kSecondShare * static_cast<double>(negotiation.Random(2));
    negotiation.SetParameters(
        {.weights = {OneIn(negotiation, kCheapClashOdds) ? kCheapClash : kNoClashes, share,
                     share / 2},
         .disruption_cost = disruption_cost});
    const Occupancy::Totals before = totals;
    const bool settled =
        RerouteNeighbourhood(negotiation, id) && negotiation.Negotiate(kPatience, false);
    const int64_t gain = before.channel_links - totals.channel_links;
    const int64_t move_charge =
        capped ? int64_t{disruption_cost} * (totals.moves - before.moves) : 0;
    Conclude(negotiation,
             settled && gain >= 0 && gain * kHopCost >= move_charge &&
                 std::cmp_less_equal(totals.moves, std::max<size_t>(most_moves, before.moves)));
  }
  return totals.channel_links < at_first;
}

void MinimiseMoves(PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget) {
  constexpr int kBasePatience = 12;
  constexpr Intensity kMostDoublings = 3;
  // A pass is idle unless it undoes more than one move in so many.
  constexpr int kIdleRatio = 100;
  const Occupancy& occupancy = negotiation.occupancy();
  const WindowGoal goal = occupancy.lightpath_index().snapshot().goal;
  const int disruption_cost = goal == WindowGoal::kFewestChannelLinks ? kHopCost / 4 : 4 * kHopCost;
  negotiation.ResetHistory();
  negotiation.SetParameters({.weights = {.penalty = kClashPenalty},
                             .disruption_cost = disruption_cost,
                             .move_cost = disruption_cost / kMovesPerDisruption,
                             .history_increment = kHopCost});
  for (int idle = 0; idle <= intensity && !budget.exhausted();) {
    const Occupancy::Totals at_first = occupancy.totals();
    for (const LightpathId id : negotiation.layout().ids()) {
      const auto& [level, routes] = negotiation.layout()[id];
      if (level == ServiceLevel::kFixed || occupancy.lit(id).empty() ||
          routes == occupancy.initial(id) || budget.exhausted())
        continue;
      for (const bool force : {false, true}) {
        const auto before = KeyOf(occupancy.totals(), goal);
        const bool placed =
            force ? negotiation.Force(id, occupancy.initial(id)) : negotiation.Reroute(id, level);
        const bool settled =
            placed &&
            negotiation.Negotiate(kBasePatience << std::min(intensity, kMostDoublings), false);
        const auto after = KeyOf(occupancy.totals(), goal);
        if (Conclude(negotiation, settled && after <= before) && routes == occupancy.initial(id))
          break;
      }
    }
    const int gained = at_first.disruptions + at_first.moves - occupancy.totals().disruptions -
                       occupancy.totals().moves;
    idle = gained > at_first.moves / kIdleRatio ? idle : idle + 1;
  }
}

}  // namespace lightpath::planning::protection
