#include "control/planning/protection/negotiation/attempts.h"

#include <algorithm>
#include <functional>
#include <map>
#include <tuple>
#include <utility>

#include "control/planning/common/shortest_paths.h"
#include "control/planning/common/shuffle.h"

namespace lightpath {
namespace {

// After so many in a row have found no room, the rest of their rank get no second try.
constexpr int kMostFailures = 24;
// A clash costs more than any detour.
constexpr uint16_t kNoClashes = 40 * kHopFare;

Bargaining::Terms PackingTerms(Zeal zeal) {
  const int hit = 8 * kHopFare >> 2 * zeal;
  return {.tariff = {.penalty = 4 * kHopFare, .second_share = 0.2, .later_share = 0.05},
          .hit_fare = hit,
          .move_fare = hit / 4,
          .rise = std::max(2, kHopFare / 3 >> zeal / 2)};
}

int64_t PatienceFor(const Bargaining& bargaining, Zeal zeal) {
  return (1000 + 10 * static_cast<int64_t>(bargaining.layout().size())) << zeal;
}

bool Conclude(Bargaining& bargaining, bool keep) {
  if (keep) {
    bargaining.Keep();
  } else {
    bargaining.Undo();
  }
  bargaining.ResetPrices();
  return keep;
}

// The needy by rank, and within a rank the nearest first, since those take the least from others.
auto RanksOf(const Bargaining& bargaining, Effort& effort) {
  const Replica& origin = bargaining.seating().origin();
  const Roster& roster = origin.roster();
  std::map<NodeId, std::vector<LightpathId>> by_source;
  for (const LightpathId id : roster.ids()) {
    if (bargaining.layout()[id].form == Form::kStay && !roster[id].request.pinned) {
      by_source[roster.demand(id).source].push_back(id);
    }
  }
  std::map<std::pair<Need, uint32_t>, std::multimap<double, LightpathId>, std::greater<>> ranks;
  ShortestPaths search(roster.network());
  const Lengths hops(roster.network().arc_count(), 1);
  for (const auto& [source, ids] : by_source) {
    search.From(source, hops, false);
    effort.Spend(search.steps());
    for (const LightpathId id : ids) {
      ranks[{origin.need(id), roster[id].request.priority}].emplace(
          search.distance(roster.demand(id).destination), id);
    }
  }
  return ranks;
}

// Seats them all at once, which is quick where there is room for all.
bool RelieveTogether(Bargaining& bargaining, const std::vector<LightpathId>& ids,
                     int64_t patience) {
  for (const LightpathId id : ids) bargaining.Lift(id);
  const auto seated = [&](LightpathId id) { return bargaining.Reseat(id, Form::kFull); };
  return Conclude(bargaining,
                  std::ranges::all_of(ids, seated) && bargaining.Haggle(patience, true));
}

// Returns false if there are routes for it, and bargaining has not freed them.
bool RelieveOne(Bargaining& bargaining, LightpathId id, std::span<const Form> forms,
                int64_t patience) {
  bool hopeless = true;
  for (const Form form : forms) {
    if (form >= bargaining.layout()[id].form) break;
    const bool seated = bargaining.Reseat(id, form);
    if (Conclude(bargaining, seated && bargaining.Haggle(patience, patience > 100))) return true;
    hopeless = hopeless && !seated;
  }
  return hopeless;
}

std::tuple<int64_t, int, int, int64_t> KeyOf(const Seating::Tally& tally, WindowGoal goal) {
  return {goal == WindowGoal::kFewestChannelLinks ? tally.channel_links : 0, tally.hits,
          tally.moves, tally.channel_links};
}

// Lifts it, with those that share one of its backup's cells, which is made dear so that it may be
// given up, or with some that are on a link of its routes. Then seats them again.
bool Reshuffle(Bargaining& bargaining, LightpathId first) {
  const Seating& seating = bargaining.seating();
  const Routes routes = bargaining.layout()[first].routes;
  std::vector<LightpathId> ids{first};
  const auto add = [&](LightpathId id) {
    if (std::ranges::count(ids, id) == 0) ids.push_back(id);
  };
  const Route& route =
      routes[routes.backup.empty() || bargaining.Random(4) == 0 ? RouteRole::kWorking
                                                                : RouteRole::kBackup];
  Hop hop = route[bargaining.Random(route.size())];
  hop.relay = {};
  const size_t way = bargaining.Random(4);
  for (size_t i = 0; i < way; ++i) {
    if (way > 1 && i > 0)
      hop.slot.channel = bargaining.Random(bargaining.channels() - hop.slot.width + 1);
    seating.ForCells({hop}, {.two_way = false}, [&](size_t cell) {
      seating.ForOccupants(cell, add);
      if (way == 1) bargaining.Surcharge(cell, kHopFare);
    });
  }
  const LinkId shunned = bargaining.Random(4) == 0
                             ? LinkOf(routes.working[bargaining.Random(routes.working.size())].arc)
                             : LinkId();
  Shuffle(ids, [&](size_t count) { return bargaining.Random(count); });
  for (const LightpathId id : ids) bargaining.Lift(id);
  return std::ranges::all_of(ids, [&](LightpathId id) {
    return bargaining.Reseat(id, bargaining.layout()[id].form, id == first ? shunned : LinkId());
  });
}

}  // namespace

void Relieve(Bargaining& bargaining, Zeal zeal, Effort& effort,
             const std::function<void(Pause)>& on_pause) {
  const Replica& origin = bargaining.seating().origin();
  Bargaining::Terms terms = PackingTerms(zeal);
  for (const auto& [rank, members] : RanksOf(bargaining, effort)) {
    std::vector<LightpathId> ids;
    for (const auto& [distance, id] : members) ids.push_back(id);
    // First where there is room already.
    terms.tariff.penalty = kNoClashes;
    bargaining.SetTerms(terms);
    const std::array full{Form::kFull};
    for (const LightpathId id : ids) {
      if (!effort.stopped()) RelieveOne(bargaining, id, full, 0);
      on_pause(Pause::kBetweenTwo);
    }
    std::erase_if(ids, [&](LightpathId id) { return bargaining.layout()[id].form != Form::kStay; });

    if (!ids.empty()) on_pause(Pause::kBeforeHaggling);
    bargaining.SetTerms(PackingTerms(zeal));
    if (ids.size() > 1 && RelieveTogether(bargaining, ids, PatienceFor(bargaining, zeal))) continue;
    int failures = 0;
    for (const LightpathId id : ids) {
      const int64_t patience = failures < kMostFailures ? PatienceFor(bargaining, zeal) / 8 : 0;
      if (effort.stopped()) return;
      failures = RelieveOne(bargaining, id, FormsFor(origin, id), patience) && patience > 0
                     ? 0
                     : failures + 1;
      on_pause(Pause::kBetweenTwo);
    }
  }
}

int TopOf(const Bargaining& bargaining) {
  const Ledger& origin = bargaining.seating().origin().ledger();
  int top = 0;
  for (const LightpathId id : bargaining.layout().ids()) {
    const auto& [form, routes] = bargaining.layout()[id];
    top = std::max(
        {top, TopOf(routes), form == Form::kStay ? TopOf(origin[id][RouteRole::kDetour]) : 0});
  }
  return top;
}

bool LowerTop(Bargaining& bargaining, Zeal zeal) {
  const int channels = TopOf(bargaining) - 1;
  const Ledger& origin = bargaining.seating().origin().ledger();
  std::vector<LightpathId> ids;
  for (const LightpathId id : bargaining.layout().ids()) {
    const auto& [form, routes] = bargaining.layout()[id];
    if (form == Form::kStay &&
        std::max(TopOf(routes), TopOf(origin[id][RouteRole::kDetour])) > channels)
      return false;
    if (TopOf(routes) > channels) ids.push_back(id);
  }
  if (channels < 1) return false;
  bargaining.SetTerms(PackingTerms(zeal));
  bargaining.SetChannels(channels);
  const auto seated = [&](LightpathId id) {
    return bargaining.Reseat(id, bargaining.layout()[id].form);
  };
  if (std::ranges::all_of(ids, seated) && bargaining.Haggle(PatienceFor(bargaining, zeal), true)) {
    bargaining.Keep();
    return true;
  }
  bargaining.SetChannels(channels + 1);
  return Conclude(bargaining, false);
}

bool Shorten(Bargaining& bargaining, Zeal zeal, size_t most_moves, Effort& effort) {
  const Seating::Tally& tally = bargaining.seating().tally();
  const int64_t at_first = tally.channel_links;
  const size_t size = bargaining.layout().size();
  const bool capped = most_moves < size;
  bargaining.ResetPrices();
  for (size_t tries = (200 + 4 * size) << zeal; size > 0 && tries > 0 && !effort.exhausted();
       --tries) {
    const LightpathId id(bargaining.Random(size));
    effort.Spend(10);
    if (bargaining.layout()[id].form == Form::kStay) continue;
    // Under a cap, the first tries are for the large gains.
    const int hit =
        capped ? 1 + static_cast<int>(2 * kHopFare * tries / ((200 + 4 * size) << zeal)) : 1;
    const double share = 0.2 * static_cast<double>(bargaining.Random(2));
    bargaining.SetTerms({.tariff = {bargaining.Random(3) == 0 ? uint16_t{kHopFare / 2} : kNoClashes,
                                    share, share / 2},
                         .hit_fare = hit});
    const Seating::Tally before = tally;
    const bool settled = Reshuffle(bargaining, id) && bargaining.Haggle(6, false);
    const int64_t gain = before.channel_links - tally.channel_links;
    const int64_t toll = capped ? int64_t{hit} * (tally.moves - before.moves) : 0;
    Conclude(bargaining,
             settled && gain >= 0 && gain * kHopFare >= toll &&
                 std::cmp_less_equal(tally.moves, std::max<size_t>(most_moves, before.moves)));
  }
  return tally.channel_links < at_first;
}

void BringHome(Bargaining& bargaining, Zeal zeal, Effort& effort) {
  const Seating& seating = bargaining.seating();
  const WindowGoal goal = seating.roster().snapshot().goal;
  const int hit = goal == WindowGoal::kFewestChannelLinks ? kHopFare / 4 : 4 * kHopFare;
  bargaining.ResetPrices();
  bargaining.SetTerms({.tariff = {.penalty = 4 * kHopFare},
                       .hit_fare = hit,
                       .move_fare = hit / 4,
                       .rise = kHopFare});
  for (int idle = 0; idle <= zeal && !effort.exhausted();) {
    const Seating::Tally at_first = seating.tally();
    for (const LightpathId id : bargaining.layout().ids()) {
      const auto& [form, routes] = bargaining.layout()[id];
      if (form == Form::kStay || seating.lit(id).empty() || routes == seating.home(id) ||
          effort.exhausted())
        continue;
      for (const bool insist : {false, true}) {
        const auto before = KeyOf(seating.tally(), goal);
        const bool seated =
            insist ? bargaining.Insist(id, seating.home(id)) : bargaining.Reseat(id, form);
        const bool settled = seated && bargaining.Haggle(12 << std::min(zeal, 3), false);
        auto after = KeyOf(seating.tally(), goal);
        std::get<3>(after) = std::get<3>(before);
        if (Conclude(bargaining, settled && after <= before) && routes == seating.home(id)) break;
      }
    }
    const int gained =
        at_first.hits + at_first.moves - seating.tally().hits - seating.tally().moves;
    idle = gained > at_first.moves / 100 ? idle : idle + 1;
  }
}

}  // namespace lightpath
