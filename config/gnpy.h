#pragma once

#include <absl/status/statusor.h>

#include "config/document.h"
#include "config/gnpy_equipment.h"
#include "config/network_file.h"

namespace lightpath {

bool IsGnpy(const Value& document);

// "roadm Dallas" and "trx Dallas" are both at "Dallas".
std::string GnpySite(const std::string& uid);

// The element's type, in GNPy's own spelling.
std::string GnpyTypeOf(const Value& element);

// A GNPy network's ROADMs become nodes, named by their uid. A chain of fibres and amplifiers from
// one ROADM to another, together with a chain back, becomes a link as long as the longer of the
// two. On a line without ROADMs, the transceivers are the nodes. With equipment, the network is
// designed as by GNPy, and gets its line system and modes.
absl::StatusOr<NetworkFile> ReadGnpy(const Value& document, const GnpyEquipment* equipment);

}  // namespace lightpath
