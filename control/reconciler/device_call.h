#pragma once

#include <optional>

#include "control/base/ids.h"
#include "lightpath/device.h"

namespace lightpath::reconciler {

struct DeviceCall {
  NodeId node;
  std::optional<Batch> batch;  // Without one, read the device's cross-connects.
};

}  // namespace lightpath::reconciler
