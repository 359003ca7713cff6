#include "control/network/device_access.h"

#include <cmath>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {

absl::Status CheckPower(std::optional<double> dbm) {
  if (dbm && (std::isnan(*dbm) || *dbm < -40 || *dbm > 20)) {
    return Invalid("a power of {} dBm is not between -40 and 20", *dbm);
  }
  return absl::OkStatus();
}

absl::Status CheckDeviceAccess(const DeviceAccess& device) {
  // The address is not repeated, since it may hold a password.
  if (device.address.find('@') != std::string::npos) {
    return Invalid("the device's address must not hold a user or password; use device.login");
  }
  if (device.timeout && *device.timeout <= Duration::zero()) {
    return Invalid("the device's timeout must be more than 0");
  }
  LP_RETURN_IF_ERROR(CheckPower(device.power.line_dbm));
  return CheckPower(device.power.drop_dbm);
}

}  // namespace lightpath
