#include "control/migration/rules.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/usage.h"

namespace lightpath::migration {
namespace {

constexpr std::array kReserved = {RouteRole::kWorking, RouteRole::kBackup};

absl::Status Wrong(RouteRole role, const std::string& what) {
  return absl::FailedPreconditionError(
      fmt::format("its {} {}", role == RouteRole::kBackup ? "backup" : "working route", what));
}

std::string Place(const Network& network, ArcId arc, Slot slot) {
  const LinkId link = LinkOf(arc);
  if (network.IsShelf(link)) {
    return fmt::format("{} of node {}", network.NameOf({link, slot.channel}),
                       Quoted(network.node(network.head(arc)).name));
  }
  return fmt::format("channel {} of {}{}", slot.channel,
                     network.IsNodeResource(link) ? "" : "link ", Quoted(network.link(link).name));
}

absl::Status CheckShape(const Network& network, const Demand& demand, const Route& route,
                        RouteRole role, bool converters) {
  std::vector<NodeId> passed{demand.source};
  for (const Hop& hop : route) {
    if (network.retired(LinkOf(hop.arc)) || network.tail(hop.arc) != passed.back() ||
        std::ranges::count(passed, network.head(hop.arc)) > 0) {
      return Wrong(role, "is broken, or has a loop");
    }
    passed.push_back(network.head(hop.arc));
    if (hop.slot.end() > network.grid().channels || network.reserved().HasAny(hop.arc, hop.slot)) {
      return Wrong(role, "is off the grid or reserved at " + Place(network, hop.arc, hop.slot));
    }
  }
  if (passed.back() != demand.destination) return Wrong(role, "does not reach the destination");
  const std::string fault = OpticalFault(
      network, demand, route, converters ? Conversion::kEverywhere : Conversion::kByRelays);
  return fault.empty() ? absl::OkStatus() : Wrong(role, fault);
}

// The movers hold their new routes for as long as this lives.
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

absl::Status CheckShapes(const Ledger& ledger, const Conditions& conditions,
                         std::span<const MovingLightpath> movers, DemandNow demand_of) {
  for (const MovingLightpath& mover : movers) {
    const Demand demand = demand_of(mover.id);
    LP_RETURN_IF_ERROR(CheckShape(ledger.network(), demand, mover.to->working, RouteRole::kWorking,
                                  conditions.converters));
    if (mover.to->backup.empty()) continue;
    if (!HasBackup(demand.sharing.protection))
      return Wrong(RouteRole::kBackup, "is not of its class");
    LP_RETURN_IF_ERROR(CheckShape(ledger.network(), demand, mover.to->backup, RouteRole::kBackup,
                                  conditions.converters));
  }
  return absl::OkStatus();
}

absl::Status CheckHeld(const Ledger& ledger, const MovingLightpath& mover, const Demand& demand,
                       const Reservation& before) {
  const Network& network = ledger.network();
  if (!Diverse(network, mover.to->working, mover.to->backup, demand.sharing.diversity())) {
    return Wrong(RouteRole::kBackup, "shares a risk with its working route");
  }
  if (network.has_relays() && Overlap(mover.to->working, mover.to->backup, true)) {
    return Wrong(RouteRole::kBackup, "shares a regenerator or converter with its working route");
  }
  for (const RouteRole role : kReserved) {
    const Route& route = (*mover.to)[role];
    if (!route.empty() && route != before[role] && !Obeys(network, demand, route, role)) {
      return Wrong(role, "breaks a constraint");
    }
    // An idle backup or a borrower may lie under another's traffic, and wait for it to leave.
    const bool may_wait =
        ReservationKindOf(demand.sharing.protection, role) != ReservationKind::kExclusive;
    for (const Claim& claim : InTheWay(ledger, mover.id, demand.sharing, *mover.to, role)) {
      if (may_wait && claim.kind == ReservationKind::kActivated) continue;
      return Wrong(role, "clashes with another on " + Place(network, claim.arc, claim.slot));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckOpen(const Ledger& ledger, const Conditions& conditions,
                       const MovingLightpath& mover, const Reservation& before) {
  if (mover.to->backup.empty() && HasSpareRoute(conditions, before, mover.active)) {
    return absl::FailedPreconditionError("it would lose its backup");
  }
  // A lightpath that cannot leave a drained link altogether can still take its traffic off it.
  const bool was_on_drained = IsOnDrained(conditions, before);
  const bool two_way = before.sharing.two_way;
  for (const RouteRole role : kReserved) {
    for (const Hop& hop : CellsOf((*mover.to)[role], before.sharing)) {
      std::vector<Claim> engaged;
      ledger.AddConflicts(mover.id, hop, two_way, ReservationKind::kActivated, engaged);
      const LinkRestriction restriction = conditions.restrictions[LinkOf(hop.arc)];
      if (restriction.cut || restriction.device_unreachable || restriction.fibre_switched ||
          (restriction.drained && (role == RouteRole::kWorking || !was_on_drained)) ||
          conditions.foreign.HasAny(hop, two_way) || conditions.stuck.HasAny(hop, two_way) ||
          !engaged.empty()) {
        return Wrong(role, "cannot use " + Place(ledger.network(), hop.arc, hop.slot));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<Claim> InTheWay(const Ledger& ledger, LightpathId id, const SharingClass& sharing,
                            const RoutePair& routes, RouteRole role) {
  const ReservationKind kind = ReservationKindOf(sharing.protection, role);
  const auto may_share = [&](const Claim& claim) {
    if (kind != ReservationKind::kShared || claim.kind != ReservationKind::kShared) {
      return MayOverlap(kind, claim.kind);
    }
    const Reservation& other = ledger[claim.holder];
    return Diverse(ledger.network(), routes.working, other[RouteRole::kWorking],
                   (sharing.node_diverse ? sharing : other.sharing).diversity());
  };
  std::vector<Claim> claims;
  ForCells(routes[role], sharing, [&](const Hop& cell, bool two_way) {
    for (const Claim& claim : ledger.ClaimsOn(LinkOf(cell.arc))) {
      if (claim.Meets(cell, two_way) && claim.holder != id && !may_share(claim)) {
        claims.push_back(claim);
      }
    }
  });
  return claims;
}

Move::Kind KindOf(const Reservation& reservation, std::optional<RouteRole> active,
                  const RoutePair& to) {
  if (!active) return Move::Kind::kLight;
  if (reservation[*active] == to.working) return Move::Kind::kReserve;
  // On the channel that it is using, the new route cannot be built beside the old.
  return Overlap(reservation[*active], to.working, reservation.sharing.two_way)
             ? Move::Kind::kOutage
             : Move::Kind::kSwitch;
}

absl::Status CheckBooks(Ledger& ledger, const Conditions& conditions,
                        std::span<const MovingLightpath> movers, DemandNow demand_of) {
  LP_RETURN_IF_ERROR(CheckShapes(ledger, conditions, movers, demand_of));
  const Trial trial(ledger, movers);
  for (size_t i = 0; i < movers.size(); ++i) {
    LP_RETURN_IF_ERROR(CheckHeld(ledger, movers[i], demand_of(movers[i].id), trial.before(i)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Move::Kind>> CheckStep(Ledger& ledger, const Conditions& conditions,
                                                  std::span<const MovingLightpath> movers,
                                                  DemandNow demand_of) {
  LP_RETURN_IF_ERROR(CheckShapes(ledger, conditions, movers, demand_of));
  const Trial trial(ledger, movers);
  std::vector<Move::Kind> kinds;
  for (size_t i = 0; i < movers.size(); ++i) {
    const MovingLightpath& mover = movers[i];
    LP_RETURN_IF_ERROR(CheckHeld(ledger, mover, demand_of(mover.id), trial.before(i)));
    LP_RETURN_IF_ERROR(CheckOpen(ledger, conditions, mover, trial.before(i)));
    const Move::Kind kind = KindOf(trial.before(i), mover.active, *mover.to);
    // Those that move together take each other's channels.
    kinds.push_back(kind == Move::Kind::kSwitch && movers.size() > 1 ? Move::Kind::kOutage : kind);
  }
  return kinds;
}

}  // namespace lightpath::migration
