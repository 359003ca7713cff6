// The interfaces that our connections run between: making them, in advance or when needed, and
// deleting those that are no longer used.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include <absl/status/statusor.h>

#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

// Adds the interfaces that the cross-connect lacks at its two ends, and returns a connection
// between them that is off. Unused interfaces of ours that are in the way are deleted. Both ports
// must exist.
absl::StatusOr<Connection> MakeInterfaces(Config& config, const Equipment& equipment,
                                          const CrossConnect& cross_connect);

// Adds the interfaces of standby cross-connects, until about `limit` have been added. An interface
// without a connection passes no light. Nothing is deleted, so a cross-connect is skipped if any
// interface is in its way. So is one on a degree without an OTS, since that may turn amplifiers on.
Config WithStandbyInterfaces(Config config, const Equipment& equipment,
                             std::span<const CrossConnect> standby, size_t limit);

// Deletes up to `limit` of our interfaces that no connection and no standby cross-connect uses. The
// OTS and OMS of a degree with loss of signal stay, since the alarm may be raised on them.
Config WithoutUnusedInterfaces(Config config, const Equipment& equipment,
                               std::span<const CrossConnect> standby,
                               std::span<const std::string> dark_ports, size_t limit);

}  // namespace lightpath::openroadm
