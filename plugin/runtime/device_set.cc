#include "plugin/runtime/device_set.h"

#include <algorithm>

#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

// Of an inventory that the engine could not take.
constexpr Duration kRetry = std::chrono::seconds(2);

absl::Status Replaced() { return absl::UnavailableError("the device's address has changed"); }

}  // namespace

DeviceSet::DeviceSet(Engine& engine, Driver& driver, std::shared_ptr<Inbox> inbox)
    : engine_(engine), driver_(driver), inbox_(std::move(inbox)) {}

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
  driver_.SetNetwork(engine_.network());
  entries_.resize(engine_.network()->node_count());
  for (const NodeId node : entries_.ids()) {
    if (engine_.network()->retired(node)) entries_[node] = {};
  }
  for (auto& [node, device] : opened) {
    Entry& entry = entries_[node];
    if (entry.device) engine_.OnDeviceLost(node, Replaced());
    entry = {std::move(device), entry.generation + 1};
    entry.device->Watch({Relay(node, &DeviceSet::DeliverAlarms),
                         Relay(node, &DeviceSet::DeliverLoss),
                         Relay(node, &DeviceSet::DeliverInventory)});
  }
}

absl::Status DeviceSet::Revise(NetworkSpec file) {
  return Adopt(discovery_.WithFile(std::move(file), *engine_.network()));
}

absl::Status DeviceSet::Adopt(Discovery::Revision revision) {
  const std::shared_ptr<const Network> previous = engine_.network();
  LP_ASSIGN_OR_RETURN(const auto revised, Network::Build(std::move(revision.spec), previous.get()));
  LP_ASSIGN_OR_RETURN(Opened opened, Open(driver_, *revised, previous.get()));
  LP_RETURN_IF_ERROR(engine_.SetNetwork(revised));
  discovery_ = std::move(revision.after);
  Install(std::move(opened));
  return absl::OkStatus();
}

void DeviceSet::Work() {
  wake_ = kNever;
  std::vector<NodeId> nodes;
  for (const NodeId node : entries_.ids()) {
    if (entries_[node].unheeded) nodes.push_back(node);
  }
  const absl::Status all = Heed(nodes);
  for (const NodeId node : nodes) Settle(node, all.ok() || nodes.size() == 1 ? all : Heed({node}));
}

absl::Status DeviceSet::Heed(const std::vector<NodeId>& nodes) {
  const Network& network = *engine_.network();
  Discovery::Inventories news;
  for (const NodeId node : nodes) news[network.node(node).name] = *entries_[node].unheeded;
  Discovery::Revision revision = discovery_.With(news, network);
  if (!HasEquipment(network, revision.spec)) return Adopt(std::move(revision));
  discovery_ = std::move(revision.after);
  return absl::OkStatus();
}

void DeviceSet::Settle(NodeId node, const absl::Status& heeded) {
  Entry& entry = entries_[node];
  const Network& network = *engine_.network();
  std::vector<std::string> disagreements = Disagreements(network, node, *entry.unheeded);
  if (heeded.ok()) {
    entry.unheeded.reset();
  } else {
    disagreements.push_back("what it says of itself cannot be heeded: " + MessageOf(heeded));
    wake_ = std::chrono::steady_clock::now() + kRetry;
    // Its table would be misread, and its traffic taken for strays.
    if (entry.unheeded->limits.whole_fibres && !network.SwitchesFibres(node)) {
      engine_.OnDeviceLost(node, Within("it switches whole fibres", heeded));
      return;
    }
  }
  Disagree(node, std::move(disagreements));
  entry.holding = false;
  if (entry.held_alarms) engine_.OnAlarms(node, *std::exchange(entry.held_alarms, std::nullopt));
}

void DeviceSet::Disagree(NodeId node, std::vector<std::string> disagreements) {
  std::vector<std::string>& told = entries_[node].disagreements;
  for (const std::string& sentence : disagreements) {
    if (std::ranges::count(told, sentence) == 0) engine_.OnDisagreement(node, sentence);
  }
  told = std::move(disagreements);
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
void DeviceSet::DeliverInventory(NodeId node, bool current, Inventory inventory) {
  if (!current) return;
  Entry& entry = entries_[node];
  const Network& network = *engine_.network();
  if (!entry.unheeded && !discovery_.IsNews(network.node(node).name, inventory)) {
    Disagree(node, Disagreements(network, node, inventory));
    return;
  }
  entry.unheeded = std::make_unique<Inventory>(std::move(inventory));
  entry.holding = true;
  wake_ = Time();
}

void DeviceSet::DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports) {
  if (!current) return;
  if (entries_[node].holding) {
    entries_[node].held_alarms = std::move(dark_ports);
  } else {
    engine_.OnAlarms(node, dark_ports);
  }
}

void DeviceSet::DeliverLoss(NodeId node, bool current, absl::Status why) {
  if (!current) return;
  entries_[node].held_alarms.reset();
  engine_.OnDeviceLost(node, why);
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
