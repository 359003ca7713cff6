#include "control/migration/usage.h"

#include <algorithm>
#include <bit>

namespace lightpath {
namespace {

bool IsUsableBackup(const Ledger& ledger, const Conditions& conditions, LightpathId id) {
  const Route& backup = ledger[id][RouteRole::kBackup];
  const bool two_way = ledger[id].service.two_way;
  const auto usable = [&](const Hop& hop) {
    const Closure closure = conditions.closures[LinkOf(hop.arc)];
    return !closure.cut && !closure.device_away && !closure.drained &&
           !conditions.foreign.HasAny(hop, two_way);
  };
  return !backup.empty() && std::ranges::all_of(backup, usable) &&
         ledger.Rivals(id, backup, Tenure::kEngaged).empty();
}

}  // namespace

bool Crosses(const Conditions& conditions, const Route& route, bool Closure::* closure) {
  return std::ranges::any_of(
      route, [&](const Hop& hop) { return conditions.closures[LinkOf(hop.arc)].*closure; });
}

bool IsOnDrained(const Conditions& conditions, const Holding& holding) {
  return std::ranges::any_of(holding.routes, [&](const Route& route) {
    return Crosses(conditions, route, &Closure::drained);
  });
}

bool HasSpareRoute(const Conditions& conditions, const Holding& holding,
                   std::optional<RouteRole> active) {
  const auto is_spare = [&](RouteRole role) {
    return role != active && !holding[role].empty() &&
           !Crosses(conditions, holding[role], &Closure::cut);
  };
  return active && HasBackup(holding.service.protection) &&
         (is_spare(RouteRole::kWorking) || is_spare(RouteRole::kBackup));
}

Need NeedOf(const Ledger& ledger, const Conditions& conditions, LightpathId id,
            std::optional<RouteRole> active) {
  const Holding& holding = ledger[id];
  if (holding[RouteRole::kWorking].empty()) return Need::kRoom;
  if (!active) return Need::kLight;
  if (Crosses(conditions, holding[*active], &Closure::drained) ||
      Crosses(conditions, holding[RouteRole::kWorking], &Closure::drained)) {
    return Need::kDraining;
  }
  if (HasBackup(holding.service.protection) &&
      (!IsUsableBackup(ledger, conditions, id) ||
       Crosses(conditions, holding[RouteRole::kWorking], &Closure::cut))) {
    return Need::kBackup;
  }
  return active == RouteRole::kWorking ? Need::kNothing : Need::kHomecoming;
}

Usage SpectrumUsage(const Ledger& ledger) {
  Usage usage;
  for (const ArcId arc : IdRange<ArcId>(ledger.network().arc_count())) {
    if (ledger.network().IsGear(LinkOf(arc))) continue;
    for (size_t i = 0; i < ledger.words(); ++i) {
      const Word held = ledger.AnyHeld(arc, i);
      if (held == 0) continue;
      usage.channel_links += std::popcount(held);
      usage.channels = std::max<int>(usage.channels, i * kWordBits + std::bit_width(held));
      const Word idle =
          ledger.held(Tenure::kDedicated)[arc][i] | ledger.held(Tenure::kShared)[arc][i];
      usage.spare_channel_links += std::popcount(idle & ~ledger.held(Tenure::kBorrowed)[arc][i]);
    }
  }
  usage.spare_channel_links += ledger.bridged_channel_links();
  return usage;
}

}  // namespace lightpath
