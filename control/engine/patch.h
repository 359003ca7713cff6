#pragma once

#include <compare>
#include <string>
#include <string_view>

#include "control/network/cross_connect.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath {

// One cross-connect of one lightpath, in ids. An invalid arc stands for its add/drop port there.
struct Patch {
  NodeId node;
  ArcId in;
  ArcId out;
  Slot slot;
  bool backward = false;  // It carries the light from the destination to the source.

  bool at_end() const { return !in.valid() || !out.valid(); }
  // Whether a device would refuse to hold both.
  bool Collides(const Patch& other) const {
    return ((in.valid() && in == other.in) || (out.valid() && out == other.out)) &&
           slot.Overlaps(other.slot);
  }
  friend auto operator<=>(const Patch&, const Patch&) = default;
};

// Calls `test` on the patches that light a route, until one fails it.
template <class Test>
bool AllPatches(const Network& network, const Route& route, bool two_way, Test test) {
  for (size_t i = 0; !route.empty() && i <= route.size(); ++i) {
    const ArcId in = i > 0 ? route[i - 1].arc : ArcId();
    const ArcId out = i < route.size() ? route[i].arc : ArcId();
    const NodeId node = out.valid() ? network.tail(out) : network.head(in);
    const Slot slot = route[out.valid() ? i : i - 1].slot;
    const auto back = [](ArcId arc) { return arc.valid() ? Reverse(arc) : arc; };
    if (!test(Patch{node, in, out, slot, false})) return false;
    if (two_way && !test(Patch{node, back(out), back(in), slot, true})) return false;
  }
  return true;
}

// "lp-" and a hash of the content, so that a restarted daemon recognises its own work. Devices keep
// these ids, so the function must never change.
std::string CrossConnectId(std::string_view in_port, std::string_view out_port, Band band);

inline bool IsOurs(const CrossConnect& cross_connect) {
  return cross_connect.id.starts_with("lp-");
}

}  // namespace lightpath
