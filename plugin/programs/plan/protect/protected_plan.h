// Plans with protection as files: demands and plans as bookings, and an outcome as a Plan message.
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

// These add to the snapshot's bookings. `usual` is the class of those that state none.
absl::Status AddDemandEntries(const std::vector<DemandSpec>& demands, Protection usual,
                              migration::Snapshot& snapshot);
// Each is lit on its working route. With `only_working`, backups are left out.
absl::Status AddPlanEntries(const v1::Plan& plan, Protection usual, bool only_working,
                            migration::Snapshot& snapshot);

// Nothing need be diverse from a lightpath that the plan left unserved, unless it is wanted again.
void ForgetUnserved(const v1::Plan& plan, migration::Snapshot& snapshot);
// Call once all are booked. It numbers those that have no name, and INVALID_ARGUMENT names the
// first that is malformed, shares its name, or has routes that cannot stand.
absl::Status FinishSnapshot(migration::Snapshot& snapshot);

void Fill(v1::PlannedLightpath& message, const Network& network, const LightpathRequest& request,
          const RoutePair& routes);
// Without its bounds.
v1::Plan PlanMessage(const migration::MigrationState& outcome);
bool MeetsItsBound(const v1::Plan& plan);

// Checks a plan of `protect` by the rules that the daemon applies to any move, against the demands
// and the fixed lightpaths where they are given. FAILED_PRECONDITION if it is wrong. Returns the
// plan as we would have written it, without the bounds and the price of link protection.
absl::StatusOr<v1::Plan> VerifyProtectedPlan(const std::shared_ptr<const Network>& network,
                                             const v1::Plan& plan,
                                             const std::optional<std::vector<DemandSpec>>& demands,
                                             const std::optional<v1::Plan>& fixed);

}  // namespace lightpath::programs
