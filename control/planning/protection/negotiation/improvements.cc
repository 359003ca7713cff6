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

// After so many in a row have found no room, the rest of their rank get no second try.
constexpr int kMostFailures = 24;
// A clash costs more than any detour.
constexpr uint16_t kNoClashes = 40 * kHopCost;

PairNegotiation::Parameters PackingParameters(Intensity intensity) {
  const int disruption_cost = 8 * kHopCost >> 2 * intensity;
  return {.weights = {.penalty = 4 * kHopCost, .second_share = 0.2, .later_share = 0.05},
          .disruption_cost = disruption_cost,
          .move_cost = disruption_cost / 4,
          .history_increment = std::max(2, kHopCost / 3 >> intensity / 2)};
}

int64_t PatienceFor(const PairNegotiation& negotiation, Intensity intensity) {
  return (1000 + 10 * static_cast<int64_t>(negotiation.layout().size())) << intensity;
}

bool Conclude(PairNegotiation& negotiation, bool keep) {
  if (keep) {
    negotiation.Keep();
  } else {
    negotiation.Undo();
  }
  negotiation.ResetHistory();
  return keep;
}

// The needy by rank, and within a rank the nearest first, since those take the least from others.
auto RanksOf(const PairNegotiation& negotiation, WorkBudget& budget) {
  const migration::MigrationState& origin = negotiation.occupancy().origin();
  const migration::LightpathIndex& lightpath_index = origin.lightpath_index();
  std::map<NodeId, std::vector<LightpathId>> by_source;
  for (const LightpathId id : lightpath_index.ids()) {
    if (negotiation.layout()[id].level == ServiceLevel::kFixed &&
        !lightpath_index[id].request.pinned) {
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

// Seats them all at once, which is quick where there is room for all.
bool RepairTogether(PairNegotiation& negotiation, const std::vector<LightpathId>& ids,
                    int64_t patience) {
  for (const LightpathId id : ids) negotiation.RipUp(id);
  const auto placed = [&](LightpathId id) { return negotiation.Reroute(id, ServiceLevel::kFull); };
  return Conclude(negotiation,
                  std::ranges::all_of(ids, placed) && negotiation.Negotiate(patience, true));
}

// Returns false if there are routes for it, and bargaining has not freed them.
bool RepairOne(PairNegotiation& negotiation, LightpathId id, std::span<const ServiceLevel> levels,
               int64_t patience) {
  bool unroutable = true;
  for (const ServiceLevel level : levels) {
    if (level >= negotiation.layout()[id].level) break;
    const bool placed = negotiation.Reroute(id, level);
    if (Conclude(negotiation, placed && negotiation.Negotiate(patience, patience > 100)))
      return true;
    unroutable = unroutable && !placed;
  }
  return unroutable;
}

std::tuple<int64_t, int, int, int64_t> KeyOf(const Occupancy::Totals& totals, WindowGoal goal) {
  return {goal == WindowGoal::kFewestChannelLinks ? totals.channel_links : 0, totals.disruptions,
          totals.moves, totals.channel_links};
}

// Lifts it, with those that share one of its backup's cells, which is made dear so that it may be
// given up, or with some that are on a link of its routes. Then seats them again.
bool RerouteNeighbourhood(PairNegotiation& negotiation, LightpathId first) {
  const Occupancy& occupancy = negotiation.occupancy();
  const RoutePair routes = negotiation.layout()[first].routes;
  std::vector<LightpathId> ids{first};
  const auto add = [&](LightpathId id) {
    if (std::ranges::count(ids, id) == 0) ids.push_back(id);
  };
  const Route& route =
      routes[routes.backup.empty() || negotiation.Random(4) == 0 ? RouteRole::kWorking
                                                                 : RouteRole::kBackup];
  Hop hop = route[negotiation.Random(route.size())];
  hop.relay = {};
  const size_t way = negotiation.Random(4);
  for (size_t i = 0; i < way; ++i) {
    if (way > 1 && i > 0)
      hop.slot.channel = negotiation.Random(negotiation.channels() - hop.slot.width + 1);
    occupancy.ForCells({hop}, {.two_way = false}, [&](size_t cell) {
      occupancy.ForOccupants(cell, add);
      if (way == 1) negotiation.AddHistory(cell, kHopCost);
    });
  }
  const LinkId excluded =
      negotiation.Random(4) == 0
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
    // First where there is room already.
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
    int failures = 0;
    for (const LightpathId id : ids) {
      const int64_t patience =
          failures < kMostFailures ? PatienceFor(negotiation, intensity) / 8 : 0;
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
  const Occupancy::Totals& totals = negotiation.occupancy().totals();
  const int64_t at_first = totals.channel_links;
  const size_t size = negotiation.layout().size();
  const bool capped = most_moves < size;
  negotiation.ResetHistory();
  for (size_t tries = (200 + 4 * size) << intensity; size > 0 && tries > 0 && !budget.exhausted();
       --tries) {
    const LightpathId id(negotiation.Random(size));
    budget.Spend(10);
    if (negotiation.layout()[id].level == ServiceLevel::kFixed) continue;
    // Under a cap, the first tries are for the large gains.
    const int disruption_cost =
        capped ? 1 + static_cast<int>(2 * kHopCost * tries / ((200 + 4 * size) << intensity)) : 1;
    const double share = 0.2 * static_cast<double>(negotiation.Random(2));
    negotiation.SetParameters(
        {.weights = {negotiation.Random(3) == 0 ? uint16_t{kHopCost / 2} : kNoClashes, share,
                     share / 2},
         .disruption_cost = disruption_cost});
    const Occupancy::Totals before = totals;
    const bool settled = RerouteNeighbourhood(negotiation, id) && negotiation.Negotiate(6, false);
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
  const Occupancy& occupancy = negotiation.occupancy();
  const WindowGoal goal = occupancy.lightpath_index().snapshot().goal;
  const int disruption_cost = goal == WindowGoal::kFewestChannelLinks ? kHopCost / 4 : 4 * kHopCost;
  negotiation.ResetHistory();
  negotiation.SetParameters({.weights = {.penalty = 4 * kHopCost},
                             .disruption_cost = disruption_cost,
                             .move_cost = disruption_cost / 4,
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
        const bool settled = placed && negotiation.Negotiate(12 << std::min(intensity, 3), false);
        auto after = KeyOf(occupancy.totals(), goal);
        std::get<3>(after) = std::get<3>(before);
        if (Conclude(negotiation, settled && after <= before) && routes == occupancy.initial(id))
          break;
      }
    }
    const int gained = at_first.disruptions + at_first.moves - occupancy.totals().disruptions -
                       occupancy.totals().moves;
    idle = gained > at_first.moves / 100 ? idle : idle + 1;
  }
}

}  // namespace lightpath::planning::protection
