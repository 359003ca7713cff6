#include "plugin/runtime/device_set.h"

#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

absl::Status Replaced() { return absl::UnavailableError("the device's address has changed"); }

}  // namespace

DeviceSet::DeviceSet(Engine& engine, std::shared_ptr<Inbox> inbox)
    : engine_(engine), inbox_(std::move(inbox)) {}

absl::StatusOr<DeviceSet::Opened> DeviceSet::Open(Driver& driver, const Network& network,
                                                  const Network* previous) {
  Opened opened;
  for (const NodeId id : network.nodes()) {
    const Node& node = network.node(id);
    if (previous != nullptr && id.index() < previous->node_count() &&
        previous->node(id).device == node.device) {
      continue;
    }
    absl::StatusOr<std::unique_ptr<Device>> device = driver.Open(node);
    LP_RETURN_IF_ERROR(Within("node " + Quoted(node.name), device.status()));
    opened.emplace_back(id, *std::move(device));
  }
  return opened;
}

void DeviceSet::Install(Opened opened) {
  entries_.resize(engine_.network()->node_count());
  for (const NodeId node : entries_.ids()) {
    if (engine_.network()->retired(node)) entries_[node].device.reset();
  }
  for (auto& [node, device] : opened) {
    Entry& entry = entries_[node];
    if (entry.device) engine_.OnDeviceLost(node, Replaced());
    entry = {std::move(device), entry.generation + 1};
    entry.device->Watch(
        {Relay(node, &DeviceSet::DeliverAlarms), Relay(node, &DeviceSet::DeliverLoss)});
  }
}

void DeviceSet::Send(DeviceCall call) {
  Device& device = *entries_[call.node].device;
  if (call.batch) {
    device.Apply(*std::move(call.batch), Relay(call.node, &DeviceSet::DeliverOutcome));
  } else {
    device.Read(Relay(call.node, &DeviceSet::DeliverReading));
  }
}

template <class News>
std::function<void(News)> DeviceSet::Relay(NodeId node,
                                           void (DeviceSet::*deliver)(NodeId, bool, News)) {
  // A driver may call this after we are gone. The inbox is closed by then, so `this` is not used.
  return [this, inbox = inbox_, node, generation = entries_[node].generation, deliver](News news) {
    inbox->Post(Inbox::Lane::kUrgent, [=, this, news = std::move(news)]() mutable {
      if (!entries_[node].device) return;
      (this->*deliver)(node, entries_[node].generation == generation, std::move(news));
    });
  };
}

// NOLINTBEGIN(performance-unnecessary-value-param): Relay hands all news over in one way.
void DeviceSet::DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports) {
  if (current) engine_.OnAlarms(node, dark_ports);
}

void DeviceSet::DeliverLoss(NodeId node, bool current, absl::Status why) {
  if (current) engine_.OnDeviceLost(node, why);
}

void DeviceSet::DeliverReading(NodeId node, bool current,
                               absl::StatusOr<std::vector<CrossConnect>> table) {
  engine_.OnRead(node, current ? std::move(table) : Replaced());
}

void DeviceSet::DeliverOutcome(NodeId node, bool current, absl::Status result) {
  engine_.OnApplied(node, current ? result : Replaced());
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace lightpath
