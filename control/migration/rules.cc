#include "control/migration/rules.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/migration/usage.h"
#include "control/optics/tuning.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::migration {
namespace {

// Gives the lightpaths their new routes in the ledger, until it goes out of scope.
class Trial {
 public:
  Trial(Ledger& ledger, std::span<const MovingLightpath> movers)
      : ledger_(ledger), movers_(movers) {
    for (const MovingLightpath& mover : movers) {
      before_.push_back(ledger[mover.id]);
      ledger.Set(mover.id, ReservationOf(before_.back().sharing, *mover.to));
    }
  }
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;
  ~Trial() {
    for (size_t i = before_.size(); i-- > 0;) ledger_.Set(movers_[i].id, std::move(before_[i]));
  }

  const Reservation& before(size_t i) const { return before_[i]; }

 private:
  Ledger& ledger_;
  std::span<const MovingLightpath> movers_;
  std::vector<Reservation> before_;
};

absl::Status CheckNewRoutes(const Ledger& ledger, const Conditions& conditions,
                            std::span<const MovingLightpath> movers, DemandNow demand_of) {
  for (const MovingLightpath& mover : movers) {
    if (mover.to->working.empty()) {
      return absl::FailedPreconditionError("its working route does not reach the destination");
    }
    const Demand demand = demand_of(mover.id);
    LP_RETURN_IF_ERROR(
        CheckRoutes(ledger.network(), demand, ReservationOf(demand.sharing, *mover.to),
                    conditions.converters ? Conversion::kEverywhere : Conversion::kByRelays));
  }
  return absl::OkStatus();
}

// For the rest, the ledger must hold the new routes.

absl::Status CheckAmongOthers(const Ledger& ledger, LightpathId id, const Demand& demand,
                              const Reservation& before) {
  LP_RETURN_IF_ERROR(CheckConstraints(ledger.network(), demand, ledger[id], before));
  return CheckCoexistence(ledger, id);
}

absl::Status CheckTunable(const Demand& demand, const Reservation& after,
                          const Reservation& before) {
  if (demand.retuning == Retuning::kFixed &&
      !SameTuning(before[RouteRole::kWorking], after[RouteRole::kWorking])) {
    return absl::FailedPreconditionError(
        "it would change its frequency or width, but its ends cannot be retuned");
  }
  return CheckTuning(demand, after);
}

absl::Status CheckMovableNow(const Ledger& ledger, const Conditions& conditions,
                             const MovingLightpath& mover, const Reservation& before,
                             Retuning retuning) {
  if (mover.to->backup.empty() && HasSpareRoute(conditions, before, mover.active, retuning)) {
    return absl::FailedPreconditionError("it would lose its backup");
  }
  for (const RouteRole role : kReservedRoles) {
    if (Crosses(conditions, (*mover.to)[role], &LinkRestriction::fibre_switched)) {
      return absl::FailedPreconditionError(
          "it would pass a switch of whole fibres, where a window moves nothing");
    }
    // A lightpath that cannot leave a drained link altogether may keep its backup there.
    const bool allow_drained = role == RouteRole::kBackup && IsOnDrained(conditions, before);
    LP_RETURN_IF_ERROR(
        CheckAvailable(ledger, conditions, mover.id, role,
                       allow_drained ? DrainedLinks::kAllow : DrainedLinks::kRefuse));
  }
  return absl::OkStatus();
}

}  // namespace

Move::Kind KindOf(const Reservation& reservation, std::optional<RouteRole> active,
                  const RoutePair& to) {
  if (!active) return Move::Kind::kLight;
  if (reservation[*active] == to.working) return Move::Kind::kReserve;
  // Make-before-break is impossible if the new route needs a channel that the traffic is on.
  return Overlap(reservation[*active], to.working, reservation.sharing.two_way)
             ? Move::Kind::kOutage
             : Move::Kind::kSwitch;
}

absl::Status CheckReservations(Ledger& ledger, const Conditions& conditions,
                               std::span<const MovingLightpath> movers, DemandNow demand_of) {
  LP_RETURN_IF_ERROR(CheckNewRoutes(ledger, conditions, movers, demand_of));
  const Trial trial(ledger, movers);
  for (size_t i = 0; i < movers.size(); ++i) {
    LP_RETURN_IF_ERROR(
        CheckAmongOthers(ledger, movers[i].id, demand_of(movers[i].id), trial.before(i)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Move::Kind>> CheckStep(Ledger& ledger, const Conditions& conditions,
                                                  std::span<const MovingLightpath> movers,
                                                  DemandNow demand_of) {
  LP_RETURN_IF_ERROR(CheckNewRoutes(ledger, conditions, movers, demand_of));
  const Trial trial(ledger, movers);
  std::vector<Move::Kind> kinds;
  for (size_t i = 0; i < movers.size(); ++i) {
    const MovingLightpath& mover = movers[i];
    const Demand demand = demand_of(mover.id);
    LP_RETURN_IF_ERROR(CheckTunable(demand, ledger[mover.id], trial.before(i)));
    for (const RouteRole role : kReservedRoles) {
      // Traffic may stay on a working route that has got worse.
      const bool stays = role == RouteRole::kWorking && mover.active == role &&
                         mover.to->working == trial.before(i)[role];
      if (!stays) LP_RETURN_IF_ERROR(CheckQuality(ledger.network(), demand, *mover.to, role));
    }
    LP_RETURN_IF_ERROR(CheckAmongOthers(ledger, mover.id, demand, trial.before(i)));
    LP_RETURN_IF_ERROR(
        CheckMovableNow(ledger, conditions, mover, trial.before(i), demand.retuning));
    const Move::Kind kind = KindOf(trial.before(i), mover.active, *mover.to);
    // Lightpaths that move in one step take each other's channels, so all of them go dark.
    kinds.push_back(kind == Move::Kind::kSwitch && movers.size() > 1 ? Move::Kind::kOutage : kind);
  }
  return kinds;
}

}  // namespace lightpath::migration
