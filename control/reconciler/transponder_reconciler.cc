#include "control/reconciler/transponder_reconciler.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/base/check.h"

namespace lightpath::reconciler {
namespace {

// Devices round a power to a tenth of a decibel at worst.
constexpr double kPowerToleranceDb = 0.06;

// A device need not report its launch power, so only a power that it does report can differ.
bool Satisfies(const Tuning& actual, const Tuning& wanted) {
  if (!actual.enabled || !wanted.enabled) return actual.enabled == wanted.enabled;
  return actual.centre_mhz == wanted.centre_mhz && actual.mode == wanted.mode &&
         (!actual.power_dbm || !wanted.power_dbm ||
          std::abs(*actual.power_dbm - *wanted.power_dbm) <= kPowerToleranceDb);
}

// Tuning and Receiver both have a `port`.
template <class Entry>
absl::flat_hash_map<std::string_view, const Entry*> ByPort(std::span<const Entry> entries) {
  absl::flat_hash_map<std::string_view, const Entry*> by_port(entries.size());
  for (const Entry& entry : entries) by_port.emplace(entry.port, &entry);
  return by_port;
}

}  // namespace

void TransponderReconciler::SetNetwork(const Network& network) {
  network_ = &network;
  transponders_.resize(network.transponder_count());
  for (const TransponderId id : transponders_.ids()) {
    PerTransponder& transponder = transponders_[id];
    const auto name_of = [](const Port& each) -> const std::string& { return each.wanted.port; };
    if (std::ranges::equal(transponder.ports, network.transponder(id).ports, {}, name_of,
                           &Transceiver::name)) {
      continue;
    }
    absl::flat_hash_map<std::string, Port> before;
    for (Port& old : std::exchange(transponder.ports, {})) {
      if (old.owner.valid()) {
        progress_.Add(old.owner);
        std::erase_if(owned_[old.owner], [&](TransceiverRef at) { return at.transponder == id; });
      }
      before.emplace(std::string(old.wanted.port), std::move(old));
    }
    for (const Transceiver& spec : network.transponder(id).ports) {
      const TransceiverRef at{id, static_cast<uint32_t>(transponder.ports.size())};
      const auto found = before.find(spec.name);
      if (found == before.end()) {
        // The last reading may have had this port, but it was not kept.
        transponder.was_read = false;
        transponder.ports.push_back({.wanted = {spec.name}, .receiver = {{spec.name}}});
        continue;
      }
      transponder.ports.push_back(std::move(found->second));
      if (port(at).owner.valid()) owned_[port(at).owner].push_back(at);
    }
  }
}

void TransponderReconciler::Want(LightpathId id, std::span<const WantedTuning> tunings) {
  const std::vector<TransceiverRef> before(PortsOf(id).begin(), PortsOf(id).end());
  for (const TransceiverRef at : before) {
    if (std::ranges::count(tunings, at, &WantedTuning::at) > 0) continue;
    Port& released = port(at);
    if (!released.wanted.enabled) continue;
    // A refusal to tune it says nothing about turning it off.
    released.refused = false;
    released.wanted = {released.wanted.port};
    Update(at);
  }
  for (size_t i = 0; i < tunings.size(); ++i) {
    const WantedTuning& tuning = tunings[i];
    if (std::ranges::count(tunings.first(i), tuning.at, &WantedTuning::at) > 0) continue;
    SetOwner(tuning.at, id);
    Port& taken = port(tuning.at);
    taken.wanted = {taken.wanted.port, true, tuning.centre_mhz, tuning.mode,
                    network_->transceiver(tuning.at).power_dbm};
    if (!IsSettled(taken)) due_.Add(tuning.at.transponder);
  }
}

void TransponderReconciler::TurnOff(LightpathId id, TransceiverRef at) {
  if (!port(at).owner.valid()) SetOwner(at, id);
}

void TransponderReconciler::Presume(LightpathId id) {
  for (const TransceiverRef at : PortsOf(id)) {
    Port& each = port(at);
    if (!was_read(at.transponder) && !each.in_flight && each.wanted.enabled &&
        (!each.actual || each.presumed)) {
      each.presumed = true;
      each.actual = each.wanted;
    }
  }
}

bool TransponderReconciler::Holds(const WantedTuning& tuning) const {
  const Port& held = port(tuning.at);
  // A new launch power is set without disturbing the signal, so it does not count here.
  const auto matches = [&](const Tuning& other) {
    return other.enabled && other.centre_mhz == tuning.centre_mhz && other.mode == tuning.mode;
  };
  return held.actual && matches(*held.actual) && (!held.in_flight || matches(*held.in_flight));
}

std::span<const TransceiverRef> TransponderReconciler::PortsOf(LightpathId id) const {
  if (id.index() >= owned_.size()) return {};
  return owned_[id];
}

bool TransponderReconciler::AnyRefusal(LightpathId id) const {
  return std::ranges::any_of(PortsOf(id), [&](TransceiverRef at) { return port(at).refused; });
}

void TransponderReconciler::ClearRefusals(LightpathId id) {
  for (const TransceiverRef at : PortsOf(id)) {
    if (std::exchange(port(at).refused, false)) due_.Add(at.transponder);
  }
}

std::vector<Tuning> TransponderReconciler::BeginBatch(TransponderId id) {
  PerTransponder& transponder = transponders_[id];
  std::vector<Tuning> batch;
  if (!transponder.was_read) return batch;
  for (Port& each : transponder.ports) {
    LP_CHECK(!each.in_flight);
    if (IsSettled(each) || each.refused || (transponder.one_at_a_time && !batch.empty())) continue;
    each.in_flight = each.wanted;
    batch.push_back(each.wanted);
  }
  if (batch.empty()) transponder.one_at_a_time = false;
  return batch;
}

template <class Visit>
void TransponderReconciler::EndBatch(TransponderId id, Visit visit) {
  for (uint32_t i = 0; i < transponders_[id].ports.size(); ++i) {
    Port& sent = port({id, i});
    if (!sent.in_flight) continue;
    visit(sent);
    sent.in_flight.reset();
    Update({id, i});
  }
  due_.Add(id);
}

bool TransponderReconciler::Confirm(TransponderId id) {
  EndBatch(id, [](Port& sent) { sent.actual = sent.in_flight; });
  return false;
}

std::vector<LightpathId> TransponderReconciler::OnUnknownOutcome(TransponderId id) {
  std::vector<LightpathId> blamed;
  EndBatch(id, [&](Port& sent) {
    sent.actual.reset();
    if (!sent.owner.valid() || !sent.wanted.enabled) return;
    sent.refused = true;
    blamed.push_back(sent.owner);
  });
  return blamed;
}

std::optional<LightpathId> TransponderReconciler::Reject(TransponderId id) {
  PerTransponder& transponder = transponders_[id];
  const bool several = std::ranges::count_if(transponder.ports, [](const Port& each) {
                         return each.in_flight.has_value();
                       }) > 1;
  transponder.one_at_a_time |= several;
  std::optional<LightpathId> blamed;
  EndBatch(id, [&](Port& sent) {
    if (several) return;
    sent.refused = true;
    blamed = sent.owner;
  });
  return blamed;
}

void TransponderReconciler::RetryStrays(TransponderId id) {
  for (Port& each : transponders_[id].ports) each.refused = each.refused && each.owner.valid();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): Sessions hands every table over.
TransponderReconciler::Drift TransponderReconciler::Reconcile(TransponderId id,
                                                              std::vector<Tuning> table) {
  const auto found = ByPort<Tuning>(table);
  Drift drift{.first = !std::exchange(transponders_[id].was_read, true)};
  for (uint32_t i = 0; i < transponders_[id].ports.size(); ++i) {
    Port& each = port({id, i});
    each.presumed = false;
    const auto entry = found.find(each.wanted.port);
    Tuning actual = entry != found.end() ? *entry->second : Tuning{each.wanted.port};
    // Without a report of the power, the one that was last set is taken to hold.
    if (actual.enabled && !actual.power_dbm && each.actual)
      actual.power_dbm = each.actual->power_dbm;
    if (each.actual == actual) continue;
    const bool had_it = each.wanted.enabled && IsSettled(each);
    each.actual = std::move(actual);
    if (had_it && !IsSettled(each)) drift.lost.push_back(each.owner);
    Update({id, i});
  }
  due_.Add(id);
  return drift;
}

void TransponderReconciler::OnReceivers(TransponderId id, std::span<const Receiver> receivers,
                                        Time now) {
  const auto found = ByPort(receivers);
  ++last_report_;
  for (Port& each : transponders_[id].ports) {
    ReceiverHistory& history = each.receiver;
    const auto entry = found.find(each.wanted.port);
    const Receiver::State before = history.latest.state;
    history.latest = entry != found.end() ? *entry->second : Receiver{each.wanted.port};
    if (history.latest.state == before && history.changed > 0) continue;
    history.since = now;
    history.changed = last_report_;
    if (before == Receiver::State::kLossOfSignal && history.latest.state != before) {
      history.acquired = last_report_;
    }
    if (each.owner.valid()) progress_.Add(each.owner);
  }
}

bool TransponderReconciler::IsSettled(const Port& port) {
  return !port.ours || (port.actual && Satisfies(*port.actual, port.wanted));
}

void TransponderReconciler::SetOwner(TransceiverRef at, LightpathId id) {
  Port& taken = port(at);
  if (taken.owner == id) return;
  if (taken.owner.valid()) {
    std::erase(owned_[taken.owner], at);
    progress_.Add(taken.owner);
  }
  taken.owner = id;
  taken.ours = true;
  taken.refused = false;
  if (!id.valid()) return;
  if (id.index() >= owned_.size()) owned_.resize(id.index() + 1);
  owned_[id].push_back(at);
}

void TransponderReconciler::Update(TransceiverRef at) {
  const Port& changed = port(at);
  if (changed.owner.valid()) progress_.Add(changed.owner);
  if (!IsSettled(changed)) {
    due_.Add(at.transponder);
  } else if (changed.owner.valid() && !changed.wanted.enabled && !changed.in_flight) {
    SetOwner(at, LightpathId());
  }
}

}  // namespace lightpath::reconciler
