#include "control/migration/verification.h"

#include <algorithm>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/migration_state.h"
#include "control/migration/rules.h"

namespace lightpath {

namespace {

absl::Status Blame(const Booking& booking, const absl::Status& why) {
  return why.ok() ? why : Invalid("lightpath {}: {}", Quoted(booking.request.name), MessageOf(why));
}

// `ledger` holds those before it, and `empty` nothing.
absl::Status CheckHolding(const Roster& roster, LightpathId id, Ledger& ledger, Ledger& empty) {
  const Holding& holding = roster[id].holding;
  const bool waits = std::ranges::all_of(holding.routes, &Route::empty);
  if ((roster[id].active && holding[*roster[id].active].empty()) ||
      (!waits && holding[RouteRole::kWorking].empty())) {
    return Invalid("it lacks a route");
  }
  const auto check = [&](Ledger& among, const Routes& routes) {
    among.Set(id, {holding.service});
    const Mover mover{id, &routes};
    return routes.working.empty() ? absl::OkStatus()
                                  : CheckBooks(among, roster.snapshot().conditions, {&mover, 1},
                                               [&](LightpathId) { return roster.demand(id); });
  };
  LP_RETURN_IF_ERROR(check(empty, {holding[RouteRole::kDetour]}));
  LP_RETURN_IF_ERROR(check(ledger, RoutesOf(holding)));
  ledger.Set(id, HoldingOf(holding.service, RoutesOf(holding)));
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckSnapshot(const Snapshot& snapshot) {
  for (const Booking& booking : snapshot.bookings) {
    LP_RETURN_IF_ERROR(
        Blame(booking, CheckRequest(*snapshot.network, booking.request, Network::Unknown::kSkip)));
  }
  const Roster roster(snapshot);
  Ledger ledger(roster.network());
  Ledger empty(roster.network());
  for (const LightpathId id : roster.ids()) {
    const std::string& name = roster[id].request.name;
    if (roster.Find(name) != id) return Invalid("two lightpaths are named {}", Quoted(name));
    LP_RETURN_IF_ERROR(Blame(roster[id], CheckHolding(roster, id, ledger, empty)));
  }
  return absl::OkStatus();
}

absl::Status CheckTies(const Snapshot& snapshot) {
  const Roster roster(snapshot);
  for (const LightpathId id : roster.ids()) {
    for (const LightpathId peer : roster.peers(id)) {
      Demand demand = roster.demand(id);
      AvoidPeer(roster.network(), roster[peer].holding, demand);
      const auto obeys = [&](const Route& route) {
        return route.empty() || Obeys(roster.network(), demand, route, RouteRole::kBackup);
      };
      if (std::ranges::all_of(roster[id].holding.routes, obeys)) continue;
      return Blame(roster[id],
                   Invalid("it shares a risk with {}", Quoted(roster[peer].request.name)));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<VettedPlan> Vet(const Snapshot& snapshot, const Proposal& proposal) {
  const Roster roster(snapshot);
  Replica replica(roster);
  const Usage before = replica.usage();
  const Merit unmoved = replica.merit();
  LP_RETURN_IF_ERROR(replica.PlayAll(proposal.moves));
  if (replica.merit() > unmoved) return absl::FailedPreconditionError("its moves gain nothing");
  const Usage after = replica.usage();
  const Bounds& bounds = proposal.bounds;
  if (bounds.channels < 0 || bounds.channels > after.channels || bounds.channel_links < 0 ||
      bounds.channel_links > after.channel_links) {
    return absl::FailedPreconditionError("it does better than its own lower bound");
  }
  return VettedPlan{
      replica.moves(),
      bounds,
      before,
      after,
      roster.size() - after[Need::kRoom],
      std::make_shared<HeldSpectrum>(HeldSpectrum{snapshot.network, replica.ledger().held()})};
}

}  // namespace lightpath
