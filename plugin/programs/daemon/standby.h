// The daemon as one of several that share a store in etcd.
#pragma once

#include <absl/status/status.h>

#include "plugin/programs/daemon/serving.h"

namespace lightpath::programs {

// Stands by, leads when it is elected, and stands by again, until a signal.
absl::Status ServeWithElection(Daemon& daemon, NetworkSpec spec);

// Copies the store between the state folder and etcd, in the direction that the flags give.
absl::Status CopyStores(const DaemonFlags& flags);

}  // namespace lightpath::programs
