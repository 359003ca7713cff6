#include "plugin/programs/plan/protect/verify_outcome.h"

#include "control/base/text.h"
#include "control/planning/protection/verifier/verifier.h"
#include "plugin/programs/plan/protect/protected_plan.h"

namespace lightpath::programs {
namespace {

using planning::protection::ProtectedPlan;

ProtectedPlan StatementOf(const migration::MigrationState& state) {
  const migration::Snapshot& snapshot = state.lightpath_index().snapshot();
  ProtectedPlan plan{.network = snapshot.network, .converters = snapshot.conditions.converters};
  for (const LightpathId id : snapshot.entries.ids()) {
    const Reservation& reservation = state.ledger()[id];
    const RoutePair before = RoutesOf(snapshot.entries[id].reservation);
    plan.lightpaths.push_back({.request = snapshot.entries[id].request,
                               .working = reservation[RouteRole::kWorking],
                               .backup = reservation[RouteRole::kBackup],
                               .slot_before = before.working.empty()
                                                  ? std::nullopt
                                                  : std::optional(before.working.front().slot),
                               .exempt_from_tuning = RoutesOf(reservation) == before,
                               .working_is_old = reservation[RouteRole::kWorking] == before.working,
                               .backup_is_old = reservation[RouteRole::kBackup] == before.backup});
  }
  return plan;
}

absl::Status VerifyWithoutPeers(const migration::MigrationState& state) {
  ProtectedPlan plan = StatementOf(state);
  for (auto& lightpath : plan.lightpaths) lightpath.request.constraints.diverse_from.clear();
  return planning::protection::Verify(plan).status();
}

absl::Status Rejected(const std::string& why) {
  return absl::InternalError("the verifier rejects the plan: " + why);
}

}  // namespace

absl::Status VerifyOutcome(const migration::MigrationState& outcome) {
  const auto findings = planning::protection::Verify(StatementOf(outcome));
  if (!findings.ok()) return Rejected(MessageOf(findings.status()));
  const migration::Usage usage = outcome.usage();
  const planning::protection::Findings claimed{
      usage.channels, usage.channel_links, usage.spare_channel_links, CountUnprotected(outcome)};
  return claimed == *findings ? absl::OkStatus()
                              : Rejected("its figures are not those of its routes");
}

absl::Status VerifyOutcomeOfMoves(const migration::MigrationState& outcome) {
  if (outcome.moves().empty()) return absl::OkStatus();
  const absl::Status after = VerifyWithoutPeers(outcome);
  if (after.ok() || !VerifyWithoutPeers(migration::MigrationState(outcome.lightpath_index())).ok())
    return absl::OkStatus();
  return Rejected(MessageOf(after));
}

}  // namespace lightpath::programs
