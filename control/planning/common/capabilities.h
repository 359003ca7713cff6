// What each solver can take into account, and the one wording of a refusal.
//
// A solver declares its Capabilities beside its class. A program works out which Features its input
// has, and then picks a solver that supports them, or refuses.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include <absl/status/status.h>

#include "control/network/network.h"

namespace lightpath::planning {

enum class Feature : uint8_t {
  // Of a network.
  kFlexibleGrid,
  kModes,
  kRelays,
  kAddDropGroups,
  kFibreSwitches,
  // Of a demand.
  kOwnClass,  // A protection class other than the one that the command gives every lightpath.
  kSignal,    // A rate, or a width of more than one channel.
  kFixedFrequency,
  kConstraints,
  kPriority,
};

class Features {
 public:
  constexpr Features() = default;
  constexpr Features(std::initializer_list<Feature> features) {
    for (const Feature feature : features) bits_ |= 1U << static_cast<int>(feature);
  }

  constexpr bool empty() const { return bits_ == 0; }
  constexpr bool contains(Feature feature) const { return (bits_ & Features{feature}.bits_) != 0; }
  constexpr void Add(Features other) { bits_ |= other.bits_; }
  constexpr Features Without(Features other) const {
    other.bits_ = bits_ & ~other.bits_;
    return other;
  }

  // Such as "a flexible grid, modes and add/drop groups".
  std::string ToString() const;

 private:
  uint32_t bits_ = 0;
};

Features FeaturesOf(const Network& network);

struct Capabilities {
  std::string_view solver;  // As a user knows it.
  Features supported;
  std::string_view advice;  // What to do after a refusal; may be empty.

  bool Supports(Features needed) const { return needed.Without(supported).empty(); }
  // INVALID_ARGUMENT names what is not supported. `subject` is what has it, such as "the network".
  absl::Status Check(std::string_view subject, Features needed) const;
};

}  // namespace lightpath::planning
