#include "control/planning/common/shortest_paths.h"

namespace lightpath::planning {

void ShortestPaths::From(NodeId source, const Lengths& lengths, bool two_way) {
  Run(source, lengths, true, two_way);
}

void ShortestPaths::To(NodeId destination, const Lengths& lengths, bool two_way) {
  Run(destination, lengths, two_way, true);
}

void ShortestPaths::Run(NodeId start, const Lengths& lengths, bool forward, bool backward) {
  search_.Run(*network_, start, [&](double distance, ArcId arc) {
    return distance + (forward ? lengths[arc] : 0) + (backward ? lengths[Reverse(arc)] : 0);
  });
}

Lengths HopLengths(const Network& network) {
  Lengths lengths(network.arc_count());
  for (const ArcId arc : lengths.ids())
    lengths[arc] = 1 + 1e-12 * static_cast<double>(network.metres(arc));
  return lengths;
}

}  // namespace lightpath::planning
