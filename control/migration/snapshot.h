// A network with its lightpaths at one moment, and the moves that take it somewhere better.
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

// One lightpath, or one that is wanted, which holds nothing.
struct SnapshotEntry {
  LightpathRequest request;  // It stays as it is if this says that it is pinned.
  Reservation reservation;
  std::optional<RouteRole> active;  // The route that carries its traffic.
  bool keeps_working = false;       // Only its backup may change.
  bool may_go_dark = false;
};

struct Snapshot {
  explicit Snapshot(std::shared_ptr<const Network> plant)
      : network(std::move(plant)), conditions(*network) {}

  bool all_two_way() const {
    return std::ranges::none_of(
        entries, [](const SnapshotEntry& entry) { return entry.request.unidirectional; });
  }

  std::shared_ptr<const Network> network;
  Conditions conditions;  // Its closures, what is foreign, and whether there are converters.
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
  // These follow from the moves before it.
  RoutePair from;
  Kind kind = Kind::kSwitch;
  bool parking = false;
};

// The moves at the front that are made together.
inline std::span<const Move> FirstStep(std::span<const Move> moves) {
  size_t count = 0;
  while (count < moves.size() && moves[count].step == moves.front().step) ++count;
  return moves.first(count);
}

// No plan that serves the same lightpaths as well needs less.
struct Bounds {
  int channels = 0;
  int64_t channel_links = 0;
};

// What an optimiser says, not yet believed.
struct Proposal {
  std::vector<Move> moves;
  Bounds bounds;
};

}  // namespace lightpath::migration
