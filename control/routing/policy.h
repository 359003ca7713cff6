#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath::routing {

// How a new lightpath's route and channel are chosen. See docs/routing.md.
struct Policy {
  enum class Algorithm : uint8_t {
    kAlternate,  // The first with room, of the shortest few in the empty network.
    kAdaptive,   // The fewest hops that have room.
    kPriced,     // The cheapest, where a link grows dear as it fills.
  };
  enum class Choice : uint8_t {
    kFirstFit,
    kRandom,
    kLeastUsed,
    kMostUsed,
    kSnug,  // The position that leaves the fewest new edges in the free spectrum.
  };
  static constexpr size_t kMaxPaths = 256;

  Algorithm algorithm = Algorithm::kAdaptive;
  Choice choice = Choice::kFirstFit;
  // Of alternate routing. With one path, it is fixed routing.
  size_t paths = 1;
  bool by_length = false;

  friend bool operator==(const Policy&, const Policy&) = default;
};

inline constexpr Policy kDefaultPolicy{Policy::Algorithm::kPriced, Policy::Choice::kSnug};

// From words joined by colons, such as "priced", "adaptive:most-used" or "alternate:5:km".
absl::StatusOr<Policy> ParsePolicy(std::string_view text);
// The inverse.
std::string NameOf(const Policy& policy);

}  // namespace lightpath::routing
