// What `lightpathctl device probe` learns from a transponder that speaks NETCONF, beyond its lasers
// and receivers: what it is, its line ports and its operational modes.
#pragma once

#include "control/network/transponders.h"
#include "hal/device/transponder_inventory.h"
#include "lightpath/v1/probe.pb.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {

// Adds the inventory to the probe, and where `spec` disagrees with it. If `spec` has no ports, it
// is from no file, and the probe gets a draft of the file's entry instead.
void AddInventory(const TransponderInventory& inventory, const TransponderSpec& spec,
                  v1::TransponderProbe& probe);

// Adds no rows for a probe without an inventory.
void AddInventoryRows(const v1::TransponderProbe& probe, Table& table);

}  // namespace lightpath::programs
