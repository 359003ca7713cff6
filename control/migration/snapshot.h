// A network with its lightpaths at one moment, and the moves that re-optimise it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"
#include "control/spectrum/request.h"
#include "lightpath/request.h"

namespace lightpath::migration {

// One lightpath. A request that has yet to be routed has an empty reservation.
struct SnapshotEntry {
  LightpathRequest request;  // A pinned lightpath is not moved.
  Reservation reservation;
  std::optional<RouteRole> active;  // The route that carries its traffic.
  bool keeps_working = false;       // Only its backup may change.
  bool may_go_dark = false;         // It may be moved with an outage.
  // The links of routes on which its receivers found a fault. New routes avoid them.
  std::vector<LinkId> suspect_links;
};

struct Snapshot {
  explicit Snapshot(std::shared_ptr<const Network> initial)
      : network(std::move(initial)), conditions(*network) {}

  bool all_two_way() const {
    return std::ranges::none_of(
        entries, [](const SnapshotEntry& entry) { return entry.request.unidirectional; });
  }

  std::shared_ptr<const Network> network;
  Conditions conditions;  // Only `restrictions`, `foreign` and `converters` are used.
  IdVector<LightpathId, SnapshotEntry> entries;  // No two have one name.
  WindowGoal goal = WindowGoal::kPack;
  size_t max_moves = kAnyMoves;
};

// See Move in maintenance.proto, whose numbers the kinds share.
struct Move {
  enum class Kind : uint8_t { kSwitch = 1, kReserve, kLight, kOutage };

  uint32_t step = 0;
  std::string lightpath;
  RoutePair to;
  // MigrationState fills these in.
  RoutePair from;
  Kind kind = Kind::kSwitch;
  bool parking = false;  // The lightpath moves again later in the plan.
};

// The moves at the front that are made together.
inline std::span<const Move> FirstStep(std::span<const Move> moves) {
  size_t count = 0;
  while (count < moves.size() && moves[count].step == moves.front().step) ++count;
  return moves.first(count);
}

// Lower bounds for any plan that gives the same lightpaths the same level of service.
struct Bounds {
  int channels = 0;
  int64_t channel_links = 0;
};

// An optimiser's answer, before VerifyProposal has checked it.
struct Proposal {
  std::vector<Move> moves;
  Bounds bounds;
};

}  // namespace lightpath::migration
