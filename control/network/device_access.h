// How a node's device, or a transponder, is reached.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "lightpath/device.h"
#include "lightpath/time.h"

namespace lightpath {

// An SSH login. It names the files that hold the secrets, and never holds a secret itself.
struct Login {
  std::string user;
  std::string key_file;
  std::string password_file;  // With a key, its passphrase.
  std::string host_key;       // A fingerprint, "SHA256:...".
  std::string known_hosts_file;

  friend bool operator==(const Login&, const Login&) = default;
};

// Target powers at a ROADM's outputs, for a slot of 50 GHz.
struct Power {
  std::optional<double> line_dbm;
  std::optional<double> drop_dbm;
  std::optional<Duration> settle;

  friend bool operator==(const Power&, const Power&) = default;
};

struct DeviceAccess {
  std::string address;
  std::optional<Duration> timeout;
  Login login;
  Power power;
  bool one_object_per_edit = false;

  friend bool operator==(const DeviceAccess&, const DeviceAccess&) = default;
};

// These return INVALID_ARGUMENT for a setting that cannot be meant.
absl::Status CheckPower(std::optional<double> dbm);
absl::Status CheckDeviceAccess(const DeviceAccess& device);

}  // namespace lightpath
