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
    std::string stream;  // The name of the notification stream.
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

  // The edits that carry out a batch. The errors are those of Device::Apply.
  virtual absl::StatusOr<Edits> EditsFor(XmlNode config, const Batch& batch) = 0;
  // The edits that restore `before`, after some or all of a batch's edits have been made.
  virtual Edits EditsBack(XmlNode config, XmlNode before) = 0;

  // Upkeep is edits that fall due with time, such as a change of power control mode. Upkeep() must
  // reschedule the work that it returns, in case the device refuses it.
  virtual Time next_upkeep() const { return kNever; }
  virtual Edits Upkeep(XmlNode /*config*/, Time /*now*/) { return {}; }
};

// INVALID_ARGUMENT for a setting that the family has no use for.
using DialectMaker = absl::StatusOr<std::unique_ptr<Dialect>> (*)(const DeviceAccess& access);

}  // namespace lightpath::netconf
