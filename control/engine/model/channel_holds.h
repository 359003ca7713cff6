#pragma once

#include <vector>

#include <absl/container/btree_map.h>

#include "control/network/demand.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath::engine {

// Keeps new routes off the channels that a change of routes would need if it were undone. It
// maintains Conditions::held_for_move. Several holders may hold the same channel.
class ChannelHolds {
 public:
  // The holder for a window's steps. Any other is a lightpath whose new routes are being stored.
  static constexpr LightpathId kWindow{};

  // `conditions` must outlive this.
  explicit ChannelHolds(Conditions& conditions) : held_(&conditions.held_for_move) {}

  // Adds to what the holder has. A channel is held on both fibres of its link.
  void Hold(LightpathId holder, const RoutePair& routes, const SharingClass& sharing);
  // Frees all that the holder has. Returns whether it had anything.
  bool Release(LightpathId holder);
  bool any_lightpath_holds() const { return cells_.size() > cells_.count(kWindow); }

 private:
  ChannelMap* held_;
  absl::btree_map<LightpathId, std::vector<Hop>> cells_;
};

}  // namespace lightpath::engine
