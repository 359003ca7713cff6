#pragma once

#include <absl/status/statusor.h>

#include "config/document.h"
#include "config/network_file.h"

namespace lightpath {

bool IsGnpy(const Value& document);

// "roadm Dallas" and "trx Dallas" are both at "Dallas".
std::string GnpySite(const std::string& uid);

// A GNPy network's ROADMs become nodes, named by their uid. A chain of fibres and amplifiers from
// one ROADM to another, together with a chain back, becomes a link as long as the longer of the
// two. On a line without ROADMs, the transceivers are the nodes.
absl::StatusOr<NetworkFile> ReadGnpy(const Value& document);

}  // namespace lightpath
