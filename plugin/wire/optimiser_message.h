// What passes between the daemon and its optimiser, as messages and back.
#pragma once

#include <absl/status/statusor.h>

#include "control/migration/snapshot.h"
#include "lightpath/v1/optimiser.pb.h"

namespace lightpath {

void Fill(v1::Snapshot& message, const Snapshot& snapshot);
// INVALID_ARGUMENT unless it is one that a daemon could have.
absl::StatusOr<Snapshot> SnapshotOf(const v1::Snapshot& message);

void Fill(v1::Proposal& message, const Network& network, const Proposal& proposal);
absl::StatusOr<Proposal> ProposalOf(const Network& network, const v1::Proposal& message);

}  // namespace lightpath
