// Offline routing and wavelength assignment: the question, and the form of an answer.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath::planning::rwa {

// One lightpath that is wanted, one channel wide.
struct Connection {
  NodeId source;
  NodeId destination;
  bool two_way = true;
  // What it adds to the score if it is unserved. It is 2 for a pair of connections that a model has
  // merged.
  uint8_t worth = 1;

  friend auto operator<=>(const Connection&, const Connection&) = default;
};

struct Placed {
  Connection connection;
  Route route;

  friend bool operator==(const Placed&, const Placed&) = default;
};

enum class Goal : uint8_t {
  kFewestWavelengths,  // Serve all. The grid's size is no limit: the answer says what it must be.
  kMostServed,         // Within `channels`.
  kLeastCongestion,    // Serve all within `channels`, with the fewest lightpaths on any one fibre.
};

struct Problem {
  std::shared_ptr<const Network> network;
  std::vector<Connection> connections;
  std::vector<Placed> fixed;  // Already there, and not to be moved.
  Goal goal = Goal::kFewestWavelengths;
  int channels = Grid::kMaxChannels;
  std::vector<Hop> closed;  // Channels that may not be used, beside the reserved ones.
  bool converters = false;  // A lightpath may change its channel at every node.
};

// A plan, and what is claimed for it.
//
// Every goal is a score to make low: the highest channel used plus one, the number of connections
// left unserved, or the congestion. Fixed lightpaths count.
struct Solution {
  std::vector<Placed> lightpaths;
  int64_t score = 0;
  int64_t bound = 0;  // No plan at all scores lower.

  // A weight for each arc. A lightpath uses at least its shortest distance under these weights, and
  // each channel offers their sum. Anyone can work out `certified` from that.
  IdVector<ArcId, uint32_t> certificate;
  int64_t certified = 0;  // At most `bound`, which a model may have raised.
};

}  // namespace lightpath::planning::rwa
