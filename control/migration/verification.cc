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
absl::Status CheckEntry(const LightpathIndex& lightpath_index, LightpathId id, Ledger& ledger,
                        Ledger& empty) {
  const Reservation& reservation = lightpath_index[id].reservation;
  const bool waits = std::ranges::all_of(reservation.routes, &Route::empty);
  if ((lightpath_index[id].active && reservation[*lightpath_index[id].active].empty()) ||
      (!waits && reservation[RouteRole::kWorking].empty())) {
    return Invalid("it lacks a route");
  }
  const auto check = [&](Ledger& among, const RoutePair& routes) {
    among.Set(id, {reservation.sharing});
    const MovingLightpath mover{id, &routes};
    return routes.working.empty()
               ? absl::OkStatus()
               : CheckReservations(among, lightpath_index.snapshot().conditions, {&mover, 1},
                                   [&](LightpathId) { return lightpath_index.demand(id); });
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
  const LightpathIndex lightpath_index(snapshot);
  Ledger ledger(lightpath_index.network());
  Ledger empty(lightpath_index.network());
  for (const LightpathId id : lightpath_index.ids()) {
    const std::string& name = lightpath_index[id].request.name;
    if (lightpath_index.Find(name) != id)
      return Invalid("two lightpaths are named {}", Quoted(name));
    LP_RETURN_IF_ERROR(Blame(lightpath_index[id], CheckEntry(lightpath_index, id, ledger, empty)));
  }
  return absl::OkStatus();
}

absl::Status CheckDiversity(const Snapshot& snapshot) {
  const LightpathIndex lightpath_index(snapshot);
  for (const LightpathId id : lightpath_index.ids()) {
    for (const LightpathId peer : lightpath_index.peers(id)) {
      Demand demand = lightpath_index.demand(id);
      AvoidPeer(lightpath_index.network(), lightpath_index[peer].reservation, demand);
      const auto obeys = [&](const Route& route) {
        return route.empty() || Obeys(lightpath_index.network(), demand, route, RouteRole::kBackup);
      };
      if (std::ranges::all_of(lightpath_index[id].reservation.routes, obeys)) continue;
      return Blame(lightpath_index[id],
                   Invalid("it shares a risk with {}", Quoted(lightpath_index[peer].request.name)));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<VerifiedPlan> VerifyProposal(const Snapshot& snapshot, const Proposal& proposal) {
  const LightpathIndex lightpath_index(snapshot);
  MigrationState migration(lightpath_index);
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
      lightpath_index.size() - after[Deficit::kRoutes],
      std::make_shared<HeldSpectrum>(HeldSpectrum{snapshot.network, migration.ledger().held()})};
}

}  // namespace lightpath::migration
