// Protected plans as files: reads demands and plans into a snapshot, and writes an outcome as a
// Plan.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/demands_file.h"
#include "control/migration/migration_state.h"
#include "lightpath/v1/plan.pb.h"

namespace lightpath::programs {

// These add entries to the snapshot. `usual` is the class of the lightpaths that state none.
absl::Status AddDemandEntries(const std::vector<DemandSpec>& demands, Protection usual,
                              migration::Snapshot& snapshot);
// Each is lit on its working route. With `only_working`, backups are left out.
absl::Status AddPlanEntries(const v1::Plan& plan, Protection usual, bool only_working,
                            migration::Snapshot& snapshot);

// Removes from diverse_from the lightpaths that the plan left unserved, unless the snapshot wants
// them again.
void ForgetUnserved(const v1::Plan& plan, migration::Snapshot& snapshot);
// Call once all entries are added. It numbers the lightpaths that have no name. INVALID_ARGUMENT
// names the first that is malformed, has another's name, or has illegal routes.
absl::Status FinishSnapshot(migration::Snapshot& snapshot);

void Fill(v1::PlannedLightpath& message, const Network& network, const LightpathRequest& request,
          const RoutePair& routes);
// The lightpaths that are served without the backup that their class asks for.
size_t CountUnprotected(const migration::MigrationState& outcome);
// The outcome as a message, without bounds.
v1::Plan PlanMessage(const migration::MigrationState& outcome);
bool MeetsItsBound(const v1::Plan& plan);

// Checks a plan of `protect` with the independent verifier, and against the demands and the fixed
// lightpaths if those are given. FAILED_PRECONDITION if it is wrong. Returns the plan as the
// planner would write it, without the bounds and the price of link protection.
//
// A backup that fixed lasers cannot light gets only a warning if the lightpath was given, or if the
// network file says nothing of the lasers at its ends.
absl::StatusOr<v1::Plan> VerifyProtectedPlan(const std::shared_ptr<const Network>& network,
                                             const v1::Plan& plan,
                                             const std::optional<std::vector<DemandSpec>>& demands,
                                             const std::optional<v1::Plan>& fixed);

}  // namespace lightpath::programs
