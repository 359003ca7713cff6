// The loop that keeps a device's thread connected. Switches and transponders share it.
#pragma once

#include <functional>

#include <absl/status/statusor.h>

#include "control/network/device_access.h"
#include "hal/netconf/ssh.h"
#include "hal/netconf/waiting.h"

namespace lightpath::netconf {

// Checks the address, SCHEME://HOST[:PORT], and the login. `timeout` is for a device that sets
// none.
absl::StatusOr<Target> TargetOf(const DeviceAccess& access, Duration timeout,
                                std::function<bool()> may_write);

struct ConnectionSteps {
  std::function<absl::Status()> begin;
  // Runs until the connection fails, and returns the reason.
  std::function<absl::Status()> serve;
  // Follows each failure of the two above.
  std::function<void(const absl::Status& why)> end;
  // Fails the calls that are waiting, while there is no connection.
  std::function<void(const absl::Status& why)> fail_jobs;
};

// Connects and serves again and again, until `stop` is set. The waits between attempts grow, and
// are long after a refused login. `wake` is set when a call has been queued.
void StayConnected(const Login& login, const EventFd& stop, const EventFd& wake,
                   const ConnectionSteps& steps);

}  // namespace lightpath::netconf
