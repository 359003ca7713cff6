// A layout is the target of a reoptimisation: the routes that each lightpath should end up on. The
// sequencer then finds the moves that lead there.
#pragma once

#include <cstdint>
#include <vector>

#include "control/migration/migration_state.h"

namespace lightpath::planning::protection {

// How well a lightpath is served, best first.
enum class ServiceLevel : uint8_t {
  kFull,             // All that its class promises, and no closed or drained link.
  kBackupOnDrained,  // Its backup is on a drained link.
  kUnprotected,      // It has no backup.
  kFixed,            // It stays exactly as it is, and the others must avoid it.
};

struct Placement {
  ServiceLevel level = ServiceLevel::kFixed;
  RoutePair routes;
};
using Layout = IdVector<LightpathId, Placement>;

// The layout of a state. A lightpath is kFixed if it is immovable or has a deficit, and else kFull.
Layout LayoutOf(const migration::MigrationState& migration);

// The levels that would not make the lightpath's deficit worse, best first. kFixed is left out.
std::vector<ServiceLevel> ServiceLevelsFor(const migration::MigrationState& migration,
                                           LightpathId id);

inline bool WantsBackup(const Demand& demand, ServiceLevel level) {
  return HasBackup(demand.sharing.protection) && level != ServiceLevel::kUnprotected;
}

// Whether a new route in that role, at that level, may use a link with this restriction.
inline bool IsOpen(LinkRestriction restriction, RouteRole role, ServiceLevel level) {
  return !restriction.cut && !restriction.device_unreachable && !restriction.fibre_switched &&
         (!restriction.drained ||
          (role == RouteRole::kBackup && level == ServiceLevel::kBackupOnDrained));
}

// The route's highest channel, plus one.
int ChannelsUsed(const Route& route);
inline int ChannelsUsed(const RoutePair& routes) {
  return std::max(ChannelsUsed(routes.working), ChannelsUsed(routes.backup));
}

// A ledger of the pinned lightpaths alone.
Ledger PinnedLedger(const migration::LightpathIndex& lightpath_index);

}  // namespace lightpath::planning::protection
