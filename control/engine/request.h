#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/network/network.h"
#include "control/network/time.h"
#include "control/routing/demand.h"

namespace lightpath {

class Ports;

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

  Service service() const { return {protection, !unidirectional, constraints.node_diverse}; }
  friend bool operator==(const Request&, const Request&) = default;
};

// INVALID_ARGUMENT if the request is malformed, contradicts itself, or names something that the
// network lacks. `unknown` applies to the things to avoid, which may have been retired since the
// request was granted. Ports and other lightpaths are not looked up.
absl::Status CheckRequest(const Network& network, const Request& request, Network::Unknown unknown);

// INVALID_ARGUMENT if a checked request names a port that its node lacks.
absl::Status CheckPorts(const Network& network, const Ports& ports, const Request& request);

// The request's own part of its demand. It must have passed CheckRequest.
Demand DemandOf(const Network& network, const Request& request);

// Adds to `risks` those of another lightpath's route that `demand` can keep clear of.
void AddRisksOf(const Network& network, const Route& other, bool node_diverse, const Demand& demand,
                std::vector<RiskId>& risks);

}  // namespace lightpath
