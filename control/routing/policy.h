#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath::routing {

// The routing and spectrum assignment (RSA) policy: how a new lightpath's route and channel are
// chosen. See docs/routing.md.
struct Policy {
  enum class Algorithm : uint8_t {
    kAlternate,  // Fixed-alternate: the first of the k shortest paths that has a free slot.
    kAdaptive,   // The path of fewest hops that has a free slot.
    kPriced,     // The cheapest path, where a link costs more as it fills.
  };
  enum class Choice : uint8_t {
    kFirstFit,
    kRandom,
    kLeastUsed,
    kMostUsed,
    kSnug,  // The position that fragments the free spectrum least.
  };
  static constexpr size_t kMaxPaths = 256;

  Algorithm algorithm = Algorithm::kAdaptive;
  Choice choice = Choice::kFirstFit;
  // For kAlternate: k, and whether paths are ranked by length or by hops. k = 1 is fixed routing.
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
