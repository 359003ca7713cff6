// Whether the lasers at a lightpath's ends can light each of its routes.
#include "control/planning/protection/verifier/verifier.h"

namespace lightpath::planning::protection {
namespace {

// A plan names ports only at nodes with add/drop groups. Elsewhere the lightpath may get any port,
// so it is judged by the one that allows most.
Tunability LaserAt(const Network& network, NodeId id, const std::string& port) {
  const Tunability named = network.TunabilityAt(id, port);
  if (!port.empty() || network.TranspondersAt(id).empty()) return named;
  const Node& node = network.node(id);
  const bool has_other_ports = !node.add_drop_ports.empty() || node.add_drop_port_count;
  return has_other_ports && named == Tunability::kExternal ? named : Tunability::kManaged;
}

}  // namespace

std::string TuningFault(const ProtectedPlan& plan, const PlannedLightpath& lightpath) {
  if (plan.converters || lightpath.working.empty()) return "";
  const Network& network = *plan.network;
  const LightpathRequest& request = lightpath.request;
  const Tunability source = LaserAt(network, network.FindNode(request.source), request.source_port);
  const Tunability destination =
      LaserAt(network, network.FindNode(request.destination), request.destination_port);
  const bool fixed = source == Tunability::kFixed || destination == Tunability::kFixed;
  const bool bridged = request.protection == Protection::kOnePlusOne &&
                       (source == Tunability::kManaged || destination == Tunability::kManaged);
  if (!fixed && !bridged) return "";

  const std::string why =
      fixed ? ", but its ends cannot be retuned" : ", but one laser feeds both routes";
  const Slot slot = lightpath.working.front().slot;
  if (fixed && lightpath.slot_before.value_or(slot) != slot)
    return "it changes its frequency or width" + why;
  if (lightpath.working.back().slot != slot)
    return "its working route has a different frequency at each end" + why;
  if (!lightpath.backup.empty() &&
      (lightpath.backup.front().slot != slot || lightpath.backup.back().slot != slot)) {
    return "its backup differs from its working route in frequency or width" + why;
  }
  const bool names_both = !lightpath.working_mode.empty() && !lightpath.backup_mode.empty();
  return names_both && lightpath.working_mode != lightpath.backup_mode
             ? "its backup is in another mode than its working route" + why
             : "";
}

}  // namespace lightpath::planning::protection
