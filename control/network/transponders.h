// Transponders as the network file describes them, and what they mean for a node's ports.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/base/ids.h"
#include "control/network/device_access.h"

namespace lightpath {

inline constexpr size_t kMaxTransponders = 20'000;
// A coherent receiver may take a minute to lock.
inline constexpr Duration kDefaultLockTime = std::chrono::seconds(90);

using TransponderId = Id<struct TransponderTag>;

// One line port of a transponder: a laser and a receiver.
struct Transceiver {
  std::string name;
  // The node's port that it is cabled to: an add/drop port, or one side of a regenerator or
  // converter, such as "regenerator-1a".
  std::string add_drop_port;
  std::optional<double> power_dbm;  // The launch power. Left to the device, if absent.

  friend bool operator==(const Transceiver&, const Transceiver&) = default;
};

// What a transponder that speaks NETCONF calls one of the network's modes.
struct VendorMode {
  std::string name;                          // The network's.
  std::optional<uint32_t> operational_mode;  // OpenConfig.
  std::string modulation;                    // OpenROADM, such as "dp-qpsk".
  std::string fec;                           // OpenROADM, such as "ofec".

  friend bool operator==(const VendorMode&, const VendorMode&) = default;
};

struct TransponderSpec {
  std::string name;
  std::string node;
  DeviceAccess device;
  std::vector<Transceiver> ports;
  std::vector<VendorMode> modes;
  // How long a receiver may take to lock after its route or its tuning has changed.
  std::optional<Duration> lock_time;
  // The pre-FEC bit error ratio from which a NETCONF driver reports signal degrade.
  std::optional<double> degrade_ber;

  friend bool operator==(const TransponderSpec&, const TransponderSpec&) = default;
};

// Refers to a transceiver of one Network.
struct TransceiverRef {
  TransponderId transponder;
  uint32_t port = 0;  // Its index in TransponderSpec::ports.

  bool valid() const { return transponder.valid(); }
  friend bool operator==(TransceiverRef, TransceiverRef) = default;
};

// Who can set the frequency of whatever is cabled to an add/drop port.
enum class Tunability : uint8_t {
  kExternal,  // Not the daemon. Some other controller is assumed to follow the daemon's events.
  kManaged,   // The daemon, since the port has a transponder.
  kFixed,     // Nobody, once a lightpath has been set up.
};

}  // namespace lightpath
