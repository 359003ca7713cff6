#include "plugin/runtime/device_set.h"

#include <algorithm>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::runtime {
namespace {

// Of an inventory that the engine could not take.
constexpr Duration kRetry = std::chrono::seconds(2);

absl::Status Replaced() {
  return absl::UnavailableError("its settings have changed, so it is being connected anew");
}

}  // namespace

DeviceSet::DeviceSet(engine::Engine& engine, Driver& driver, std::shared_ptr<Inbox> inbox)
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
  LP_RETURN_IF_ERROR(Adopt(discovery_.WithFile(std::move(file), *engine_.network())));
  for (const NodeId node : engine_.network()->nodes()) Judge(node);
  return absl::OkStatus();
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
  const std::shared_ptr<const Network> network = engine_.network();
  Discovery::Inventories news;
  for (const NodeId node : network->nodes()) {
    if (entries_[node].unheeded) news[network->node(node).name] = entries_[node].inventory;
  }
  const absl::Status all = Heed(news);
  for (const auto& [name, inventory] : news) {
    const NodeId node = network->FindNode(name);
    absl::Status own = all.ok() || news.size() == 1 ? all : Heed({{name, inventory}});
    entries_[node].unheeded = own.ok() ? std::nullopt : std::optional(MessageOf(own));
    if (!own.ok()) wake_ = std::chrono::steady_clock::now() + kRetry;
    // The device cannot be driven without its limits, whatever else has to wait.
    if (!own.ok() && inventory->limits.whole_fibres && !engine_.network()->SwitchesFibres(node)) {
      Heed({{name, std::make_shared<Inventory>(Inventory{.limits = inventory->limits})}})
          .IgnoreError();
    }
    Judge(node);
  }
}

absl::Status DeviceSet::Heed(Discovery::Inventories news) {
  const Network& network = *engine_.network();
  Discovery::Revision revision = discovery_.With(std::move(news), network);
  const auto has_node = [&](const Node& node) {
    return network.node(network.FindNode(node.name)) == node;
  };
  const auto has_link = [&](const Link& link) {
    const Link& present = network.link(network.FindLink(link.name));
    return present.usable == link.usable && present.reserved == link.reserved;
  };
  if (!std::ranges::all_of(revision.spec.nodes, has_node) ||
      !std::ranges::all_of(revision.spec.links, has_link)) {
    return Adopt(std::move(revision));
  }
  discovery_ = std::move(revision.after);
  return absl::OkStatus();
}

void DeviceSet::Judge(NodeId node) {
  Entry& entry = entries_[node];
  if (!entry.inventory) return;
  const Network& network = *engine_.network();
  std::vector<std::string> disagreements = Disagreements(network, node, *entry.inventory);
  if (entry.unheeded && !entry.unheeded->empty()) {
    disagreements.push_back("what it says of itself cannot be heeded: " + *entry.unheeded);
  }
  for (const std::string& sentence : disagreements) {
    if (std::ranges::count(entry.told, sentence) == 0) engine_.OnDisagreement(node, sentence);
  }
  entry.told = std::move(disagreements);

  // Its table would be misread, and its traffic taken for strays.
  const bool was_held =
      std::exchange(entry.held, !SwitchesAsExpected(network, node, *entry.inventory));
  if (entry.held) {
    engine_.OnDeviceLost(node,
                         absl::FailedPreconditionError(
                             network.SwitchesFibres(node)
                                 ? "the file says that it switches whole fibres, but it does not"
                                 : "it switches whole fibres: " + entry.unheeded.value_or("")));
  } else if (was_held && entry.alarms) {
    engine_.OnAlarms(node, *entry.alarms);
  }
}

void DeviceSet::Send(reconciler::DeviceCall call) {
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
  entry.inventory = std::make_shared<const Inventory>(std::move(inventory));
  if (discovery_.TakeQuietly(*engine_.network(), node, entry.inventory)) {
    entry.unheeded.reset();
    Judge(node);
  } else {
    entry.unheeded = "";
    entry.held = true;
    wake_ = Time();
  }
}

void DeviceSet::DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports) {
  if (!current) return;
  Entry& entry = entries_[node];
  entry.alarms = std::move(dark_ports);
  if (!entry.held) engine_.OnAlarms(node, *entry.alarms);
}

void DeviceSet::DeliverLoss(NodeId node, bool current, absl::Status why) {
  if (!current) return;
  entries_[node].alarms.reset();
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

}  // namespace lightpath::runtime
