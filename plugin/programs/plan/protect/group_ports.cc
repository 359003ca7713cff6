#include "plugin/programs/plan/protect/group_ports.h"

#include "control/base/text.h"

namespace lightpath::programs {
namespace {

// Takes as many as it can, and tells of the first that it cannot.
absl::Status TakeAll(const migration::Snapshot& snapshot, Ports& ports) {
  const Network& network = *snapshot.network;
  absl::Status status;
  for (const migration::SnapshotEntry& entry : snapshot.entries) {
    const LightpathRequest& request = entry.request;
    const auto take = [&](const std::string& name, const std::string& port, Sides sides) {
      const NodeId node = network.FindNode(name);
      if (!node.valid() || network.node(node).add_drop_groups.empty()) return;
      if (network.GroupAt(node, port).valid() && ports.IsFree(node, port, sides)) {
        return ports.Take(node, port, sides);
      }
      status.Update(Invalid("lightpath {} needs a port of its own in an add/drop group of node {}",
                            Quoted(request.name), Quoted(name)));
    };
    take(request.source, request.source_port, {true, !request.unidirectional});
    take(request.destination, request.destination_port, {!request.unidirectional, true});
  }
  return status;
}

}  // namespace

GroupPorts::GroupPorts(const migration::Snapshot& snapshot)
    : network_(*snapshot.network), ports_(network_) {
  TakeAll(snapshot, ports_).IgnoreError();
}

absl::StatusOr<std::string> GroupPorts::Take(NodeId node, Sides sides) {
  const std::vector<AddDropGroup>& groups = network_.node(node).add_drop_groups;
  if (groups.empty()) return "";
  for (size_t tries = 0; tries < groups.size(); ++tries) {
    for (const std::string& port : groups[turns_[node]++ % groups.size()].ports) {
      if (!ports_.IsFree(node, port, sides)) continue;
      ports_.Take(node, port, sides);
      return port;
    }
  }
  return Invalid("more lightpaths end at node {} than its add/drop groups have ports",
                 Quoted(network_.node(node).name));
}

absl::Status CheckGroupPorts(const migration::Snapshot& snapshot) {
  Ports ports(*snapshot.network);
  return TakeAll(snapshot, ports);
}

}  // namespace lightpath::programs
