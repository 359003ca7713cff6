// An offline plan names ports only at nodes with add/drop groups, where they limit its channels.
#pragma once

#include <string>

#include <absl/container/flat_hash_map.h>
#include <absl/status/statusor.h>

#include "control/migration/snapshot.h"
#include "control/spectrum/ports.h"

namespace lightpath::programs {

class GroupPorts {
 public:
  // The ports of the snapshot's lightpaths are taken. Its network must outlive this.
  explicit GroupPorts(const migration::Snapshot& snapshot);

  // A free port, from each of the node's groups in turn; "" if it has no groups.
  absl::StatusOr<std::string> Take(NodeId node, Sides sides);

 private:
  const Network& network_;
  Ports ports_;
  absl::flat_hash_map<NodeId, size_t> turns_;
};

// INVALID_ARGUMENT unless each lightpath has a port of its own at each end that has groups.
absl::Status CheckGroupPorts(const migration::Snapshot& snapshot);

}  // namespace lightpath::programs
