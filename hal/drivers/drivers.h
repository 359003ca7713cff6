// The table of drivers for real devices, by the scheme of a node's or a transponder's address.
//
// To add a driver:
// 1. Make a folder under hal/. For a device that speaks NETCONF, implement netconf::Dialect there,
//    as hal/polatis does, or netconf::TransponderDialect, as hal/openconfig does. For any other,
//    implement Driver, and Device or Transponder or both, as hal/grpc does.
// 2. Declare the folder in hal/CMakeLists.txt, and add it to what `drivers` uses.
// 3. Give it a scheme in drivers.cc, and name the scheme in the error message there.
// 4. Run the checks of hal/conformance on it: in a test with Conforms or TransponderConforms
//    (tests/support/conforming.h), and on real equipment with `lightpathctl device conform`.
//
// A device can also be driven with no change here: by an agent that serves agent.proto or
// transponder.proto, or by what a program gives to Controller::Options::open_device and
// open_transponder. See docs/devices.md.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "control/network/address.h"
#include "hal/device/driver.h"
#include "hal/device/transponder_inventory.h"
#include "lightpath/time.h"

namespace lightpath {

// What fences a deposed leader off the devices. Agents check the term of each call. Other devices
// cannot, so they are written to only while `certain` returns true.
struct Leadership {
  uint64_t term = 0;
  std::function<bool()> certain;
};

// A driver that hands each device to the driver of its scheme. `timeout` is for those that set
// none.
std::unique_ptr<Driver> NewDriverByScheme(Duration timeout, const TlsFiles& agent_tls = {},
                                          const Leadership& leadership = {});

// Connects to a transponder, and asks it what it is. Nothing if its driver cannot ask, as with an
// agent. UNIMPLEMENTED if the device is of another kind.
absl::StatusOr<std::optional<TransponderInventory>> ReadTransponderInventory(
    const TransponderSpec& spec, Duration timeout);

}  // namespace lightpath
