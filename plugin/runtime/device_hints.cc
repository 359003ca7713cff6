#include "plugin/runtime/device_hints.h"

#include <chrono>
#include <utility>

namespace lightpath::runtime {
namespace {

constexpr Duration kListingInterval = std::chrono::seconds(1);

}  // namespace

void DeviceHints::SetDevice(NodeId node, Device* device) {
  in_flight_.erase(node);
  recipients_.erase(node);
  if (device == nullptr || !device->wants_hints()) return;
  recipients_.emplace(node, Recipient{device});
  outdated_ = true;
}

void DeviceHints::OnBatchSent(NodeId node) {
  if (recipients_.contains(node)) in_flight_.insert(node);
}

void DeviceHints::ExpediteAwaitedBatches() {
  std::erase_if(in_flight_, [&](NodeId node) {
    if (!engine_.HasUnsentAdditions(node)) return false;
    recipients_.at(node).device->Expedite();
    return true;
  });
}

Time DeviceHints::next_wake() const {
  if (!lists_.empty()) return {};
  // A device begins its upkeep at the first Prepare, which must wait for the engine's start.
  const bool due = outdated_ && !recipients_.empty() && engine_.all_devices_heard();
  return due ? next_listing_ : kNever;
}

void DeviceHints::Work(Time now) {
  if (next_wake() > now) return;
  if (lists_.empty()) {
    outdated_ = false;
    cursor_ = 0;
    for (const auto& [node, recipient] : recipients_) lists_.try_emplace(node);
  }
  if (!engine_.ListStandby(cursor_, lists_)) return;
  next_listing_ = now + kListingInterval;
  for (auto& [node, standby] : std::exchange(lists_, {})) {
    const auto found = recipients_.find(node);
    if (found == recipients_.end() || found->second.standby == standby) continue;
    found->second.device->Prepare(standby);
    found->second.standby = std::move(standby);
  }
}

}  // namespace lightpath::runtime
