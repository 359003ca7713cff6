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
  // Highest priority first. A device that makes them one at a time should keep this order.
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

// What LLDP says of a line port. The ids are LLDP's own, and need not be the names of ports.
struct Adjacency {
  std::string local_id;
  std::string remote_system;  // The Inventory::name of the device at the far end.
  std::string remote_id;

  friend bool operator==(const Adjacency&, const Adjacency&) = default;
};

struct LinePort {
  std::string name;
  std::optional<Band> usable;
  // What a slot's width and centre must be multiples of; 0 for anything.
  uint64_t width_step_mhz = 0;
  uint64_t centre_step_mhz = 0;
  // The narrowest and the widest slot; 0 for no limit.
  uint64_t min_width_mhz = 0;
  uint64_t max_width_mhz = 0;
  Adjacency adjacency;

  friend bool operator==(const LinePort&, const LinePort&) = default;
};

// A problem that matters only to a network that uses all of `ports`.
struct PortProblem {
  std::vector<std::string> ports;
  std::string what;  // A sentence, such as "DEG1 has no span-loss-receive".

  friend bool operator==(const PortProblem&, const PortProblem&) = default;
};

// Cross-connects that a device would refuse. New routes avoid them.
struct ConnectionLimit {
  std::string in_port;  // Empty for any port.
  std::string out_port;
  std::string why;  // Such as "its connection map has no way from DEG1 to DEG2".
  // The widths of slot that are refused.
  uint64_t min_width_mhz = 0;
  uint64_t max_width_mhz = UINT64_MAX;

  bool at_any_width() const { return min_width_mhz == 0 && max_width_mhz == UINT64_MAX; }
  bool Forbids(const std::string& in, const std::string& out, uint64_t width_mhz) const {
    return (in_port.empty() || in_port == in) && (out_port.empty() || out_port == out) &&
           min_width_mhz <= width_mhz && width_mhz <= max_width_mhz;
  }
  friend bool operator==(const ConnectionLimit&, const ConnectionLimit&) = default;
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
  // Those of the ports above that must not be used. A line port among them also counts as dark.
  std::vector<std::string> out_of_service;
  std::vector<PortProblem> problems;
  std::vector<ConnectionLimit> connection_limits;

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

  // Hints, for a device whose changes take seconds. They are given only if it wants them.
  virtual bool wants_hints() const { return false; }
  // All the cross-connects that protection may ask for here, in place of the previous list. They
  // may collide with each other, or be in place already. The device may do in advance whatever
  // carries no light, does not show in Read, and keeps no other cross-connect from being made.
  virtual void Prepare(const std::vector<CrossConnect>& /*standby*/) {}
  // Additions are waiting for the batch in flight, so it should skip what is optional, such as a
  // gradual fall in power.
  virtual void Expedite() {}
};

}  // namespace lightpath
