#pragma once

#include <cstddef>

#include "control/network/ids.h"
#include "control/network/network.h"
#include "control/routing/offer.h"

namespace lightpath {

inline constexpr Cost kUnreachable = Cost{1} << 60;

// The cost of the best route to a node in the empty network, from every other. Each table costs
// one run of Dijkstra's algorithm, and is kept for the next search.
class Distances {
 public:
  using Table = IdVector<NodeId, Cost>;

  explicit Distances(const Network& network);

  // Valid until Trim.
  const Table& To(NodeId target);
  // Forgets the tables if they have outgrown a few megabytes.
  void Trim();

 private:
  const Network* network_;
  IdVector<NodeId, Table> tables_;
  size_t entries_ = 0;
};

}  // namespace lightpath
