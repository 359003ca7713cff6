#pragma once

#include "control/base/ids.h"

namespace lightpath::planning {

// Calls `visit` with each fibre that a lightpath on `arc` occupies: both of the link's if it is
// two-way.
template <class Visit>
void ForFibres(ArcId arc, bool two_way, Visit visit) {
  visit(arc);
  if (two_way) visit(Reverse(arc));
}

}  // namespace lightpath::planning
