#include "control/spectrum/reservation_rules.h"

#include <algorithm>
#include <optional>
#include <string>

#include <absl/cleanup/cleanup.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/optics/shortfall.h"
#include "control/optics/tuning.h"
#include "control/spectrum/turns.h"

namespace lightpath {
namespace {

absl::Status Illegal(RouteRole role, const std::string& what) {
  return absl::FailedPreconditionError(fmt::format("its {} {}", NameOf(role), what));
}

std::string DescribeCell(const Network& network, ArcId arc, Slot slot) {
  const LinkId link = LinkOf(arc);
  if (network.IsShelf(link)) {
    return fmt::format("{} of node {}", network.NameOf({link, slot.channel}),
                       Quoted(network.node(network.head(arc)).name));
  }
  return fmt::format("channel {} of {}{}", slot.channel,
                     network.IsNodeResource(link) ? "" : "link ", Quoted(network.link(link).name));
}

absl::Status WrongTurn(const Network& network, RouteRole role, NodeId node) {
  return Illegal(role, fmt::format("needs a turn at node {}, which switches whole fibres, and one "
                                   "of the fibres already goes another way",
                                   Quoted(network.node(node).name)));
}

absl::Status CheckRoute(const Network& network, const Demand& demand, const Route& route,
                        RouteRole role, Conversion conversion) {
  if (route.empty()) return absl::OkStatus();
  NodeId at = demand.source;
  for (auto hop = route.begin(); hop != route.end(); ++hop) {
    const NodeId next = network.head(hop->arc);
    const auto leaves_next = [&](const Hop& earlier) { return network.tail(earlier.arc) == next; };
    if (network.retired(LinkOf(hop->arc)) || network.tail(hop->arc) != at ||
        std::any_of(route.begin(), hop + 1, leaves_next)) {
      return Illegal(role, "is broken, or has a loop");
    }
    if (hop->slot.end() > network.grid().channels) {
      return Illegal(role, "is off the grid at " + DescribeCell(network, hop->arc, hop->slot));
    }
    if (network.reserved().HasAny(hop->arc, hop->slot)) {
      return Illegal(role, fmt::format("cannot be used, since {} is reserved",
                                       DescribeCell(network, hop->arc, hop->slot)));
    }
    at = next;
  }
  if (at != demand.destination) return Illegal(role, "does not reach the destination");
  const std::string fault = OpticalFault(network, demand, route, conversion);
  return fault.empty() ? absl::OkStatus() : Illegal(role, fault);
}

}  // namespace

const char* NameOf(RouteRole role) {
  return role == RouteRole::kWorking  ? "working route"
         : role == RouteRole::kBackup ? "backup"
                                      : "detour";
}

absl::Status CheckRoutes(const Network& network, const Demand& demand,
                         const Reservation& reservation, Conversion conversion) {
  LP_RETURN_IF_ERROR(CheckRoutesIgnoringGroups(network, demand, reservation, conversion));
  const Route& backup = reservation[RouteRole::kBackup];
  if (backup.empty() ||
      Diverse(network, reservation[RouteRole::kWorking], backup, demand.sharing.diversity())) {
    return absl::OkStatus();
  }
  return Illegal(RouteRole::kBackup, "shares a risk with its working route");
}

absl::Status CheckRoutesIgnoringGroups(const Network& network, const Demand& demand,
                                       const Reservation& reservation, Conversion conversion) {
  for (const RouteRole role : kAllRoles) {
    LP_RETURN_IF_ERROR(CheckRoute(network, demand, reservation[role], role, conversion));
  }
  const Route& working = reservation[RouteRole::kWorking];
  const Route& backup = reservation[RouteRole::kBackup];
  if (backup.empty()) return absl::OkStatus();
  if (!HasBackup(demand.sharing.protection)) {
    return Illegal(RouteRole::kBackup, "is not of its class");
  }
  for (const Hop& hop : backup) {
    if (std::ranges::any_of(working,
                            [&](const Hop& h) { return LinkOf(h.arc) == LinkOf(hop.arc); }))
      return Illegal(RouteRole::kBackup, "shares a risk with its working route");
  }
  if (network.has_relays() && Overlap(working, backup, true)) {
    return Illegal(RouteRole::kBackup, "shares a regenerator or converter with its working route");
  }
  return absl::OkStatus();
}

absl::Status CheckConstraints(const Network& network, const Demand& demand,
                              const Reservation& reservation, const Reservation& before) {
  for (const RouteRole role : kAllRoles) {
    const Route& route = reservation[role];
    if (!route.empty() && route != before[role] && !Obeys(network, demand, route, role)) {
      return Illegal(role, "breaks a constraint");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckReservation(const Network& network, const Demand& demand,
                              const Reservation& reservation) {
  LP_RETURN_IF_ERROR(CheckRoutes(network, demand, reservation));
  return CheckConstraints(network, demand, reservation);
}

absl::Status CheckTuning(const Demand& demand, const Reservation& reservation) {
  if (!NeedsOneTuning(demand.retuning)) return absl::OkStatus();
  const char* why = demand.retuning == Retuning::kFixed ? "its ends cannot be retuned"
                                                        : "one laser feeds both routes";
  for (const RouteRole role : kAllRoles) {
    if (!HasOneTuning(reservation[role])) {
      return Illegal(role, fmt::format("has a different frequency at each end, but {}", why));
    }
    if (!SameTuning(reservation[RouteRole::kWorking], reservation[role])) {
      return Illegal(
          role, fmt::format("differs from its working route in frequency or width, but {}", why));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckQuality(const Network& network, const Demand& demand, const RoutePair& routes,
                          RouteRole role) {
  const Route& route = routes[role];
  if (!LacksQuality(network, demand, route)) {
    return role == RouteRole::kBackup && LacksCommonMode(network, demand, routes.working, route)
               ? Illegal(role, "works in no mode that its working route does, but needs its tuning")
               : absl::OkStatus();
  }
  const auto shortfall = ShortfallOf(network, demand, route, route.front().slot.width);
  if (!shortfall) return Illegal(role, "is beyond the reach of its mode");
  return Illegal(role, DescribeWithLink(network, demand, *shortfall));
}

std::vector<Claim> Conflicts(const Ledger& ledger, LightpathId id, const SharingClass& sharing,
                             const RoutePair& routes, RouteRole role) {
  const ReservationKind kind = ReservationKindOf(sharing.protection, role);
  const auto may_share = [&](const Claim& claim) {
    const Sharing rule = SharingOf(kind, claim.kind);
    if (rule != Sharing::kIfDiverse) return rule == Sharing::kAlways;
    const Reservation& other = ledger[claim.holder];
    return BackupsMayShare(ledger.network(), routes.working, sharing, other[RouteRole::kWorking],
                           other.sharing);
  };
  std::vector<Claim> claims;
  ForCells(routes[role], sharing, [&](const Hop& cell, bool two_way) {
    work::Count(1 + std::ssize(ledger.ClaimsOn(LinkOf(cell.arc))) / 32);
    for (const Claim& claim : ledger.ClaimsOn(LinkOf(cell.arc))) {
      if (claim.Meets(cell, two_way) && claim.holder != id && !may_share(claim)) {
        claims.push_back(claim);
      }
    }
  });
  return claims;
}

absl::Status CheckCoexistence(const Ledger& ledger, LightpathId id) {
  const Network& network = ledger.network();
  const SharingClass& sharing = ledger[id].sharing;
  const RoutePair routes = RoutesOf(ledger[id]);
  for (const RouteRole role : kReservedRoles) {
    const ReservationKind kind = ReservationKindOf(sharing.protection, role);
    for (const Claim& claim : Conflicts(ledger, id, sharing, routes, role)) {
      if (SharingOf(kind, claim.kind) == Sharing::kSuspended) continue;
      return Illegal(role,
                     "clashes with another on " + DescribeCell(network, claim.arc(), claim.slot));
    }
    if (const std::optional<Crossing> crossing = FindCrossing(ledger, id, routes[role])) {
      return WrongTurn(network, role, crossing->node);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckAvailable(const Ledger& ledger, const Conditions& conditions, LightpathId id,
                            RouteRole role, DrainedLinks drained) {
  const SharingClass& sharing = ledger[id].sharing;
  for (const Hop& cell : CellsOf(ledger[id][role], sharing)) {
    std::vector<Claim> activated;
    ledger.AddOverlapping(id, cell, sharing.two_way, ReservationKind::kActivated, activated);
    const LinkRestriction restriction = conditions.restrictions[LinkOf(cell.arc)];
    if (restriction.cut || restriction.device_unreachable ||
        (restriction.drained && drained == DrainedLinks::kRefuse) ||
        conditions.foreign.HasAny(cell, sharing.two_way) ||
        conditions.stuck.HasAny(cell, sharing.two_way) || !activated.empty()) {
      return Illegal(role, "cannot use " + DescribeCell(ledger.network(), cell.arc, cell.slot));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckNewReservation(Ledger& ledger, const Conditions& conditions, LightpathId unused,
                                 const Demand& demand, const RoutePair& routes) {
  const Network& network = ledger.network();
  Reservation reservation = ReservationOf(demand.sharing, routes);
  LP_RETURN_IF_ERROR(CheckReservation(network, demand, reservation));
  LP_RETURN_IF_ERROR(CheckTuning(demand, reservation));
  for (const RouteRole role : kReservedRoles) {
    LP_RETURN_IF_ERROR(CheckQuality(network, demand, routes, role));
    if (const auto found =
            conditions.connection_limits.FirstAgainst(network, demand, routes[role])) {
      return Illegal(role,
                     fmt::format("cannot pass node {}: {}", Quoted(network.node(found.node).name),
                                 Printable(found.limit->why, 300)));
    }
    NodeId node;
    AnyTurn(network, routes[role], demand.sharing.two_way, [&](Turn turn) {
      const auto fits = [&](ArcId Turn::* side) {
        return FibreAllows(ledger, conditions, turn, side, /*same_lightpath=*/false);
      };
      if (!fits(&Turn::in) || !fits(&Turn::out)) node = turn.node(network);
      return node.valid();
    });
    if (node.valid()) return WrongTurn(network, role, node);
  }

  ledger.Set(unused, std::move(reservation));
  const absl::Cleanup release = [&] { ledger.Set(unused, {}); };
  LP_RETURN_IF_ERROR(CheckCoexistence(ledger, unused));
  for (const RouteRole role : kReservedRoles) {
    LP_RETURN_IF_ERROR(CheckAvailable(ledger, conditions, unused, role));
  }
  return absl::OkStatus();
}

}  // namespace lightpath
