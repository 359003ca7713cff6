#include "control/planning/protection/negotiation/attempts.h"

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
constexpr uint16_t kNoClashes = 40 * kHopFare;

PairNegotiation::Terms PackingTerms(Intensity intensity) {
  const int hit = 8 * kHopFare >> 2 * intensity;
  return {.weights = {.penalty = 4 * kHopFare, .second_share = 0.2, .later_share = 0.05},
          .hit_fare = hit,
          .move_fare = hit / 4,
          .rise = std::max(2, kHopFare / 3 >> intensity / 2)};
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
  negotiation.ResetPrices();
  return keep;
}

// The needy by rank, and within a rank the nearest first, since those take the least from others.
auto RanksOf(const PairNegotiation& negotiation, WorkBudget& budget) {
  const migration::MigrationState& origin = negotiation.occupancy().origin();
  const migration::LightpathIndex& lightpath_index = origin.lightpath_index();
  std::map<NodeId, std::vector<LightpathId>> by_source;
  for (const LightpathId id : lightpath_index.ids()) {
    if (negotiation.layout()[id].form == ServiceLevel::kFixed &&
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
bool RelieveTogether(PairNegotiation& negotiation, const std::vector<LightpathId>& ids,
                     int64_t patience) {
  for (const LightpathId id : ids) negotiation.RipUp(id);
  const auto seated = [&](LightpathId id) { return negotiation.Reroute(id, ServiceLevel::kFull); };
  return Conclude(negotiation,
                  std::ranges::all_of(ids, seated) && negotiation.Negotiate(patience, true));
}

// Returns false if there are routes for it, and bargaining has not freed them.
bool RelieveOne(PairNegotiation& negotiation, LightpathId id, std::span<const ServiceLevel> forms,
                int64_t patience) {
  bool hopeless = true;
  for (const ServiceLevel form : forms) {
    if (form >= negotiation.layout()[id].form) break;
    const bool seated = negotiation.Reroute(id, form);
    if (Conclude(negotiation, seated && negotiation.Negotiate(patience, patience > 100)))
      return true;
    hopeless = hopeless && !seated;
  }
  return hopeless;
}

std::tuple<int64_t, int, int, int64_t> KeyOf(const Occupancy::Tally& tally, WindowGoal goal) {
  return {goal == WindowGoal::kFewestChannelLinks ? tally.channel_links : 0, tally.disruptions,
          tally.moves, tally.channel_links};
}

// Lifts it, with those that share one of its backup's cells, which is made dear so that it may be
// given up, or with some that are on a link of its routes. Then seats them again.
bool Reshuffle(PairNegotiation& negotiation, LightpathId first) {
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
      if (way == 1) negotiation.AddHistory(cell, kHopFare);
    });
  }
  const LinkId shunned = negotiation.Random(4) == 0
                             ? LinkOf(routes.working[negotiation.Random(routes.working.size())].arc)
                             : LinkId();
  Shuffle(ids, [&](size_t count) { return negotiation.Random(count); });
  for (const LightpathId id : ids) negotiation.RipUp(id);
  return std::ranges::all_of(ids, [&](LightpathId id) {
    return negotiation.Reroute(id, negotiation.layout()[id].form, id == first ? shunned : LinkId());
  });
}

}  // namespace

void RepairDeficits(PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget,
                    const std::function<void(Pause)>& on_pause) {
  const migration::MigrationState& origin = negotiation.occupancy().origin();
  PairNegotiation::Terms terms = PackingTerms(intensity);
  for (const auto& [rank, members] : RanksOf(negotiation, budget)) {
    std::vector<LightpathId> ids;
    for (const auto& [distance, id] : members) ids.push_back(id);
    // First where there is room already.
    terms.weights.penalty = kNoClashes;
    negotiation.SetTerms(terms);
    const std::array full{ServiceLevel::kFull};
    for (const LightpathId id : ids) {
      if (!budget.stopped()) RelieveOne(negotiation, id, full, 0);
      on_pause(Pause::kBetweenTwo);
    }
    std::erase_if(
        ids, [&](LightpathId id) { return negotiation.layout()[id].form != ServiceLevel::kFixed; });

    if (!ids.empty()) on_pause(Pause::kBeforeHaggling);
    negotiation.SetTerms(PackingTerms(intensity));
    if (ids.size() > 1 && RelieveTogether(negotiation, ids, PatienceFor(negotiation, intensity)))
      continue;
    int failures = 0;
    for (const LightpathId id : ids) {
      const int64_t patience =
          failures < kMostFailures ? PatienceFor(negotiation, intensity) / 8 : 0;
      if (budget.stopped()) return;
      failures = RelieveOne(negotiation, id, FormsFor(origin, id), patience) && patience > 0
                     ? 0
                     : failures + 1;
      on_pause(Pause::kBetweenTwo);
    }
  }
}

