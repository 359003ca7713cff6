// All that the control plane asks of a ROADM or OXC.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

namespace lightpath {

// A range of frequencies.
struct Band {
  uint64_t lower_mhz = 0;
  uint64_t upper_mhz = 0;

  bool Overlaps(Band other) const {
    return lower_mhz < other.upper_mhz && other.lower_mhz < upper_mhz;
  }
  friend auto operator<=>(Band, Band) = default;
};

// What a cross-connect carries at a switch that moves whole fibres.
inline constexpr Band kAllSpectrum{0, UINT64_MAX};

// Carries one band of light one way through a device.
struct CrossConnect {
  std::string id;  // Unique on its node.
  std::string in_port;
  std::string out_port;
  Band band;

  friend bool operator==(const CrossConnect&, const CrossConnect&) = default;
};

// One change to a device: removals, then additions, all or nothing.
struct Batch {
  std::vector<std::string> remove_ids;
  std::vector<CrossConnect> add;
};

// What a device cannot do.
struct Limits {
  bool whole_fibres = false;  // All channels of a fibre go the same way.
  bool no_bridging = false;   // An add port cannot feed two routes, nor a drop port select.

  bool can_bridge() const { return !whole_fibres && !no_bridging; }
  friend bool operator==(Limits, Limits) = default;
};

// Add/drop ports of which no two can add the same frequency, nor drop it.
struct AddDropGroup {
  std::string name;
  std::vector<std::string> ports;

  friend bool operator==(const AddDropGroup&, const AddDropGroup&) = default;
};

struct LinePort {
  std::string name;
  std::optional<Band> usable;
  // What a slot's width and centre must be multiples of; 0 for anything.
  uint64_t width_step_mhz = 0;
  uint64_t centre_step_mhz = 0;

  friend bool operator==(const LinePort&, const LinePort&) = default;
};

// A device's own account of itself; see Inventory in agent.proto. A list is absent if the device
// does not report it.
struct Inventory {
  std::string kind;
  std::string name;
  std::string vendor;
  std::string model;
  std::string serial;
  std::string software;
  Limits limits;
  std::optional<std::vector<LinePort>> line_ports;
  // A group without a name has ports that can carry one frequency many times.
  std::optional<std::vector<AddDropGroup>> add_drop_groups;
  std::vector<std::string> other_ports;
  std::string port_naming;

  friend bool operator==(const Inventory&, const Inventory&) = default;
};

// One node's switch.
//
// No method blocks. Callbacks may come on any thread, even before the method returns, and must not
// call the device. Each Read and Apply completes exactly once, even if the Device is destroyed
// meanwhile. Neither waits longer than the device's time-out for any one answer. Creating or
// destroying a Device does not disturb traffic.
class Device {
 public:
  struct Observer {
    // All line ports with loss of signal. Called once connected, and again at each change.
    std::function<void(std::vector<std::string> dark_ports)> on_alarms;
    // The connection failed or broke, and the device may have lost its state. The driver keeps
    // trying to connect, and calls on_alarms when it succeeds.
    std::function<void(absl::Status why)> on_lost;
    // The inventory. Called before the first on_alarms of a connection, and again at each change. A
    // driver need not call it.
    std::function<void(Inventory)> on_inventory = [](const Inventory&) {};
  };
  using ReadDone = std::function<void(absl::StatusOr<std::vector<CrossConnect>>)>;
  using ApplyDone = std::function<void(absl::Status)>;

  virtual ~Device() = default;

  // Called once, before the others.
  virtual void Watch(Observer observer) = 0;
  virtual void Read(ReadDone done) = 0;
  // Removing an absent id, or adding what is already there, succeeds. DEADLINE_EXCEEDED,
  // UNAVAILABLE and CANCELLED leave the outcome open; any other error means that nothing changed.
  // At most one is in flight at a time.
  virtual void Apply(Batch batch, ApplyDone done) = 0;
};

}  // namespace lightpath
