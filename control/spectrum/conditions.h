#pragma once

#include <cstdint>

#include "control/base/ids.h"
#include "control/network/channel_map.h"
#include "control/network/network.h"
#include "control/spectrum/connection_limits.h"

namespace lightpath {

// What keeps new routes off a link.
struct LinkRestriction {
  bool cut = false;
  bool device_unreachable = false;  // The device at either end.
  bool drained = false;             // By a maintenance window.
  // A switch of whole fibres is at either end. The optimiser does not plan turns, so this keeps the
  // moves of a maintenance window off the link. All other routes may use it.
  bool fibre_switched = false;
};

// The state of fibres and devices, as far as it limits routing beyond the ledger's reservations.
struct Conditions {
  explicit Conditions(const Network& network) { SetNetwork(network); }
  // Clears the restrictions, and fits the maps to a revised network. They keep their channels.
  void SetNetwork(const Network& network);

  IdVector<LinkId, LinkRestriction> restrictions;
  ChannelMap lit;      // Channels that have a cross-connect, or may have.
  ChannelMap foreign;  // Channels with a cross-connect that this daemon does not manage.
  ChannelMap stuck;    // Channels with one of our cross-connects that a device refuses to remove.
  // Channels kept free for a change of routes that is under way and may have to be undone.
  ChannelMap held_for_move;
  ConnectionLimits connection_limits;
  bool converters = false;  // Every node can convert wavelengths. Only offline plans assume that.
};

// Which obstacles a search ignores. Each level ignores one kind more than the last: other
// lightpaths and the devices' connection limits, then unreachable devices, then cut and drained
// links. The first level at which a blocked demand has a route tells the cause of the blocking.
enum class Relaxation : uint8_t { kNone, kEmpty, kEmptyAndReachable, kEmptyReachableAndWhole };

}  // namespace lightpath
