#include "plugin/runtime/device_set.h"

#include <algorithm>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/retired.h"

namespace lightpath::runtime {
namespace {

// Whether the engine would refuse any revision just now, so that no inventory is to blame.
bool RefusesAnyRevision(const absl::Status& status) {
  const std::optional<Refusal> refusal = RefusalOf(status);
  return refusal &&
         (refusal->reason == Reason::kInterrupted || refusal->reason == Reason::kStoreFailed);
}

}  // namespace

DeviceSet::DeviceSet(engine::Engine& engine, Driver& driver, const std::shared_ptr<Inbox>& inbox,
                     Inbox& background)
    : engine_(engine),
      driver_(driver),
      slots_(inbox),
      transponders_(engine, inbox),
      reviser_(engine, inbox, background) {}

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
  for (const NodeId node : RetiredNodes(*engine_.network())) {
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

void DeviceSet::Revise(std::shared_ptr<NetworkSpec> file, engine::Done done, RevisionTerms terms) {
  files_.push_back({.file = std::move(file),
                    .done =
                        [this, done = std::move(done)](const absl::Status& result) {
                          if (!result.ok()) return done(result);
                          OnFileApplied();
                          after_checks_.push_back(done);
                        },
                    .terms = std::move(terms)});
}

void DeviceSet::BeginRevision(NetworkReviser::Change change) {
  change.prepare = [this](const Network& revised) -> absl::Status {
    LP_ASSIGN_OR_RETURN(opened_, Open(driver_, revised, engine_.network().get()));
    return absl::OkStatus();
  };
  change.done = [this, done = std::move(change.done)](const absl::Status& result) {
    if (std::optional<Opened> opened = std::exchange(opened_, {}); opened && result.ok())
      Install(*std::move(opened));
    done(result);
  };
  reviser_.Begin(std::move(change));
}

void DeviceSet::OnFileApplied() {
  const Network& network = *engine_.network();
  for (const NodeId node : network.nodes()) {
    unchecked_.Add(node);
    // A device of the wrong kind must be out of service before it is read again.
    if (const auto& inventory = entries_[node].inventory;
        inventory && !SwitchesAsExpected(network, node, *inventory)) {
      CheckAgreement(node);
    }
  }
  // The edit may be the operator's answer to a refusal, so the retry does not wait.
  if (earliest_retry_ != kNever) earliest_retry_ = Time();
  retry_delay_ = kFirstRetryDelay;
  OnLightpathsChanged();
}

void DeviceSet::OnLightpathsChanged() {
  hints_.OnLightpathsChanged();
  changed_since_refusal_ = true;
  wake_ = std::min(wake_, earliest_retry_);
}

Time DeviceSet::next_wake() const {
  if (!unchecked_.empty()) return {};
  if (reviser_.busy()) return hints_.next_wake();
  return round_ || !files_.empty() ? Time() : std::min(wake_, hints_.next_wake());
}

void DeviceSet::Work(Time now) {
  hints_.Work(now);
  CheckSomeAgreements();
  if (reviser_.busy()) return;
  if (round_ && !round_->trials.empty()) {
    BeginTrial(*round_);
  } else if (round_) {
    EndRound(*round_, now);
    round_.reset();
  } else if (!files_.empty()) {
    BeginRevision(std::move(files_.front()));
    files_.pop_front();
  } else if (wake_ <= now) {
    BeginRound(now);
  }
}

void DeviceSet::BeginRound(Time now) {
  Round round{.is_retry = changed_since_refusal_ && now >= earliest_retry_};
  for (const NodeId node : engine_.network()->nodes()) {
    if (entries_[node].untried || (round.is_retry && entries_[node].refusal))
      round.nodes.push_back(node);
  }
  if (!round.nodes.empty()) round.trials.push_back({round.nodes});
  if (round.is_retry || earliest_retry_ == kNever) changed_since_refusal_ = false;
  round_ = std::move(round);
}

void DeviceSet::BeginTrial(Round& round) {
  Trial trial = std::move(round.trials.back());
  round.trials.pop_back();
  Discovery::Inventories tried;
  for (const NodeId node : trial.nodes) {
    const std::shared_ptr<const Inventory>& inventory = entries_[node].inventory;
    tried[engine_.network()->node(node).name] =
        trial.limits_only ? std::make_shared<Inventory>(Inventory{.limits = inventory->limits})
                          : inventory;
  }
  BeginRevision(
      {.inventories = tried,
       .done = [this, &round, trial = std::move(trial), tried](const absl::Status& result) {
         if (!trial.limits_only) OnTrialEnded(round, trial, tried, result);
       }});
}

void DeviceSet::OnTrialEnded(Round& round, const Trial& trial, const Discovery::Inventories& tried,
                             const absl::Status& result) {
  const std::vector<NodeId>& nodes = trial.nodes;
  if (!result.ok() && nodes.size() > 1 && !RefusesAnyRevision(result)) {
    const auto middle = nodes.begin() + std::ssize(nodes) / 2;
    round.trials.push_back({{middle, nodes.end()}});
    round.trials.push_back({{nodes.begin(), middle}});
    return;
  }
  const Network& network = *engine_.network();
  for (const NodeId node : nodes) {
    Entry& entry = entries_[node];
    if (entry.inventory != tried.at(network.node(node).name)) continue;  // It has sent another.
    entry.untried = false;
    entry.refusal = result.ok() ? std::nullopt : std::optional(MessageOf(result));
    // A switch of whole fibres cannot be driven without its limits, so they are tried alone.
    if (entry.refusal && entry.inventory->limits.whole_fibres && !network.SwitchesFibres(node))
      round.trials.insert(round.trials.begin(), {.nodes = {node}, .limits_only = true});
  }
}

void DeviceSet::EndRound(const Round& round, Time now) {
  for (const NodeId node : round.nodes) unchecked_.Add(node);
  if (std::ranges::none_of(entries_,
                           [](const Entry& entry) { return entry.refusal.has_value(); })) {
    earliest_retry_ = kNever;
    retry_delay_ = kFirstRetryDelay;
  } else if (round.is_retry || earliest_retry_ == kNever) {
    earliest_retry_ = now + retry_delay_;
    retry_delay_ = std::min(2 * retry_delay_, kLongestRetryDelay);
  }
  wake_ = changed_since_refusal_ ? earliest_retry_ : kNever;
  if (std::ranges::any_of(entries_, &Entry::untried)) wake_ = Time();
}

void DeviceSet::CheckSomeAgreements() {
  constexpr int kNodesAtOnce = 64;
  for (int i = 0; i < kNodesAtOnce && !unchecked_.empty(); ++i)
    CheckAgreement(unchecked_.Pop().value());
  if (!unchecked_.empty()) return;
  for (const engine::Done& done : std::exchange(after_checks_, {})) done(absl::OkStatus());
}

void DeviceSet::CheckAgreement(NodeId node) {
  Entry& entry = entries_[node];
  if (!entry.inventory || entry.untried) return;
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
                 slots_.Callback(call.node, this, &DeviceSet::DeliverOutcome, Inbox::Lane::kReply));
  } else {
    // Comparing a table takes long, and many may come together, so faults overtake them.
    device.Read(
        slots_.Callback(call.node, this, &DeviceSet::DeliverReading, Inbox::Lane::kOrdinary));
  }
}

// NOLINTBEGIN(performance-unnecessary-value-param): Callback hands all news over in one way.
void DeviceSet::DeliverInventory(NodeId node, bool current, Inventory inventory) {
  if (!current) return;
  engine_.OnConnectionLimits(node, inventory.connection_limits);
  Entry& entry = entries_[node];
  // A device sends its inventory again at each new connection, which is no reason for a retry.
  if (!entry.inventory || *entry.inventory != inventory) {
    entry.inventory = std::make_shared<const Inventory>(std::move(inventory));
    entry.refusal.reset();
    entry.untried = !reviser_.TakeIfNoChange(node, entry.inventory);
  }
  if (entry.untried) {
    // A device that is in service goes on reporting cuts, since the trial may have to queue.
    entry.held |= !entry.alarms || !SwitchesAsExpected(*engine_.network(), node, *entry.inventory);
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
