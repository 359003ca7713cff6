#include "control/planning/protection/layout/layout.h"

#include <algorithm>

namespace lightpath::planning::protection {

Layout LayoutOf(const migration::MigrationState& migration) {
  Layout layout;
  for (const LightpathId id : migration.lightpath_index().ids()) {
    const bool free = !migration.lightpath_index().immovable(id) &&
                      migration.deficit(id) == migration::Deficit::kNone;
    layout.Add(
        {free ? ServiceLevel::kFull : ServiceLevel::kFixed, RoutesOf(migration.ledger()[id])});
  }
  return layout;
}

std::vector<ServiceLevel> ServiceLevelsFor(const migration::MigrationState& migration,
                                           LightpathId id) {
  if (migration.lightpath_index().immovable(id)) return {};
  std::vector<ServiceLevel> levels{ServiceLevel::kFull};
  const Reservation& reservation = migration.ledger()[id];
  if (!HasBackup(reservation.sharing.protection) ||
      migration.deficit(id) <= migration::Deficit::kBackup)
    return levels;
  const Conditions& conditions = migration.lightpath_index().snapshot().conditions;
  if (migration::IsOnDrained(conditions, reservation))
    levels.push_back(ServiceLevel::kBackupOnDrained);
  if (!migration::HasSpareRoute(conditions, reservation, migration.active(id),
                                migration.lightpath_index().demand(id).retuning))
    levels.push_back(ServiceLevel::kUnprotected);
  return levels;
}

int ChannelsUsed(const Route& route) {
  int top = 0;
  for (const Hop& hop : route) top = std::max(top, hop.slot.end());
  return top;
}

Ledger PinnedLedger(const migration::LightpathIndex& lightpath_index) {
  Ledger ledger(lightpath_index.network());
  for (const LightpathId id : lightpath_index.ids()) {
    ledger.Set(
        id, lightpath_index[id].request.pinned ? lightpath_index[id].reservation : Reservation());
  }
  return ledger;
}

}  // namespace lightpath::planning::protection
