#pragma once

#include "control/engine/messages.h"
#include "lightpath/v1/network.pb.h"

namespace lightpath {

void Fill(v1::GetNetworkResponse& message, const NetworkView& view, bool with_spectrum);

}  // namespace lightpath
