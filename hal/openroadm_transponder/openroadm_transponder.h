#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "hal/netconf_transponder/transponder_dialect.h"

namespace lightpath {

// For a transponder with the OpenROADM device model 2.2.1 or 7.1.
//
// A network port is tuned through its optical-channel (OCh) or OTSi interface. An interface that is
// there is changed in place and never deleted, because the operator's OTU, ODU and client
// interfaces rest on it. The laser is off while that interface is out of service.
absl::StatusOr<std::unique_ptr<netconf::TransponderDialect>> NewOpenRoadmTransponder(
    const TransponderSpec& spec);

}  // namespace lightpath
