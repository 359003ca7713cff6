// The rule of a switch that moves whole fibres: all routes on a fibre take the same turn there.
//
// It holds among all routes that are held, lit or not, so a turn never has to change for a
// switch-over or for going home.
#pragma once

#include <optional>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/spectrum/ledger.h"

namespace lightpath {

// An arc that is invalid stands for the lightpath's own add/drop port.
struct Turn {
  ArcId in;
  ArcId out;

  bool at_end() const { return !in.valid() || !out.valid(); }
  Turn Mirrored() const {
    return {out.valid() ? Reverse(out) : out, in.valid() ? Reverse(in) : in};
  }
  // Whether they need one fibre for different ends. Two lightpaths never have the same port.
  bool Crosses(Turn other, bool same_lightpath) const {
    const bool meet = (in.valid() && in == other.in) || (out.valid() && out == other.out);
    return meet && (*this != other || (at_end() && !same_lightpath));
  }
  friend bool operator==(Turn, Turn) = default;
};

// Calls `test` on the turns that a route takes at such switches, until one passes it.
template <class Test>
bool AnyTurn(const Network& network, const Route& route, bool two_way, Test test) {
  if (!network.has_fibre_switches() || route.empty()) return false;
  for (size_t i = 0; i <= route.size(); ++i) {
    const Turn turn{i > 0 ? route[i - 1].arc : ArcId(), i < route.size() ? route[i].arc : ArcId()};
    const NodeId node = i > 0 ? network.head(turn.in) : network.tail(turn.out);
    if (network.SwitchesFibres(node) && (test(turn) || (two_way && test(turn.Mirrored())))) {
      return true;
    }
  }
  return false;
}

// Of two lightpaths.
bool Cross(const Network& network, const Route& a, bool a_two_way, const Route& b, bool b_two_way);

// The turn that held routes take from a fibre, or onto it; nothing if none is on it.
std::optional<Turn> HeldTurn(const Ledger& ledger, ArcId fibre, ArcId Turn::* side);

// A claim of a held route, perhaps its own, that crosses this route of `self`.
std::optional<Claim> CrossedBy(const Ledger& ledger, LightpathId self, const Route& route);

}  // namespace lightpath