int TopOf(const PairNegotiation& negotiation) {
  const Ledger& origin = negotiation.occupancy().origin().ledger();
  int top = 0;
  for (const LightpathId id : negotiation.layout().ids()) {
    const auto& [form, routes] = negotiation.layout()[id];
    top = std::max({top, TopOf(routes),
                    form == ServiceLevel::kFixed ? TopOf(origin[id][RouteRole::kDetour]) : 0});
  }
  return top;
}

bool LowerTop(PairNegotiation& negotiation, Intensity intensity) {
  const int channels = TopOf(negotiation) - 1;
  const Ledger& origin = negotiation.occupancy().origin().ledger();
  std::vector<LightpathId> ids;
  for (const LightpathId id : negotiation.layout().ids()) {
    const auto& [form, routes] = negotiation.layout()[id];
    if (form == ServiceLevel::kFixed &&
        std::max(TopOf(routes), TopOf(origin[id][RouteRole::kDetour])) > channels)
      return false;
    if (TopOf(routes) > channels) ids.push_back(id);
  }
  if (channels < 1) return false;
  negotiation.SetTerms(PackingTerms(intensity));
  negotiation.SetChannels(channels);
  const auto seated = [&](LightpathId id) {
    return negotiation.Reroute(id, negotiation.layout()[id].form);
  };
  if (std::ranges::all_of(ids, seated) &&
      negotiation.Negotiate(PatienceFor(negotiation, intensity), true)) {
    negotiation.Keep();
    return true;
  }
  negotiation.SetChannels(channels + 1);
  return Conclude(negotiation, false);
}

bool Shorten(PairNegotiation& negotiation, Intensity intensity, size_t most_moves,
             WorkBudget& budget) {
  const Occupancy::Tally& tally = negotiation.occupancy().tally();
  const int64_t at_first = tally.channel_links;
  const size_t size = negotiation.layout().size();
  const bool capped = most_moves < size;
  negotiation.ResetPrices();
  for (size_t tries = (200 + 4 * size) << intensity; size > 0 && tries > 0 && !budget.exhausted();
       --tries) {
    const LightpathId id(negotiation.Random(size));
    budget.Spend(10);
    if (negotiation.layout()[id].form == ServiceLevel::kFixed) continue;
    // Under a cap, the first tries are for the large gains.
    const int hit =
        capped ? 1 + static_cast<int>(2 * kHopFare * tries / ((200 + 4 * size) << intensity)) : 1;
    const double share = 0.2 * static_cast<double>(negotiation.Random(2));
    negotiation.SetTerms(
        {.weights = {negotiation.Random(3) == 0 ? uint16_t{kHopFare / 2} : kNoClashes, share,
                     share / 2},
         .hit_fare = hit});
    const Occupancy::Tally before = tally;
    const bool settled = Reshuffle(negotiation, id) && negotiation.Negotiate(6, false);
    const int64_t gain = before.channel_links - tally.channel_links;
    const int64_t toll = capped ? int64_t{hit} * (tally.moves - before.moves) : 0;
    Conclude(negotiation,
             settled && gain >= 0 && gain * kHopFare >= toll &&
                 std::cmp_less_equal(tally.moves, std::max<size_t>(most_moves, before.moves)));
  }
  return tally.channel_links < at_first;
}

void BringHome(PairNegotiation& negotiation, Intensity intensity, WorkBudget& budget) {
  const Occupancy& occupancy = negotiation.occupancy();
  const WindowGoal goal = occupancy.lightpath_index().snapshot().goal;
  const int hit = goal == WindowGoal::kFewestChannelLinks ? kHopFare / 4 : 4 * kHopFare;
  negotiation.ResetPrices();
  negotiation.SetTerms({.weights = {.penalty = 4 * kHopFare},
                        .hit_fare = hit,
                        .move_fare = hit / 4,
                        .rise = kHopFare});
  for (int idle = 0; idle <= intensity && !budget.exhausted();) {
    const Occupancy::Tally at_first = occupancy.tally();
    for (const LightpathId id : negotiation.layout().ids()) {
      const auto& [form, routes] = negotiation.layout()[id];
      if (form == ServiceLevel::kFixed || occupancy.lit(id).empty() ||
          routes == occupancy.home(id) || budget.exhausted())
        continue;
      for (const bool insist : {false, true}) {
        const auto before = KeyOf(occupancy.tally(), goal);
        const bool seated =
            insist ? negotiation.Insist(id, occupancy.home(id)) : negotiation.Reroute(id, form);
        const bool settled = seated && negotiation.Negotiate(12 << std::min(intensity, 3), false);
        auto after = KeyOf(occupancy.tally(), goal);
        std::get<3>(after) = std::get<3>(before);
        if (Conclude(negotiation, settled && after <= before) && routes == occupancy.home(id))
          break;
      }
    }
    const int gained = at_first.disruptions + at_first.moves - occupancy.tally().disruptions -
                       occupancy.tally().moves;
    idle = gained > at_first.moves / 100 ? idle : idle + 1;
  }
}

}  // namespace lightpath::planning::protection
