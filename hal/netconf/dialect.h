// The interface to implement for a new family of NETCONF devices. The rest of this folder does the
// sessions, locks, retries and threads.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/inventory.h"
#include "control/network/network.h"
#include "hal/netconf/xml.h"
#include "lightpath/device.h"

namespace lightpath::netconf {

// The contents of <config>, each for a transaction of its own, in order.
using Edits = std::vector<std::string>;

// The ports that the network file gives a node.
struct FilePorts {
  std::vector<std::string> line;
  std::vector<std::string> add_drop;

  friend bool operator==(const FilePorts&, const FilePorts&) = default;
};

// The YANG model of one family of devices. A dialect turns XML into our types and back, and does no
// input or output. The XML nodes that it is given are <data> elements.
class Dialect {
 public:
  struct Queries {
    // Subtree filters.
    std::string inventory;
    std::string alarms;
    std::string config;
    std::string stream;        // The name of the notification stream.
    std::string measurements;  // A subtree filter; see next_measurement.
  };
  // With kAfresh, the alarms that are read replace all known ones. With kInPassing, a periodic
  // poll, they replace only those of the previous reading, since a device may notify alarms that it
  // does not list.
  enum class Reading : uint8_t { kAfresh, kInPassing };
  using RevisionOf = std::function<std::optional<std::string>(const std::string& module)>;

  virtual ~Dialect() = default;

  // For each connection, the next four are called in this order before any other.
  virtual absl::StatusOr<Queries> Recognise(const RevisionOf& revision_of) = 0;
  virtual absl::StatusOr<Inventory> TakeInventory(XmlNode data, const FilePorts& ports) = 0;
  // Returns the cross-connects. It is called again after each change.
  virtual std::vector<CrossConnect> TakeConfig(XmlNode config, Time now) = 0;
  virtual void TakeAlarms(XmlNode data, Reading reading) = 0;

  virtual void TakeNotification(XmlNode notification) = 0;
  virtual std::vector<std::string> DarkPorts() const = 0;

  // True if the configuration or the alarms show that the inventory should be read again.
  virtual bool inventory_outdated() const { return false; }

  // The edits that carry out a batch as quickly as possible. The errors are those of Device::Apply.
  virtual absl::StatusOr<Edits> EditsFor(XmlNode config, const Batch& batch) = 0;
  // The edits that restore `before`, after some or all of a batch's edits have been made.
  virtual Edits EditsBack(XmlNode config, XmlNode before) = 0;

  // A batch without additions that nothing waits for may take its time. It gets the edits of
  // RampDown, then the wait, and then those of GracefulEditsFor.
  struct Ramp {
    Edits edits;
    Duration wait{};
  };
  virtual Ramp RampDown(XmlNode /*config*/, const Batch& /*batch*/) { return {}; }
  virtual absl::StatusOr<Edits> GracefulEditsFor(XmlNode config, const Batch& batch) {
    return EditsFor(config, batch);
  }

  // See Device::Prepare. The work is done as upkeep.
  virtual bool wants_hints() const { return false; }
  virtual void Prepare(const std::vector<CrossConnect>& /*standby*/) {}

  // When the measurements should next be read. `data` is empty if the device refused the query.
  virtual Time next_measurement() const { return kNever; }
  virtual void TakeMeasurements(XmlNode /*data*/, Time /*now*/) {}

  // Upkeep is edits in the background, such as a change of power control mode. They must not change
  // the cross-connects, and may stop after any edit, as they do when a batch arrives.
  virtual Time next_upkeep() const { return kNever; }
  virtual Edits Upkeep(XmlNode /*config*/, Time /*now*/) { return {}; }
  // The device has refused the edits that Upkeep last returned.
  virtual void PostponeUpkeep(Time /*now*/) {}
  // How long upkeep pauses after a batch or a change of alarms, since a batch is then likely.
  virtual Duration upkeep_pause() const { return {}; }
};

// INVALID_ARGUMENT for a setting that the family has no use for.
using DialectMaker = absl::StatusOr<std::unique_ptr<Dialect>> (*)(const DeviceAccess& access);

}  // namespace lightpath::netconf
