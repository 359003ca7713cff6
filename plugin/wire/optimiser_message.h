// What passes between the daemon and its optimiser, as messages and back.
#pragma once

#include <absl/status/statusor.h>

#include "control/migration/snapshot.h"
#include "lightpath/v1/optimiser.pb.h"

namespace lightpath::wire {

void Fill(v1::Snapshot& message, const migration::Snapshot& snapshot);
// INVALID_ARGUMENT unless the snapshot is a state that a daemon could be in.
absl::StatusOr<migration::Snapshot> SnapshotOf(const v1::Snapshot& message);

void Fill(v1::Proposal& message, const Network& network, const migration::Proposal& proposal);
absl::StatusOr<migration::Proposal> ProposalOf(const Network& network, const v1::Proposal& message);

}  // namespace lightpath::wire
