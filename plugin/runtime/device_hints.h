// Gives Device::Prepare and Device::Expedite to the devices that want them. It only reads the
// engine, and does nothing on a network without such devices. It is for the engine's thread.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "control/engine/engine.h"
#include "lightpath/device.h"
#include "lightpath/time.h"

namespace lightpath::runtime {

class DeviceHints {
 public:
  // The engine must outlive it.
  explicit DeviceHints(const engine::Engine& engine) : engine_(engine) {}

  // Null if the node is retired. The device must last until the next call for its node.
  void SetDevice(NodeId node, Device* device);

  void OnBatchSent(NodeId node);
  void OnBatchEnded(NodeId node) { in_flight_.erase(node); }
  // Call it whenever the engine's device calls have been sent.
  void ExpediteAwaitedBatches();

  // The lists for Prepare are made anew after each change, but at most once a second. Each call of
  // Work does a small part of that.
  void OnLightpathsChanged() { outdated_ = true; }
  Time next_wake() const;
  void Work(Time now);

 private:
  struct Recipient {
    Device* device;
    std::optional<std::vector<CrossConnect>> standby;  // What it was last given.
  };

  const engine::Engine& engine_;
  std::map<NodeId, Recipient> recipients_;
  std::set<NodeId> in_flight_;  // Recipients with a batch that has not been expedited.

  bool outdated_ = false;
  Time next_listing_;
  // The listing under way, if lists_ is not empty.
  std::map<NodeId, std::vector<CrossConnect>> lists_;
  size_t cursor_ = 0;
};

}  // namespace lightpath::runtime
