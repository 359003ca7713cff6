#pragma once

#include <array>
#include <memory>
#include <vector>

#include <absl/status/statusor.h>

#include "control/migration/snapshot.h"
#include "control/migration/usage.h"

namespace lightpath::migration {

// What the lightpaths hold, as a copy that any thread may read.
struct HeldSpectrum {
  std::shared_ptr<const Network> network;
  std::array<ChannelMap, kReservationKinds> held;
};

// A proposal whose every move has passed rules.h, and what it achieves.
struct VerifiedPlan {
  std::vector<Move> moves;
  Bounds bounds;
  Usage before;
  Usage after;
  size_t served = 0;                             // The lightpaths that then have routes.
  std::shared_ptr<const HeldSpectrum> spectrum;  // After the last move.
};

// INVALID_ARGUMENT, with a lightpath's name, unless a daemon could be in this state. Nothing else
// may be done with a snapshot from outside before this.
absl::Status CheckSnapshot(const Snapshot& snapshot);
// The same for diversity from other lightpaths, which a daemon enforces only as routes are chosen.
absl::Status CheckDiversity(const Snapshot& snapshot);

// FAILED_PRECONDITION if a move breaks a rule, the moves gain nothing, or the plan itself refutes a
// bound.
absl::StatusOr<VerifiedPlan> VerifyProposal(const Snapshot& snapshot, const Proposal& proposal);

}  // namespace lightpath::migration
