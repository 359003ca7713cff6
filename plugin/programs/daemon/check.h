#pragma once

#include "absl/status/status.h"
#include "plugin/programs/daemon/flags.h"

namespace lightpath::programs {

// lightpathd --check. It opens no port, and changes no store or device, so it can run beside the
// daemon.
absl::Status CheckSetUp(const DaemonFlags& flags, const NetworkSpec& spec);

}  // namespace lightpath::programs
