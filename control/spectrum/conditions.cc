#include "control/spectrum/conditions.h"

#include <utility>

namespace lightpath {

void Conditions::SetNetwork(const Network& network) {
  restrictions.assign(network.link_count(), {});
  for (const NodeId node : network.nodes()) {
    if (!network.SwitchesFibres(node)) continue;
    for (const ArcId arc : network.ArcsFrom(node)) restrictions[LinkOf(arc)].fibre_switched = true;
  }
  for (ChannelMap* map : {&lit, &foreign, &stuck, &held_for_move}) {
    if (map->arcs() == network.arc_count() && map->words() == network.reserved().words()) continue;
    const ChannelMap before = std::exchange(*map, network.NewChannelMap());
    for (const ArcId arc : IdRange<ArcId>(before.arcs())) map->AddAll(arc, before);
  }
}

}  // namespace lightpath
