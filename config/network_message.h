// The Network message, which is also our own file format.
#pragma once

#include <absl/status/statusor.h>

#include "control/network/network.h"
#include "lightpath/v1/network.pb.h"

namespace lightpath {

absl::StatusOr<NetworkSpec> SpecOf(const v1::Network& message);
v1::Network MessageOf(const Network& network);

}  // namespace lightpath
