#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/network/network.h"
#include "control/network/time.h"
#include "control/routing/demand.h"
#include "control/routing/ledger.h"
#include "control/routing/optics.h"

namespace lightpath {

inline constexpr size_t kMaxViaNodes = 16;
inline constexpr size_t kMaxDiverseFrom = 16;
inline constexpr size_t kMaxAvoided = 1024;

// See Constraints in lightpath.proto.
struct Constraints {
  bool node_diverse = false;
  std::vector<std::string> diverse_from;
  Elements avoid;
  std::vector<std::string> via_nodes;
  double max_length_km = 0;
  std::optional<Duration> max_latency;

  friend bool operator==(const Constraints&, const Constraints&) = default;
};

// A lightpath as it is asked for. See Lightpath in lightpath.proto.
struct Request {
  std::string name;
  std::string source;
  std::string destination;
  Protection protection = Protection::kShared;
  bool unidirectional = false;
  std::string source_port;
  std::string destination_port;
  uint32_t priority = 0;
  Constraints constraints;
  std::optional<Duration> hold_off;
  std::optional<Duration> wait_to_restore;
  bool non_revertive = false;
  bool wait_for_room = false;
  bool pinned = false;
  Signal signal;

  friend bool operator==(const Request&, const Request&) = default;
};

// INVALID_ARGUMENT if the request is malformed, contradicts itself, or names something that the
// network lacks. `unknown` applies to the things to avoid, which may have been retired since the
// request was granted. Ports and other lightpaths are not looked up.
absl::Status CheckRequest(const Network& network, const Request& request, Network::Unknown unknown);

Service ServiceOf(const Network& network, const Request& request);

// The request's own part of its demand. It must have passed CheckRequest.
Demand DemandOf(const Network& network, const Request& request);

// These add what diversity asks of a demand: from a lightpath that it names in diverse_from, and
// from one that names it.
void AvoidPeer(const Network& network, const Holding& peer, Demand& demand);
void AvoidFollower(const Network& network, const Holding& follower, Demand& demand);

}  // namespace lightpath
