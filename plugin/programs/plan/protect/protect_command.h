// The work of `protect`, which `rwa` hands on to as well.
#pragma once

#include <cstdint>
#include <string>

#include <absl/status/statusor.h>

#include "lightpath/v1/plan.pb.h"
#include "plugin/programs/plan/common/inputs.h"
#include "plugin/programs/plan/common/limits.h"

namespace lightpath::programs {

struct ProtectFlags {
  InputFlags inputs;
  LimitFlags limits;
  std::string working;
  std::string protection = "shared";
  std::string goal = "pack";
  std::string method = "auto";
  uint64_t paths = 8;
  bool converters = false;
  bool link_protection = false;
};

// A verified plan for what `flags.inputs` has read. The time limit counts from `start`.
absl::StatusOr<v1::Plan> Protect(const ProtectFlags& flags, const InputFlags::Wanted& wanted,
                                 Time start);

}  // namespace lightpath::programs
