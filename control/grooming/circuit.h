// Circuits: traffic of less than a lightpath's capacity. Rates are in Mb/s.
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

// The names of the lightpaths that carry circuits start with this. Nobody else makes or deletes
// them.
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

// A lightpath that carries circuits. It exists while one rides it, and each of them records it.
struct Carrier {
  std::string name;
  std::string source;
  std::string destination;
  bool unidirectional = false;
  uint64_t capacity = 0;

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

// A lightpath for a circuit to ride, which is lit on those routes unless it is there.
struct Leg {
  Carrier carrier;
  RoutePair routes;
};

// To be stored all or nothing. A serial without a circuit is erased.
using CircuitWrite = std::vector<std::pair<uint64_t, std::optional<Circuit>>>;

}  // namespace lightpath::grooming
