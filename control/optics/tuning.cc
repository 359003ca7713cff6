#include "control/optics/tuning.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/optics/modes.h"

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
  std::vector<Format> fitting;
  for (size_t i = 0; i < demand.format_count(); ++i) {
    if (i == 0 || demand.format(i).width <= slot.width) fitting.push_back(demand.format(i));
  }
  for (Format& format : fitting) format.width = slot.width;
  const auto fails = [&](Format format) { return !Reaches(network, demand, format, reference); };
  if (NeedsOneTuning(demand.retuning) && !std::ranges::all_of(fitting, fails))
    std::erase_if(fitting, fails);
  SetFormats(network, std::move(fitting), demand);
}

void KeepMode(const Network& network, const std::string& mode, Demand& demand) {
  if (const Mode* found = network.FindMode(mode))
    demand.SetFormat(FormatOf(network, *found, demand.width));
}

bool LacksCommonMode(const Network& network, const Demand& demand, const Route& working,
                     const Route& backup) {
  if (!NeedsOneTuning(demand.retuning) || !demand.heeds_quality() || working.empty() ||
      backup.empty() || LacksQuality(network, demand, working)) {
    return false;
  }
  const std::optional<Format> common = NarrowestFormat(network, demand, working, backup);
  return !common || common->width > backup.front().slot.width;
}

}  // namespace lightpath
