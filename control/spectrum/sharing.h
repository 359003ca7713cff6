// The rules of sharing: which lightpaths may reserve the same channel of the same fibre.
//
// They are defined only here. The router's bit masks (routing::AvailableSpectrum) and the
// planner's cost tables are derived from kSharingTable, and are tested against Conflicts in
// reservation_rules.h.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath {

// The ways in which a lightpath can reserve a channel.
enum class ReservationKind : uint8_t {
  kExclusive,     // A working route, or a 1+1 backup. Both are always lit.
  kExtraTraffic,  // Any route of a pre-emptible lightpath (RFC 4427, "extra traffic").
  kDedicated,     // A 1:1 backup.
  kShared,        // A backup of shared mesh protection.
  // A detour, or a backup while it carries traffic. Such a backup keeps its own kind as well.
  kActivated,
};
inline constexpr size_t kReservationKinds = 5;
inline constexpr std::array<ReservationKind, kReservationKinds> kAllReservationKinds = {
    ReservationKind::kExclusive, ReservationKind::kExtraTraffic, ReservationKind::kDedicated,
    ReservationKind::kShared, ReservationKind::kActivated};

constexpr ReservationKind ReservationKindOf(Protection protection, RouteRole role) {
  if (protection == Protection::kPreemptible) return ReservationKind::kExtraTraffic;
  if (role == RouteRole::kDetour) return ReservationKind::kActivated;
  if (role == RouteRole::kWorking || protection == Protection::kOnePlusOne) {
    return ReservationKind::kExclusive;
  }
  return protection == Protection::kShared ? ReservationKind::kShared : ReservationKind::kDedicated;
}

// Whether the kind is that of a backup that stays dark until a failure calls on it.
constexpr bool IsIdleBackup(ReservationKind kind) {
  return kind == ReservationKind::kDedicated || kind == ReservationKind::kShared;
}

// Whether reservations of two lightpaths may be on one channel.
enum class Sharing : uint8_t {
  kForbidden,
  // One of the two is activated. The other keeps its reservation, but cannot use it until the
  // traffic has left. No new route is put into this position.
  kSuspended,
  kIfDiverse,  // Only if BackupsMayShare.
  kAlways,
};

// Rows and columns are in the order of ReservationKind. The table is symmetric.
inline constexpr auto kSharingTable = [] {
  using enum Sharing;
  // clang-format off
  return std::array<std::array<Sharing, kReservationKinds>, kReservationKinds>{{
      // exclusive  extra       dedicated   shared      activated
      {kForbidden, kForbidden, kForbidden, kForbidden, kForbidden},  // exclusive
      {kForbidden, kForbidden, kAlways,    kAlways,    kSuspended},  // extra traffic
      {kForbidden, kAlways,    kForbidden, kForbidden, kSuspended},  // dedicated
      {kForbidden, kAlways,    kForbidden, kIfDiverse, kSuspended},  // shared
      {kForbidden, kSuspended, kSuspended, kSuspended, kForbidden},  // activated
  }};
  // clang-format on
}();

constexpr Sharing SharingOf(ReservationKind a, ReservationKind b) {
  return kSharingTable[static_cast<size_t>(a)][static_cast<size_t>(b)];
}

// Whether a new route of one kind can ever be put on a channel that has the other.
constexpr bool MayOverlap(ReservationKind a, ReservationKind b) {
  return SharingOf(a, b) >= Sharing::kIfDiverse;
}

// Whether the failure of a transit node counts as a risk when two lightpaths share a backup
// channel. It does if either of them asked for node diversity.
constexpr TransitNodes DiversityBetween(const SharingClass& a, const SharingClass& b) {
  return a.node_diverse || b.node_diverse ? TransitNodes::kInclude : TransitNodes::kLeaveOut;
}

// Whether two shared backups may use one channel: no single risk cuts both working routes, so no
// single failure activates both.
inline bool BackupsMayShare(const Network& network, const Route& working_a, const SharingClass& a,
                            const Route& working_b, const SharingClass& b) {
  return Diverse(network, working_a, working_b, DiversityBetween(a, b));
}

}  // namespace lightpath
