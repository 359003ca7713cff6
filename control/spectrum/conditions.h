#pragma once

#include <cstdint>

#include "control/base/ids.h"
#include "control/network/channel_map.h"
#include "control/network/network.h"

namespace lightpath {

// What keeps new routes off a link.
struct LinkRestriction {
  bool cut = false;
  bool device_unreachable = false;  // At either end.
  bool drained = false;             // By a maintenance window.
  // A switch of whole fibres is at either end. The optimiser knows nothing of turns, so this keeps
  // a window's routes and given routes off the link, but not the router's.
  bool fibre_switched = false;
};

// The state of the plant, as far as it limits routing beyond what the ledger holds.
struct Conditions {
  explicit Conditions(const Network& network)
      : restrictions(network.link_count()),
        lit(network.NewChannelMap()),
        foreign(network.NewChannelMap()),
        stuck(network.NewChannelMap()),
        held_for_move(network.NewChannelMap()) {
    for (const NodeId node : network.nodes()) {
      if (!network.SwitchesFibres(node)) continue;
      for (const ArcId arc : network.ArcsFrom(node))
        restrictions[LinkOf(arc)].fibre_switched = true;
    }
  }

  IdVector<LinkId, LinkRestriction> restrictions;
  ChannelMap lit;            // Some cross-connect is on the channel, or may be.
  ChannelMap foreign;        // One that is not ours.
  ChannelMap stuck;          // One of ours that a device has refused to remove.
  ChannelMap held_for_move;  // To a window's move, which is under way or may have to be undone.
  bool converters = false;   // At every node. Only offline plans assume that.
};

// How much of the present a search sees. Each level wishes away one more kind of obstacle, which
// is how a refusal finds its cause.
enum class Relaxation : uint8_t { kNone, kEmpty, kEmptyAndReachable, kEmptyReachableAndWhole };

}  // namespace lightpath
