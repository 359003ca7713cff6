#include "control/routing/restoration.h"

#include <algorithm>
#include <array>

#include <gmock/gmock.h>

#include "tests/support/networks.h"
#include "tests/support/oracle.h"

namespace lightpath {
namespace {

struct Placed {
  LightpathId id;
  Demand demand;
  uint32_t priority;
};

using Tally = std::array<int, 2>;  // How many are restored of priority 1, and of priority 0.

class Outage {
 public:
  explicit Outage(NetworkSpec spec)
      : network(Built(std::move(spec))),
        conditions_(*network),
        ledger_(*network),
        router_(ledger_, conditions_) {}

  void Add(NodeId source, NodeId destination, uint32_t priority = 0) {
    const Demand demand{source, destination, {Protection::kRestorable}};
    const routing::RoutingResult result = router_.Find(demand);
    if (!result) return;
    all_.push_back({LightpathId(all_.size()), demand, priority});
    ledger_.Set(all_.back().id, {demand.sharing, {result.working}});
  }

  std::vector<Route> Cut(LinkId link) {
    conditions_.restrictions[link].cut = true;
    std::ranges::copy_if(all_, std::back_inserter(stranded), [&](const Placed& one) {
      return !IsWhole(ledger_[one.id][RouteRole::kWorking]);
    });
    routing::DetourGroup group(router_, 1'000'000);
    for (const Placed& one : stranded) group.Add({ledger_, one.id, one.demand, one.priority});
    return group.Plan();
  }

  bool IsAllowed(size_t i, const Route& detour, const std::vector<Route>& others) const {
    const auto collides = [&](const Route& other) {
      return oracle::Collide(detour, true, other, true);
    };
    const auto takes_from = [&](const Placed& other) {
      return other.id != stranded[i].id && collides(ledger_[other.id][RouteRole::kWorking]);
    };
    return IsWhole(detour) && std::ranges::none_of(others, collides) &&
           std::ranges::none_of(all_, takes_from);
  }

  // The best that can be done for the lightpaths after those `placed`.
  Tally Best(std::vector<Route>& placed) const {
    const size_t i = placed.size();
    if (i == stranded.size()) return {};
    std::vector<Route> options =
        oracle::AllRoutes(*network, stranded[i].demand.source, stranded[i].demand.destination, 1);
    options.emplace_back();
    Tally best{};
    for (const Route& detour : options) {
      if (!IsAllowed(i, detour, placed)) continue;
      placed.push_back(detour);
      Tally tally = Best(placed);
      placed.pop_back();
      tally[1 - stranded[i].priority] += detour.empty() ? 0 : 1;
      best = std::max(best, tally);
    }
    return best;
  }

  std::shared_ptr<const Network> network;
  std::vector<Placed> stranded;

 private:
  bool IsWhole(const Route& route) const {
    return std::ranges::none_of(
        route, [&](const Hop& hop) { return conditions_.restrictions[LinkOf(hop.arc)].cut; });
  }

  Conditions conditions_;
  Ledger ledger_;
  routing::Router router_;
  std::vector<Placed> all_;
};

TEST(Restoration, RestoresAsManyAsBruteForceByPriority) {
  int contested = 0;
  for (uint64_t seed = 1; seed <= 1500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Outage outage(RandomMesh(dice, 7, 3 + seed % 3, 0, 3));
    for (int i = 0; i < 12; ++i) {
      const size_t source = dice.Below(7);
      const size_t destination = (source + 1 + dice.Below(6)) % 7;
      outage.Add(NodeId(source), NodeId(destination), dice.Below(2));
    }
    Tally tally{};
    std::vector<Route> placed;
    for (const Route& detour : outage.Cut(dice.Pick(outage.network->links()))) {
      ASSERT_TRUE(outage.IsAllowed(placed.size(), detour, placed));
      tally[1 - outage.stranded[placed.size()].priority] += detour.empty() ? 0 : 1;
      placed.push_back(detour);
    }
    placed.clear();
    ASSERT_EQ(tally, outage.Best(placed));
    const size_t restored = tally[0] + tally[1];
    contested += restored > 0 && restored < outage.stranded.size() ? 1 : 0;
  }
  EXPECT_GT(contested, 100);
}

TEST(Restoration, GoesRoundTheFailedLinkRatherThanRewriteMoreNodes) {
  Outage outage(Sketch("AB BC CD DE CX XD AP:20 PQ QR RE", 1));
  outage.Add(outage.network->FindNode("A"), outage.network->FindNode("E"));
  const std::vector<Route> detours = outage.Cut(outage.network->FindLink("CD"));
  ASSERT_EQ(detours.size(), 1);
  EXPECT_EQ(Links(*outage.network, detours[0]), "AB BC CX XD DE");
}

}  // namespace
}  // namespace lightpath
