// The interface to implement for a new family of transponders that speak NETCONF. The rest of this
// folder does the sessions, locks, polling and threads.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/transponders.h"
#include "hal/device/transponder_inventory.h"
#include "hal/netconf_transponder/settings.h"
#include "lightpath/transponder.h"

namespace lightpath::netconf {

// One of the network's modes that the transponder's entry maps.
struct MappedMode {
  VendorMode vendor;
  double rate_gbps = 0;  // 0 on a network without modes.
};

// A change of one line port.
struct PortChange {
  Tuning tuning;
  const MappedMode* mode = nullptr;  // If null, the device keeps the mode that it has.
};

// The YANG model of one family of transponders. A dialect turns XML into our types and back, and
// does no input or output. It is for one thread. The XML nodes that it is given are <data>
// elements, and the filters that it returns are subtree filters.
class TransponderDialect {
 public:
  using RevisionOf = std::function<std::optional<std::string>(const std::string& module)>;
  struct Queries {
    std::string config;     // For <get-config>.
    std::string receivers;  // For <get>.
    std::string stream;     // The stream of alarm notifications; empty if there is none.
    Duration poll_interval{};
  };

  virtual ~TransponderDialect() = default;

  // For each connection, these two are called first. Recognise returns the filter of the <get>
  // whose answer TakeEquipment is given. Both return UNIMPLEMENTED for a device of another kind.
  virtual absl::StatusOr<std::string> Recognise(const RevisionOf& revision_of) = 0;
  virtual absl::StatusOr<TransponderInventory> TakeEquipment(XmlNode data) = 0;

  virtual Queries queries() const = 0;
  // The ports whose lasers are on. See ModeName for their modes.
  virtual std::vector<Tuning> TuningsIn(XmlNode config,
                                        std::span<const MappedMode> modes) const = 0;
  // The transactions that make the changes, in order. Each port is one of the inventory's.
  virtual absl::StatusOr<std::vector<Settings>> SettingsFor(
      XmlNode config, std::span<const PortChange> changes) const = 0;
  // A receiver is locked only if the device shows something that says so.
  virtual std::vector<Receiver> TakeReceivers(XmlNode data) = 0;
};

// INVALID_ARGUMENT for a setting that the family has no use for.
using TransponderDialectMaker =
    absl::StatusOr<std::unique_ptr<TransponderDialect>> (*)(const TransponderSpec& spec);

// An input power below this is noise, or a device's way to write "none", such as -40 dBm.
inline constexpr double kNoLightDbm = -35;

// The name of the first mode that `matches` the device's settings. If none does, it is a name that
// differs from the network's, made of `device_mode`. It is empty if no modes are mapped.
inline std::string ModeName(std::span<const MappedMode> modes, const std::string& device_mode,
                            const std::function<bool(const MappedMode&)>& matches) {
  for (const MappedMode& mode : modes) {
    if (matches(mode)) return mode.vendor.name;
  }
  return modes.empty() ? "" : "unmapped (" + device_mode + ")";
}

}  // namespace lightpath::netconf
