// Where the planner wants each lightpath, before it knows how to get them there.
#pragma once

#include <cstdint>
#include <vector>

#include "control/migration/migration_state.h"

namespace lightpath::planning::protection {

// How well a lightpath is served, best first.
enum class ServiceLevel : uint8_t {
  kFull,             // With all that its class promises, clear of every closed and drained link.
  kBackupOnDrained,  // Its backup is on a drained link.
  kUnprotected,      // It has no backup.
  kFixed,            // Exactly as it is, which others must work round.
};

struct Placement {
  ServiceLevel level = ServiceLevel::kFixed;
  RoutePair routes;
};
using Layout = IdVector<LightpathId, Placement>;

// Those that are well and not pinned are in full form, and the others stay.
Layout LayoutOf(const migration::MigrationState& migration);

// The forms that would leave it with no more need than it has, best first. kStay is not among them.
std::vector<ServiceLevel> ServiceLevelsFor(const migration::MigrationState& migration,
                                           LightpathId id);

inline bool WantsBackup(const Demand& demand, ServiceLevel level) {
  return HasBackup(demand.sharing.protection) && level != ServiceLevel::kUnprotected;
}

// Whether a new route in that role and form may use the link.
inline bool IsOpen(LinkRestriction restriction, RouteRole role, ServiceLevel level) {
  return !restriction.cut && !restriction.device_unreachable && !restriction.fibre_switched &&
         (!restriction.drained ||
          (role == RouteRole::kBackup && level == ServiceLevel::kBackupOnDrained));
}

// The highest channel, plus one.
int ChannelsUsed(const Route& route);
inline int ChannelsUsed(const RoutePair& routes) {
  return std::max(ChannelsUsed(routes.working), ChannelsUsed(routes.backup));
}

// A ledger of the pinned lightpaths alone.
Ledger PinnedLedger(const migration::LightpathIndex& lightpath_index);

}  // namespace lightpath::planning::protection
