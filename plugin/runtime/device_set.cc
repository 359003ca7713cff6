#include "plugin/runtime/device_set.h"

#include <algorithm>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::runtime {
namespace {

// Whether the engine would refuse any revision just now, so that no inventory is to blame.
bool RefusesAnyRevision(const absl::Status& status) {
  const std::optional<Refusal> refusal = RefusalOf(status);
  return refusal &&
         (refusal->reason == Reason::kInterrupted || refusal->reason == Reason::kStoreFailed);
}

}  // namespace

DeviceSet::DeviceSet(engine::Engine& engine, Driver& driver, const std::shared_ptr<Inbox>& inbox)
    : engine_(engine), driver_(driver), slots_(inbox), transponders_(engine, inbox) {}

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
    opened.nodes.emplace_back(id, *std::move(device));
  }
  LP_ASSIGN_OR_RETURN(opened.transponders, TransponderSet::Open(driver, network, previous));
  return opened;
}

void DeviceSet::Install(Opened opened) {
  driver_.SetNetwork(engine_.network());
  entries_.resize(engine_.network()->node_count());
  slots_.Resize(entries_.size());
  for (const NodeId node : entries_.ids()) {
    if (!engine_.network()->retired(node)) continue;
    entries_[node] = {};
    hints_.SetDevice(node, nullptr);
    slots_.Set(node, nullptr);
  }
  for (auto& [node, device] : opened.nodes) {
    if (slots_[node] != nullptr) {
      engine_.OnDeviceLost(node, Replaced());
      engine_.OnConnectionLimits(node, {});
    }
    entries_[node] = {};
    slots_.Set(node, std::move(device));
    hints_.SetDevice(node, slots_[node]);
    slots_[node]->Watch({slots_.Callback(node, this, &DeviceSet::DeliverAlarms),
                         slots_.Callback(node, this, &DeviceSet::DeliverLoss),
                         slots_.Callback(node, this, &DeviceSet::DeliverInventory)});
  }
  transponders_.Install(std::move(opened.transponders));
}

