// The storm's transponders, and the faults that only their receivers see.
#include <algorithm>

#include "control/base/text.h"
#include "tests/faults/simulation.h"

namespace lightpath {

// Every node gets one, on most of its add/drop ports and on its regenerators.
void Simulation::AddTransponders(Dice& dice, NetworkSpec& spec) {
  const std::shared_ptr<const Network> network = Built(spec);
  for (const NodeId id : network->nodes()) {
    const Node& node = network->node(id);
    std::vector<std::string> ports = network->ListedPorts(id);
    if (ports.empty()) {
      for (size_t i = 0; i < node.add_drop_port_count.value_or(6); ++i)
        ports.push_back(NumberedPort(i));
    }
    // Some add/drop ports are left without, where the node has others.
    const bool counted = node.add_drop_port_count || !node.add_drop_groups.empty();
    if (counted && ports.size() > 1 && dice.Percent(50)) ports.pop_back();
    for (size_t i = 1; i <= node.regenerators.count; ++i) {
      for (const char side : {'a', 'b'}) ports.push_back(fmt::format("regenerator-{}{}", i, side));
    }
    if (!counted) spec.nodes[id.index()].add_drop_port_count = 6;
    TransponderSpec transponder{
        .name = "t" + node.name, .node = node.name, .lock_time = std::chrono::seconds(1)};
    for (const std::string& port : ports) transponder.ports.push_back({"line-" + port, port});
    spec.transponders.push_back(std::move(transponder));
  }
}

std::vector<std::string> Simulation::LasersOn() const {
  std::vector<std::string> lasers;
  for (const TransponderSpec& spec : spec_.transponders) {
    const std::vector<Tuning> tunings = rig_.plant.ReadTunings(spec.name).value();
    for (const Tuning& tuning : tunings) lasers.push_back(spec.name + " " + tuning.port);
  }
  return lasers;
}

void Simulation::DisturbTransponders() {
  const size_t roll = dice_.Below(100);
  const std::string& name = dice_.Pick(spec_.transponders).name;
  if (roll < 10) {
    rig_.DisconnectTransponder(name);
  } else if (roll < 40) {
    for (const TransponderSpec& each : spec_.transponders) rig_.ReconnectTransponder(each.name);
  } else if (roll < 55) {
    rig_.RebootTransponder(name);
  } else if (roll < 75) {
    rig_.Impair({AnyLink()}, dice_.Percent(50) ? SignalFault::kFail : SignalFault::kDegrade);
  } else {
    rig_.Impair(Everything().links, SignalFault::kNone);
  }
  rig_.Tick(Duration::zero());
}

// Nothing shows that a dark route has been repaired, so an operator tries each.
void Simulation::ClearSignalFaults() {
  const auto has_fault = [](const engine::LightpathView& view, RouteRole role) {
    return view.faults[static_cast<size_t>(role)] != SignalFault::kNone;
  };
  for (const engine::LightpathView& view : rig_.All()) {
    if (has_fault(view, RouteRole::kWorking)) rig_.Revert(view.request.name).IgnoreError();
  }
  for (const engine::LightpathView& view : rig_.All()) {
    if (!has_fault(view, RouteRole::kBackup)) continue;
    rig_.Switch(view.request.name).IgnoreError();
    rig_.Revert(view.request.name).IgnoreError();
  }
}

}  // namespace lightpath
