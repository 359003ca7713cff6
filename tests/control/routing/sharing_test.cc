// The router applies the rules of sharing as bit masks. Conflicts applies them claim by claim.
#include <gtest/gtest.h>

#include "control/spectrum/reservation_rules.h"
#include "tests/support/oracle.h"
#include "tests/support/routing_fixture.h"

namespace lightpath {
namespace {

constexpr int kSharingChannels = 8;
constexpr size_t kProtectionClasses = 6;

// A lightpath of any class on any routes. It may conflict with others, which the masks must
// survive.
Reservation RandomReservation(Dice& dice, const Network& network) {
  const size_t nodes = network.node_count();
  const NodeId source(dice.Below(nodes));
  const NodeId destination((source.index() + 1 + dice.Below(nodes - 1)) % nodes);
  const auto group_at = [&](NodeId node) {
    return network.GroupAt(node, dice.Percent(50) ? "g1" : "h1");
  };
  Reservation reservation{
      {dice.Percent(50) ? Protection::kShared
                        : static_cast<Protection>(dice.Below(kProtectionClasses)),
       dice.Percent(60), dice.Percent(15), group_at(source), group_at(destination)}};
  const std::vector<Route> routes =
      oracle::AllRoutes(network, source, destination, dice.Percent(20) ? 2 : 1);
  const auto random_route = [&] {
    Route route = dice.Pick(routes);
    const auto shelves = network.ShelvesAt(network.tail(route.back().arc));
    if (route.size() > 1 && !shelves.empty()) route.back().relay = Relay(dice.Pick(shelves), 0);
    return route;
  };
  reservation[RouteRole::kWorking] = random_route();
  if (HasBackup(reservation.sharing.protection)) {
    reservation[RouteRole::kBackup] = random_route();
    reservation.backup_activated =
        IsIdleBackup(ReservationKindOf(reservation.sharing.protection, RouteRole::kBackup)) &&
        dice.Percent(10);
  }
  if (dice.Percent(10)) reservation[RouteRole::kDetour] = random_route();
  return reservation;
}

// Whether the reference check lets a new lightpath put a route of that role on one cell.
bool ReferenceAllows(const RoutingFixture& fixture, SharingClass sharing, const Route& working,
                     RouteRole role, const Hop& cell) {
  const Network& network = *fixture.network;
  if (network.reserved().HasAny(cell.arc, cell.slot)) return false;
  const bool is_backup = role == RouteRole::kBackup;
  if (is_backup && !network.IsNodeResource(LinkOf(cell.arc))) {
    for (const RiskId risk : RisksOf(network, working, sharing.diversity())) {
      if (std::ranges::count(network.LinksOf(risk), LinkOf(cell.arc)) > 0) return false;
    }
  }
  sharing.two_way |= network.IsShelf(LinkOf(cell.arc));  // A relay is taken as a whole.
  const RoutePair routes = is_backup ? RoutePair{working, {cell}} : RoutePair{{cell}, {}};
  return Conflicts(fixture.ledger, LightpathId(), sharing, routes, role).empty();
}

// Returns on how many reserved cells the route was allowed.
int CompareEveryCell(RoutingFixture& fixture, const SharingClass& sharing, const Route& working,
                     RouteRole role) {
  const Network& network = *fixture.network;
  const Demand demand{network.tail(working.front().arc), network.head(working.back().arc), sharing};
  routing::AvailableSpectrum& available = fixture.router.available();
  if (role == RouteRole::kBackup) {
    fixture.router.OpenForBackup(demand, fixture.router.RisksToGuard(demand, working),
                                 Relaxation::kNone);
  } else {
    available.Open(demand, role, Relaxation::kNone);
  }
  int overlaps = 0;
  for (const ArcId arc : IdRange<ArcId>(network.arc_count())) {
    for (uint16_t channel = 0; channel < kSharingChannels; ++channel) {
      const bool allowed = (available.Free(arc)[0] & BitOf(channel)) != 0;
      EXPECT_EQ(allowed, ReferenceAllows(fixture, sharing, working, role, {arc, {channel, 1}}))
          << "class " << static_cast<int>(sharing.protection) << ", two-way " << sharing.two_way
          << ", node-diverse " << sharing.node_diverse << ", role " << static_cast<int>(role)
          << ", arc " << arc.index() << ", channel " << channel;
      overlaps += allowed && (fixture.ledger.AnyHeld(arc, 0) & BitOf(channel)) != 0 ? 1 : 0;
    }
  }
  return overlaps;
}

TEST(Sharing, TheRoutersMasksAllowExactlyTheChannelsWithoutConflicts) {
  int overlaps = 0;
  for (uint64_t seed = 1; seed <= 200 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    NetworkSpec spec = RandomMesh(dice, 5 + seed % 3, 2 + seed % 4, seed % 3, kSharingChannels);
    if (seed % 2 == 0) EquipAtRandom(dice, spec);
    RoutingFixture fixture(spec);
    for (size_t id = 0; id < 3 + seed % 8; ++id)
      fixture.ledger.Set(LightpathId(id), RandomReservation(dice, *fixture.network));

    const Route working = RandomReservation(dice, *fixture.network)[RouteRole::kWorking];
    for (size_t variant = 0; variant < 4 * kProtectionClasses; ++variant) {
      const SharingClass sharing{static_cast<Protection>(variant / 4), (variant & 1) != 0,
                                 (variant & 2) != 0};
      for (const RouteRole role : kAllRoles) {
        if (role != RouteRole::kBackup || HasBackup(sharing.protection))
          overlaps += CompareEveryCell(fixture, sharing, working, role);
      }
    }
  }
  EXPECT_GT(overlaps, 1000);
}

}  // namespace
}  // namespace lightpath
