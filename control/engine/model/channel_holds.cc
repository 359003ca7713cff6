#include "control/engine/model/channel_holds.h"

namespace lightpath::engine {

void ChannelHolds::Hold(LightpathId holder, const RoutePair& routes, const SharingClass& sharing) {
  for (const RouteRole role : kReservedRoles) {
    ForCells(routes[role], sharing, [&](const Hop& cell, bool) {
      cells_[holder].push_back(cell);
      held_->Add(cell, /*two_way=*/true);
    });
  }
}

bool ChannelHolds::Release(LightpathId holder) {
  const auto released = cells_.extract(holder);
  if (released.empty()) return false;
  for (const Hop& cell : released.mapped()) {
    held_->Remove(cell.arc, cell.slot);
    held_->Remove(Reverse(cell.arc), cell.slot);
  }
  for (const auto& [other, cells] : cells_) {
    for (const Hop& cell : cells) held_->Add(cell, /*two_way=*/true);
  }
  return true;
}

}  // namespace lightpath::engine
