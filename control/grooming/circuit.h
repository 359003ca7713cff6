// Circuits: sub-wavelength traffic, which is groomed onto lightpaths. Rates are in Mb/s.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "control/spectrum/ledger.h"
#include "lightpath/request.h"

namespace lightpath::grooming {

// The prefix of the names of lightpaths that carry circuits. Only the groomer creates or deletes
// such lightpaths.
inline constexpr std::string_view kCarrierPrefix = "groomed:";

struct CircuitRequest {
  std::string name;
  std::string source;
  std::string destination;
  uint64_t mbps = 0;
  Protection protection = Protection::kShared;
  bool unidirectional = false;

  friend bool operator==(const CircuitRequest&, const CircuitRequest&) = default;
};

// A lightpath that carries circuits. It exists for as long as it carries one. It has no stored
// record in this layer: each of its circuits stores a copy.
struct Carrier {
  std::string name;
  std::string source;
  std::string destination;
  bool unidirectional = false;
  uint64_t capacity = 0;

  // The end opposite to `end`.
  const std::string& Beyond(const std::string& end) const {
    return end == source ? destination : source;
  }
  friend bool operator==(const Carrier&, const Carrier&) = default;
};

struct Circuit {
  uint64_t serial = 0;
  CircuitRequest request;
  std::vector<Carrier> carriers;  // From its source to its destination.

  friend bool operator==(const Circuit&, const Circuit&) = default;
};

// One lightpath of a circuit. If it does not exist yet, it is set up: on `routes`, if they are
// given.
struct Leg {
  Carrier carrier;
  RoutePair routes;
};

// Changes to be stored atomically. A serial without a circuit is erased.
using CircuitWrite = std::vector<std::pair<uint64_t, std::optional<Circuit>>>;

}  // namespace lightpath::grooming
