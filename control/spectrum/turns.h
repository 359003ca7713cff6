// The rule of a switch that moves whole fibres: all routes on a fibre take the same turn there. A
// turn is the pair of fibres by which a route enters and leaves the node.
//
// The rule holds among all reserved routes, lit or not, so a protection switch or a reversion never
// has to change a turn.
#pragma once

#include <optional>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath {

// An arc that is invalid stands for the lightpath's own add/drop port.
struct Turn {
  ArcId in;
  ArcId out;

  bool at_end() const { return !in.valid() || !out.valid(); }
  NodeId node(const Network& network) const {
    return in.valid() ? network.head(in) : network.tail(out);
  }
  // The turn that the opposite direction of a two-way lightpath takes.
  Turn Mirrored() const {
    return {out.valid() ? Reverse(out) : out, in.valid() ? Reverse(in) : in};
  }
  // Whether the two would connect one fibre to different places. The add/drop ports of two
  // lightpaths are always different places.
  bool Crosses(Turn other, bool same_lightpath) const {
    const bool meet = (in.valid() && in == other.in) || (out.valid() && out == other.out);
    return meet && (*this != other || (at_end() && !same_lightpath));
  }
  friend bool operator==(Turn, Turn) = default;
};

// Whether `test` is true of any turn that the route takes at a whole-fibre switch.
template <class Test>
bool AnyTurn(const Network& network, const Route& route, bool two_way, Test test) {
  if (!network.has_fibre_switches() || route.empty()) return false;
  for (size_t i = 0; i <= route.size(); ++i) {
    const Turn turn{i > 0 ? route[i - 1].arc : ArcId(), i < route.size() ? route[i].arc : ArcId()};
    if (network.SwitchesFibres(turn.node(network)) &&
        (test(turn) || (two_way && test(turn.Mirrored())))) {
      return true;
    }
  }
  return false;
}

// Whether the routes of two lightpaths need turns that cross.
bool Cross(const Network& network, const Route& a, bool a_two_way, const Route& b, bool b_two_way);

// Whether the fibre on one side of a turn allows a new route to take it. A fibre with reserved
// routes allows only their turn. A fibre without any gets a new turn only once it is dark.
// `same_lightpath` says that the reserved routes are those of the lightpath that asks.
bool FibreAllows(const Ledger& ledger, const Conditions& conditions, Turn turn, ArcId Turn::* side,
                 bool same_lightpath);

struct Crossing {
  NodeId node;
  Claim claim;  // Of the route that takes another turn there.
};
// A reserved route, perhaps another one of `self`, that crosses this route of `self`.
std::optional<Crossing> FindCrossing(const Ledger& ledger, LightpathId self, const Route& route);

}  // namespace lightpath
