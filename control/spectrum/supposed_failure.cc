#include "control/spectrum/supposed_failure.h"

#include <algorithm>

namespace lightpath {

bool SupposedFailure::Cuts(const Route& route) const {
  return !cut.empty() &&
         std::ranges::any_of(route, [&](const Hop& hop) { return cut.contains(LinkOf(hop.arc)); });
}

void SupposedFailure::AddActivated(const Ledger& ledger, LightpathId self, const Hop& cell,
                                   bool two_way, std::vector<Claim>& found) const {
  if (vacated.empty())
    return ledger.AddOverlapping(self, cell, two_way, ReservationKind::kActivated, found);
  for (const Claim& claim : ledger.ClaimsOn(LinkOf(cell.arc))) {
    if (claim.holder == self || !claim.Meets(cell, two_way)) continue;
    if (claim.kind == ReservationKind::kActivated
            ? !vacated.contains(claim.holder)
            : claim.role == RouteRole::kBackup && activated.contains(claim.holder)) {
      found.push_back(claim);
    }
  }
}

}  // namespace lightpath