absl::Status DeviceSet::Revise(NetworkSpec file) {
  LP_RETURN_IF_ERROR(Adopt(discovery_.WithFile(std::move(file), *engine_.network())));
  for (const NodeId node : engine_.network()->nodes()) CheckAgreement(node);
  // The edit may be the operator's answer to a refusal, so the retry does not wait.
  if (earliest_retry_ != kNever) earliest_retry_ = Time();
  retry_delay_ = kFirstRetryDelay;
  OnLightpathsChanged();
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

void DeviceSet::OnLightpathsChanged() {
  hints_.OnLightpathsChanged();
  changed_since_refusal_ = true;
  wake_ = std::min(wake_, earliest_retry_);
}

void DeviceSet::Work(Time now) {
  hints_.Work(now);
  if (wake_ > now) return;
  const bool retry = changed_since_refusal_ && now >= earliest_retry_;
  std::vector<NodeId> due;
  for (const NodeId node : engine_.network()->nodes()) {
    if (entries_[node].untried || (retry && entries_[node].refusal)) due.push_back(node);
  }
  if (!due.empty()) ApplyOrBisect(due);
  for (const NodeId node : due) {
    const Entry& entry = entries_[node];
    // A switch of whole fibres cannot be driven without its limits, so they are tried alone.
    if (entry.refusal && entry.inventory->limits.whole_fibres &&
        !engine_.network()->SwitchesFibres(node)) {
      const auto limits = std::make_shared<Inventory>(Inventory{.limits = entry.inventory->limits});
      ApplyTogether({{engine_.network()->node(node).name, limits}}).IgnoreError();
    }
    CheckAgreement(node);
  }

  if (std::ranges::none_of(entries_,
                           [](const Entry& entry) { return entry.refusal.has_value(); })) {
    earliest_retry_ = kNever;
    retry_delay_ = kFirstRetryDelay;
  } else if (retry || earliest_retry_ == kNever) {
    changed_since_refusal_ = false;
    earliest_retry_ = now + retry_delay_;
    retry_delay_ = std::min(2 * retry_delay_, kLongestRetryDelay);
  }
  wake_ = changed_since_refusal_ ? earliest_retry_ : kNever;
}

void DeviceSet::ApplyOrBisect(std::span<const NodeId> nodes) {
  Discovery::Inventories inventories;
  for (const NodeId node : nodes)
    inventories[engine_.network()->node(node).name] = entries_[node].inventory;
  const absl::Status applied = ApplyTogether(std::move(inventories));
  if (!applied.ok() && nodes.size() > 1 && !RefusesAnyRevision(applied)) {
    ApplyOrBisect(nodes.first(nodes.size() / 2));
    ApplyOrBisect(nodes.subspan(nodes.size() / 2));
    return;
  }
  for (const NodeId node : nodes) {
    entries_[node].untried = false;
    entries_[node].refusal = applied.ok() ? std::nullopt : std::optional(MessageOf(applied));
  }
}

absl::Status DeviceSet::ApplyTogether(Discovery::Inventories inventories) {
  const Network& network = *engine_.network();
  Discovery::Revision revision = discovery_.With(std::move(inventories), network);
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

void DeviceSet::CheckAgreement(NodeId node) {
  Entry& entry = entries_[node];
  if (!entry.inventory) return;
  const Network& network = *engine_.network();
  std::vector<std::string> disagreements = Disagreements(network, node, *entry.inventory);
  if (entry.refusal) {
    disagreements.push_back("its inventory cannot be applied: " + *entry.refusal);
  }
  for (const std::string& sentence : disagreements) {
    if (std::ranges::count(entry.reported, sentence) == 0) engine_.OnDisagreement(node, sentence);
  }
  entry.reported = std::move(disagreements);

  // With the wrong kind of switching, the engine would misread the device's cross-connects, and
  // remove live ones as strays.
  const bool was_held =
      std::exchange(entry.held, !SwitchesAsExpected(network, node, *entry.inventory));
  if (entry.held) {
    engine_.OnDeviceLost(node,
                         absl::FailedPreconditionError(
                             network.SwitchesFibres(node)
                                 ? "the file says that it switches whole fibres, but it does not"
                                 : "it switches whole fibres: " + entry.refusal.value_or("")));
  } else if (was_held && entry.alarms) {
    engine_.OnAlarms(node, *entry.alarms);
  }
}

void DeviceSet::Send(reconciler::DeviceCall call) {
  Device& device = *slots_[call.node];
  if (call.batch) {
    hints_.OnBatchSent(call.node);
    device.Apply(*std::move(call.batch),
                 slots_.Callback(call.node, this, &DeviceSet::DeliverOutcome));
  } else {
    device.Read(slots_.Callback(call.node, this, &DeviceSet::DeliverReading));
  }
}

// NOLINTBEGIN(performance-unnecessary-value-param): Callback hands all news over in one way.
void DeviceSet::DeliverInventory(NodeId node, bool current, Inventory inventory) {
  if (!current) return;
  engine_.OnConnectionLimits(node, inventory.connection_limits);
  Entry& entry = entries_[node];
  // A device sends its inventory again at each new connection, which is no reason for a retry.
  if (!entry.refusal || *entry.inventory != inventory) {
    entry.inventory = std::make_shared<const Inventory>(std::move(inventory));
    entry.refusal.reset();
    entry.untried = !discovery_.TakeIfNoChange(*engine_.network(), node, entry.inventory);
  }
  if (entry.untried) {
    entry.held = true;
    wake_ = Time();
  } else {
    CheckAgreement(node);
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
  if (slots_[node] == nullptr) return;  // The node is retired, and its id is never used again.
  engine_.OnRead(node, current ? std::move(table) : Replaced());
}

void DeviceSet::DeliverOutcome(NodeId node, bool current, absl::Status result) {
  if (slots_[node] == nullptr) return;
  hints_.OnBatchEnded(node);
  // A released route leaves the ledger when its cross-connects are gone, which takes no write.
  if (result.ok()) OnLightpathsChanged();
  engine_.OnApplied(node, current ? result : Replaced());
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace lightpath::runtime
