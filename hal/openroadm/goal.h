// The configuration that a batch asks for, and the reasons to refuse one.
#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/network/device_access.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

// The configuration after the batch. The interfaces of removed connections stay, unless they are in
// the way.
absl::StatusOr<Config> GoalOf(Config config, const Batch& batch, const Equipment& equipment,
                              const Power& power);

// The same goal in stages, for a device that makes one change at a time. Each stage has the next
// addition, and the removals that it needs. The last has the other removals.
absl::StatusOr<std::vector<Config>> StagesOf(Config config, const Batch& batch,
                                             const Equipment& equipment, const Power& power);

}  // namespace lightpath::openroadm
