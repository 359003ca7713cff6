#include "control/spectrum/turns.h"

namespace lightpath {

bool Cross(const Network& network, const Route& a, bool a_two_way, const Route& b, bool b_two_way) {
  return AnyTurn(network, a, a_two_way, [&](Turn x) {
    return AnyTurn(network, b, b_two_way, [&](Turn y) { return x.Crosses(y, false); });
  });
}

std::optional<Turn> HeldTurn(const Ledger& ledger, ArcId fibre, ArcId Turn::* side) {
  std::optional<Turn> held;
  for (const Claim& claim : ledger.ClaimsOn(LinkOf(fibre))) {
    if (!claim.Covers(fibre)) continue;
    AnyTurn(ledger.network(), ledger[claim.holder][claim.role], claim.two_way, [&](Turn turn) {
      if (turn.*side == fibre) held = turn;
      return held.has_value();
    });
    break;
  }
  return held;
}

std::optional<Claim> CrossedBy(const Ledger& ledger, LightpathId self, const Route& route) {
  const Network& network = ledger.network();
  std::optional<Claim> crossed;
  AnyTurn(network, route, ledger[self].sharing.two_way, [&](Turn turn) {
    for (const ArcId fibre : {turn.in, turn.out}) {
      if (!fibre.valid()) continue;
      for (const Claim& claim : ledger.ClaimsOn(LinkOf(fibre))) {
        const auto crosses = [&](Turn held) { return turn.Crosses(held, claim.holder == self); };
        if (AnyTurn(network, ledger[claim.holder][claim.role], claim.two_way, crosses)) {
          crossed = claim;
          return true;
        }
      }
    }
    return false;
  });
  return crossed;
}

}  // namespace lightpath
