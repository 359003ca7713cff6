#include "control/optics/tuning.h"

#include <algorithm>

namespace lightpath {
namespace {

Tunability TunabilityOfEnd(const Network& network, const std::string& name,
                           const std::string& port) {
  const NodeId node = network.FindNode(name);
  if (port.empty() && !network.TranspondersAt(node).empty()) return Tunability::kExternal;
  return network.TunabilityAt(node, port);
}

}  // namespace

Retuning RetuningOf(const Network& network, const LightpathRequest& request) {
  const Tunability least =
      std::max(TunabilityOfEnd(network, request.source, request.source_port),
               TunabilityOfEnd(network, request.destination, request.destination_port));
  if (least == Tunability::kExternal) return Retuning::kExternal;
  if (least == Tunability::kFixed) return Retuning::kFixed;
  return request.protection == Protection::kOnePlusOne ? Retuning::kOnReroute : Retuning::kManaged;
}

void KeepTuning(const Network& network, const Route& reference, Demand& demand) {
  if (reference.empty()) return;
  const Slot slot = reference.front().slot;
  const Band band = network.grid().BandOf(slot);
  demand.centre_mhz = (band.lower_mhz + band.upper_mhz) / 2;
  // The formats are in order of width, and the widest that fits the slot reaches furthest.
  for (const Format format : demand.wider) {
    if (format.width <= slot.width) demand.reach = format.reach;
  }
  demand.width = slot.width;
  demand.wider.clear();
}

}  // namespace lightpath
