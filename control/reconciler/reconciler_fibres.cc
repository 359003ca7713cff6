// How the reconciler drives a switch that moves whole fibres. The cross-connects of all lightpaths
// that take one turn there are a single cross-connect, which stays while any of them does.
#include <algorithm>

#include <absl/container/flat_hash_map.h>

#include "control/reconciler/reconciler.h"

namespace lightpath::reconciler {

// The removal of a cross-connect that others still need is sent as its addition. That changes
// nothing, and every cross-connect in flight gets its answer in the usual way.
void Reconciler::ShareCrossConnects(NodeId node, Batch& batch) const {
  absl::flat_hash_map<std::string, CrossConnect> staying;
  for (const LightpathId id : nodes_[node].owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      if (entry.presence != Presence::kPresent && entry.presence != Presence::kAdding) continue;
      CrossConnect described = Describe(lightpaths_[id], entry.spec);
      staying.try_emplace(std::string(described.id), std::move(described));
    }
  }
  std::erase_if(batch.remove_ids, [&](const std::string& id) {
    const auto found = staying.find(id);
    if (found != staying.end()) batch.add.push_back(found->second);
    return found != staying.end();
  });
  std::ranges::sort(batch.remove_ids);
  batch.remove_ids.erase(std::ranges::unique(batch.remove_ids).begin(), batch.remove_ids.end());
  std::ranges::sort(batch.add, {}, &CrossConnect::id);
  batch.add.erase(std::ranges::unique(batch.add).begin(), batch.add.end());
}

// Such a switch may pass light whether or not our cross-connect is in place there, so the fibres on
// either side of it are contested together. A port at their end takes in all channels, not just
// ours.
bool Reconciler::IsContestedBeyond(const PerLightpath& owner, const CrossConnectSpec& spec) const {
  const bool takes_all = spec.at_end() && network_->SwitchesFibres(spec.node);
  const auto is_contested = [&](CrossConnectSpec step) {
    if (IsContested(owner, step, Counting::kAll)) return true;
    step.slot = {0, static_cast<uint16_t>(network_->grid().channels)};
    return takes_all && IsContested(owner, step, Counting::kOursOnly);
  };
  if (takes_all && is_contested(spec)) return true;
  for (const bool downstream : {false, true}) {
    for (const CrossConnectSpec* step = NextCrossConnect(owner, spec, downstream);
         step != nullptr && network_->SwitchesFibres(step->node);
         step = NextCrossConnect(owner, *step, downstream)) {
      if (is_contested(*step)) return true;
    }
  }
  return false;
}

// Whether a cross-connect of ours, not yet removed, sends one of the cross-connect's fibres another
// way.
bool Reconciler::IsFibreSwitchedElsewhere(const PerLightpath& owner,
                                          const CrossConnectSpec& spec) const {
  const Turn turn = spec.turn();
  for (const LightpathId id : nodes_[spec.node].owners) {
    for (const Entry& entry : EntriesAt(id, spec.node)) {
      const bool own = &lightpaths_[id] == &owner;
      // Its own are removed by the batch that adds this one.
      if (entry.presence == Presence::kAbsent || (own && !entry.wanted)) continue;
      if (turn.Crosses(entry.spec.turn(), own)) return true;
    }
  }
  return false;
}

}  // namespace lightpath::reconciler
