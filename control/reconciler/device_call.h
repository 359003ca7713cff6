#pragma once

#include <optional>
#include <vector>

#include "control/base/ids.h"
#include "control/network/transponders.h"
#include "lightpath/device.h"
#include "lightpath/transponder.h"

namespace lightpath::reconciler {

struct DeviceCall {
  NodeId node;
  std::optional<Batch> batch;  // Without one, read the device's cross-connects.
};

struct TransponderCall {
  TransponderId device;
  std::optional<std::vector<Tuning>> batch;  // Without one, read the transponder's tunings.
};

}  // namespace lightpath::reconciler
