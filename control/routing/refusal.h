#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "control/network/network.h"

namespace lightpath {

// Why a well-formed request failed. The numbers and meanings are those of refusal.proto.
enum class Reason : uint8_t {
  kNoRoute = 1,
  kNoDiverseRoute,
  kConstraints,
  kLinksDown,
  kNoSpectrum,
  kNoBackupSpectrum,
  kNoPort,
  kSearchLimit,
  kOverloaded,
  kDeviceAway,
  kDeviceRefused,
  kInterrupted,
  kStoreFailed,
  kOutOfReach,
};

struct Refusal {
  Reason reason;
  Elements bottleneck;
};

// A status with the reason's code, which carries the refusal for RefusalOf.
absl::Status Refuse(Reason reason, const std::string& message, const Elements& bottleneck = {});
std::optional<Refusal> RefusalOf(const absl::Status& status);

// For example: link "a", risk groups "b", "c".
std::string Describe(const Elements& elements);

}  // namespace lightpath
