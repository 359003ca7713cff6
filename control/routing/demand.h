#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "control/network/ids.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath {

enum class Protection : uint8_t {
  kNone,
  kRestorable,
  kShared,
  kDedicated,
  kOnePlusOne,
  kPreemptible,
};

constexpr bool HasBackup(Protection protection) {
  return protection == Protection::kShared || protection == Protection::kDedicated ||
         protection == Protection::kOnePlusOne;
}

// Whether a new route is searched for once no reserved one is usable.
constexpr bool IsRestored(Protection protection) {
  return HasBackup(protection) || protection == Protection::kRestorable;
}

// What decides whom a lightpath's spectrum may be shared with.
struct Service {
  Protection protection = Protection::kShared;
  bool two_way = true;
  bool node_diverse = false;

  TransitNodes diversity() const {
    return node_diverse ? TransitNodes::kInclude : TransitNodes::kLeaveOut;
  }
};

inline constexpr int64_t kAnyLength = std::numeric_limits<int64_t>::max();

// What routing needs to know of a lightpath.
struct Demand {
  NodeId source;
  NodeId destination;
  Service service;
  uint16_t width = 1;

  std::vector<RiskId> avoid;
  // Avoided by the working route and by detours, but open to the backup.
  std::vector<RiskId> avoid_unless_backup;
  std::vector<NodeId> via;  // In order; distinct from each other and from the ends.
  int64_t max_metres = kAnyLength;

  bool constrained() const {
    return !avoid.empty() || !avoid_unless_backup.empty() || !via.empty() ||
           max_metres != kAnyLength;
  }
};

enum class Role : uint8_t { kWorking, kBackup, kDetour };

// Whether a route in this role honours the demand's constraints.
bool Obeys(const Network& network, const Demand& demand, const Route& route, Role role);

}  // namespace lightpath
