#include "control/optics/tuning.h"

#include <algorithm>

namespace lightpath {

Tunability TunabilityOfEnd(const Network& network, NodeId node, const std::string& port) {
  const Tunability tunability = network.TunabilityAt(node, port);
  if (!port.empty() || network.TranspondersAt(node).empty()) return tunability;
  const Node& spec = network.node(node);
  const bool only_transponders =
      spec.add_drop_ports.empty() && !spec.add_drop_port_count && spec.add_drop_groups.empty();
  return only_transponders ? Tunability::kManaged : std::min(tunability, Tunability::kManaged);
}

Retuning RetuningOf(Tunability source, Tunability destination, Protection protection) {
  const Tunability least = std::max(source, destination);
  if (least == Tunability::kExternal) return Retuning::kExternal;
  if (least == Tunability::kFixed) return Retuning::kFixed;
  return protection == Protection::kOnePlusOne ? Retuning::kOnReroute : Retuning::kManaged;
}

Retuning RetuningOf(const Network& network, const LightpathRequest& request) {
  return RetuningOf(
      TunabilityOfEnd(network, network.FindNode(request.source), request.source_port),
      TunabilityOfEnd(network, network.FindNode(request.destination), request.destination_port),
      request.protection);
}

uint64_t CentreOf(const Network& network, Slot slot) {
  const Band band = network.grid().BandOf(slot);
  return (band.lower_mhz + band.upper_mhz) / 2;
}

void KeepTuning(const Network& network, const Route& reference, Demand& demand) {
  if (reference.empty()) return;
  const Slot slot = reference.front().slot;
  demand.centre_mhz = CentreOf(network, slot);
  // The formats are in order of width, and the widest that fits the slot reaches furthest.
  for (const Format format : demand.wider) {
    if (format.width <= slot.width) demand.reach = format.reach;
  }
  demand.width = slot.width;
  demand.wider.clear();
}

}  // namespace lightpath
