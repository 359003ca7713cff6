#include "control/migration/verification.h"

#include <algorithm>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/migration_state.h"
#include "control/migration/rules.h"

namespace lightpath::migration {

namespace {

absl::Status Blame(const SnapshotEntry& entry, const absl::Status& why) {
  return why.ok() ? why : Invalid("lightpath {}: {}", Quoted(entry.request.name), MessageOf(why));
}

// `ledger` holds the entries before this one, and gains it. `empty` holds nothing.
absl::Status CheckEntry(const LightpathIndex& index, LightpathId id, Ledger& ledger,
                        Ledger& empty) {
  const Reservation& reservation = index[id].reservation;
  const bool waits = std::ranges::all_of(reservation.routes, &Route::empty);
  if ((index[id].active && reservation[*index[id].active].empty()) ||
      (!waits && reservation[RouteRole::kWorking].empty())) {
    return Invalid("it lacks a route");
  }
  // What only new routes must satisfy is left out.
  Demand demand = DemandOf(index.network(), index[id].request);
  const auto check = [&](Ledger& among, const RoutePair& routes) {
    among.Set(id, {reservation.sharing});
    const MovingLightpath mover{id, &routes};
    return routes.working.empty()
               ? absl::OkStatus()
               : CheckReservations(among, index.snapshot().conditions, {&mover, 1},
                                   [&](LightpathId) { return demand; });
  };
  LP_RETURN_IF_ERROR(check(empty, {reservation[RouteRole::kDetour]}));
  LP_RETURN_IF_ERROR(check(ledger, RoutesOf(reservation)));
  ledger.Set(id, ReservationOf(reservation.sharing, RoutesOf(reservation)));
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckSnapshot(const Snapshot& snapshot) {
  for (const SnapshotEntry& entry : snapshot.entries) {
    LP_RETURN_IF_ERROR(
        Blame(entry, CheckRequest(*snapshot.network, entry.request, Network::Unknown::kSkip)));
  }
  const LightpathIndex index(snapshot);
  Ledger ledger(index.network());
  Ledger empty(index.network());
  for (const LightpathId id : index.ids()) {
    const std::string& name = index[id].request.name;
    if (index.Find(name) != id) return Invalid("two lightpaths are named {}", Quoted(name));
    LP_RETURN_IF_ERROR(Blame(index[id], CheckEntry(index, id, ledger, empty)));
  }
  return absl::OkStatus();
}

absl::Status CheckDiversity(const Snapshot& snapshot) {
  const LightpathIndex index(snapshot);
  for (const LightpathId id : index.ids()) {
    for (const LightpathId peer : index.peers(id)) {
      Demand demand = index.demand(id);
      AvoidPeer(index.network(), index[peer].reservation, demand);
      const auto obeys = [&](const Route& route) {
        return route.empty() || Obeys(index.network(), demand, route, RouteRole::kBackup);
      };
      if (std::ranges::all_of(index[id].reservation.routes, obeys)) continue;
      return Blame(index[id],
                   Invalid("it shares a risk with {}", Quoted(index[peer].request.name)));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<VerifiedPlan> VerifyProposal(const Snapshot& snapshot, const Proposal& proposal) {
  const LightpathIndex index(snapshot);
  MigrationState migration(index);
  const Usage before = migration.usage();
  const Objective unmoved = migration.objective();
  LP_RETURN_IF_ERROR(migration.PlayAll(proposal.moves));
  if (migration.objective() > unmoved)
    return absl::FailedPreconditionError("its moves gain nothing");
  const Usage after = migration.usage();
  const Bounds& bounds = proposal.bounds;
  if (bounds.channels < 0 || bounds.channels > after.channels || bounds.channel_links < 0 ||
      bounds.channel_links > after.channel_links) {
    return absl::FailedPreconditionError("it does better than its own lower bound");
  }
  return VerifiedPlan{
      migration.moves(),
      bounds,
      before,
      after,
      index.size() - after[Deficit::kRoutes],
      std::make_shared<HeldSpectrum>(HeldSpectrum{snapshot.network, migration.ledger().held()})};
}

}  // namespace lightpath::migration
