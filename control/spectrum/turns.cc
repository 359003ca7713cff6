#include "control/spectrum/turns.h"

namespace lightpath {
namespace {

// The turn that the reserved routes take from a fibre, or onto it; nothing if none is on it.
std::optional<Turn> ReservedTurn(const Ledger& ledger, ArcId fibre, ArcId Turn::* side) {
  std::optional<Turn> reserved;
  for (const Claim& claim : ledger.ClaimsOn(LinkOf(fibre))) {
    if (!claim.Covers(fibre)) continue;
    AnyTurn(ledger.network(), ledger[claim.holder][claim.role], claim.two_way, [&](Turn turn) {
      if (turn.*side == fibre) reserved = turn;
      return reserved.has_value();
    });
    break;  // All routes on the fibre agree.
  }
  return reserved;
}

}  // namespace

bool Cross(const Network& network, const Route& a, bool a_two_way, const Route& b, bool b_two_way) {
  return AnyTurn(network, a, a_two_way, [&](Turn x) {
    return AnyTurn(network, b, b_two_way, [&](Turn y) { return x.Crosses(y, false); });
  });
}

bool FibreAllows(const Ledger& ledger, const Conditions& conditions, Turn turn, ArcId Turn::* side,
                 bool same_lightpath) {
  const ArcId fibre = turn.*side;
  if (!fibre.valid()) return true;
  const std::optional<Turn> reserved = ReservedTurn(ledger, fibre, side);
  return reserved ? !turn.Crosses(*reserved, same_lightpath) : Lowest(conditions.lit[fibre]) < 0;
}

std::optional<Crossing> FindCrossing(const Ledger& ledger, LightpathId self, const Route& route) {
  const Network& network = ledger.network();
  std::optional<Crossing> crossing;
  AnyTurn(network, route, ledger[self].sharing.two_way, [&](Turn turn) {
    for (const ArcId fibre : {turn.in, turn.out}) {
      if (!fibre.valid()) continue;
      for (const Claim& claim : ledger.ClaimsOn(LinkOf(fibre))) {
        const auto crosses = [&](Turn held) { return turn.Crosses(held, claim.holder == self); };
        if (AnyTurn(network, ledger[claim.holder][claim.role], claim.two_way, crosses)) {
          crossing = {turn.node(network), claim};
          return true;
        }
      }
    }
    return false;
  });
  return crossing;
}

}  // namespace lightpath
