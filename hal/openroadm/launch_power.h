// The target power of a connection, and the span losses that it depends on.
#pragma once

#include <optional>
#include <string>

#include <absl/status/statusor.h>

#include "control/network/device_access.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

// The target for a slot that leaves by `port`; nothing for a drop whose power is left to the
// device. FAILED_PRECONDITION if it would follow from a span loss that is missing or absurd.
absl::StatusOr<std::optional<double>> TargetPower(const Config& config, const Equipment& equipment,
                                                  const Power& power, const std::string& port,
                                                  Band slot);

// Adds the degrees whose span losses are missing or absurd, unless the file gives the line's power.
// An outgoing span's is a connection limit, and an incoming span's only a problem.
void ListSpanLosses(const Config& config, const Equipment& equipment, const Power& power,
                    Inventory& inventory);

}  // namespace lightpath::openroadm
