#include "control/migration/usage.h"

#include <algorithm>
#include <bit>

#include "control/base/work.h"
#include "control/optics/reach.h"
#include "control/optics/tuning.h"

namespace lightpath::migration {
namespace {

// False only for a stored lightpath that breaks CheckTuning.
bool CanTuneTo(const Reservation& reservation, RouteRole role, Retuning retuning) {
  return !NeedsOneTuning(retuning) ||
         SameTuning(reservation[RouteRole::kWorking], reservation[role]);
}

bool IsUsableBackup(const Ledger& ledger, const Conditions& conditions, LightpathId id) {
  const Route& backup = ledger[id][RouteRole::kBackup];
  const bool two_way = ledger[id].sharing.two_way;
  const auto usable = [&](const Hop& hop) {
    const LinkRestriction restriction = conditions.restrictions[LinkOf(hop.arc)];
    return !restriction.cut && !restriction.device_unreachable && !restriction.drained &&
           !conditions.foreign.HasAny(hop, two_way);
  };
  return !backup.empty() && std::ranges::all_of(backup, usable) &&
         ledger.Overlapping(id, backup, ReservationKind::kActivated).empty();
}

}  // namespace

bool Crosses(const Conditions& conditions, const Route& route,
             bool LinkRestriction::* restriction) {
  return std::ranges::any_of(
      route, [&](const Hop& hop) { return conditions.restrictions[LinkOf(hop.arc)].*restriction; });
}

bool IsOnDrained(const Conditions& conditions, const Reservation& reservation) {
  return std::ranges::any_of(reservation.routes, [&](const Route& route) {
    return Crosses(conditions, route, &LinkRestriction::drained);
  });
}

bool HasSpareRoute(const Conditions& conditions, const Reservation& reservation,
                   std::optional<RouteRole> active, Retuning retuning) {
  const auto is_spare = [&](RouteRole role) {
    return role != active && !reservation[role].empty() && CanTuneTo(reservation, role, retuning) &&
           !Crosses(conditions, reservation[role], &LinkRestriction::cut);
  };
  return active && HasBackup(reservation.sharing.protection) &&
         (is_spare(RouteRole::kWorking) || is_spare(RouteRole::kBackup));
}

Deficit DeficitOf(const Ledger& ledger, const Conditions& conditions, LightpathId id,
                  std::optional<RouteRole> active, const Demand& demand) {
  const Reservation& reservation = ledger[id];
  if (reservation[RouteRole::kWorking].empty()) return Deficit::kRoutes;
  if (!active) return Deficit::kSignal;
  if (Crosses(conditions, reservation[*active], &LinkRestriction::drained) ||
      Crosses(conditions, reservation[RouteRole::kWorking], &LinkRestriction::drained)) {
    return Deficit::kDraining;
  }
  if (HasBackup(reservation.sharing.protection) &&
      (!IsUsableBackup(ledger, conditions, id) ||
       !CanTuneTo(reservation, RouteRole::kBackup, demand.retuning) ||
       Crosses(conditions, reservation[RouteRole::kWorking], &LinkRestriction::cut))) {
    return Deficit::kBackup;
  }
  const auto lacks_quality = [&](const Route& route) {
    return LacksQuality(ledger.network(), demand, route);
  };
  if (std::ranges::any_of(reservation.routes, lacks_quality) ||
      LacksCommonMode(ledger.network(), demand, reservation[RouteRole::kWorking],
                      reservation[RouteRole::kBackup])) {
    return Deficit::kBackup;
  }
  return active == RouteRole::kWorking ? Deficit::kNone : Deficit::kReversion;
}

Usage SpectrumUsage(const Ledger& ledger) {
  Usage usage;
  for (const ArcId arc : IdRange<ArcId>(ledger.network().arc_count())) {
    work::Checkpoint(1 + static_cast<int64_t>(ledger.words() / 4));
    if (ledger.network().IsNodeResource(LinkOf(arc))) continue;
    for (size_t i = 0; i < ledger.words(); ++i) {
      const Word held = ledger.AnyHeld(arc, i);
      if (held == 0) continue;
      usage.channel_links += std::popcount(held);
      usage.channels = std::max<int>(usage.channels, i * kWordBits + std::bit_width(held));
      const Word idle = ledger.held(ReservationKind::kDedicated)[arc][i] |
                        ledger.held(ReservationKind::kShared)[arc][i];
      usage.spare_channel_links +=
          std::popcount(idle & ~ledger.held(ReservationKind::kExtraTraffic)[arc][i]);
    }
  }
  usage.spare_channel_links += ledger.bridged_channel_links();
  return usage;
}

}  // namespace lightpath::migration
