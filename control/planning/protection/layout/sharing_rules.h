// What the planner's fast forms of sharing take from kSharingTable (spectrum/sharing.h).
//
// The search counts occupants per kind of reservation, and the integer model writes one constraint
// per set of kinds that exclude each other. Both rest on the shape of the table. The assertions
// here stop the build if the table changes in a way that they cannot express.
#pragma once

#include <algorithm>
#include <cstddef>

#include "control/spectrum/sharing.h"

namespace lightpath::planning::protection {

// The kinds that a plan can reserve. They are the first in ReservationKind.
inline constexpr size_t kPlannedKinds = 4;
static_assert(static_cast<size_t>(ReservationKind::kActivated) == kPlannedKinds);

// Whether two reservations of this kind may be on one channel if their working routes are diverse.
constexpr bool SharesAcrossRisks(ReservationKind kind) {
  return SharingOf(kind, kind) == Sharing::kIfDiverse;
}

// The same for the backups of a class.
constexpr bool BackupsShareAcrossRisks(Protection protection) {
  return HasBackup(protection) &&
         SharesAcrossRisks(ReservationKindOf(protection, RouteRole::kBackup));
}

// Risks are looked at only between two shared backups.
static_assert(std::ranges::all_of(kAllReservationKinds, [](ReservationKind a) {
  return std::ranges::all_of(kAllReservationKinds, [a](ReservationKind b) {
    return (SharingOf(a, b) == Sharing::kIfDiverse) == (a == b && a == ReservationKind::kShared);
  });
}));

// An activated route is counted as exclusive, so no new route may overlap either.
static_assert(std::ranges::none_of(kAllReservationKinds, [](ReservationKind kind) {
  return MayOverlap(kind, ReservationKind::kActivated) ||
         MayOverlap(kind, ReservationKind::kExclusive);
}));

// A channel takes one dedicated backup or else any number of shared ones, and beside them one route
// of extra traffic. ProtectionModel::UseEachCellOnce has one constraint for each of the two.
static_assert(!MayOverlap(ReservationKind::kDedicated, ReservationKind::kDedicated) &&
              !MayOverlap(ReservationKind::kDedicated, ReservationKind::kShared) &&
              !MayOverlap(ReservationKind::kExtraTraffic, ReservationKind::kExtraTraffic) &&
              MayOverlap(ReservationKind::kExtraTraffic, ReservationKind::kDedicated) &&
              MayOverlap(ReservationKind::kExtraTraffic, ReservationKind::kShared));

}  // namespace lightpath::planning::protection
