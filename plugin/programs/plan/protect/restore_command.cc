#include <memory>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/optics/tuning.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/inputs.h"
#include "plugin/programs/plan/common/limits.h"
#include "plugin/programs/plan/common/plan_file.h"
#include "plugin/programs/plan/common/plan_table.h"
#include "plugin/programs/plan/protect/protected_plan.h"
#include "plugin/programs/plan/protect/reoptimise.h"
#include "plugin/programs/plan/protect/verify_outcome.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::programs {
namespace {

struct RestoreFlags {
  std::string network;
  std::string equipment;
  std::string plan;
  Elements failure;
  LimitFlags limits;
};

// Applies the failure. A lightpath that still has light is pinned on its lit routes, and loses an
// idle backup. The others lose all their routes, but keep their slot if they need one tuning.
void Fail(migration::Snapshot& snapshot, const Elements& failure) {
  for (const LinkId link : LinksNamed(*snapshot.network, failure))
    snapshot.conditions.restrictions[link].cut = true;
  for (migration::SnapshotEntry& entry : snapshot.entries) {
    RoutePair lit = RoutesOf(entry.reservation);
    const auto is_cut = [&](const Route& route) {
      return migration::Crosses(snapshot.conditions, route, &LinkRestriction::cut);
    };
    if (entry.request.protection != Protection::kOnePlusOne || is_cut(lit.backup))
      lit.backup.clear();
    const Slot slot = lit.working.front().slot;
    const bool one_tuning = !snapshot.conditions.converters &&
                            NeedsOneTuning(RetuningOf(*snapshot.network, entry.request));
    if (one_tuning && !SameTuning(lit.working, lit.backup)) lit.backup.clear();
    if (is_cut(lit.working)) lit.working = std::exchange(lit.backup, {});
    if (one_tuning && lit.working.empty()) {
      entry.request.signal.centre_mhz = CentreOf(*snapshot.network, slot);
      entry.request.signal.width_mhz = slot.width * snapshot.network->grid().step_mhz;
    }
    entry.request.protection = lit.backup.empty() ? Protection::kNone : Protection::kOnePlusOne;
    entry.request.priority = 0;
    entry.request.pinned = !lit.working.empty();
    entry.reservation = ReservationOf(SharingClassOf(*snapshot.network, entry.request), lit);
    if (lit.working.empty()) entry.active.reset();
  }
}

absl::StatusOr<v1::Restoration> Restore(const RestoreFlags& flags) {
  const Time start = std::chrono::steady_clock::now();
  if (flags.failure.empty())
    return Invalid("name what fails, with --failed-link, --failed-node or --failed-risk-group");
  LP_ASSIGN_OR_RETURN(const auto read,
                      (InputFlags{flags.network, flags.equipment}).ReadNetworkAndDemands());
  LP_RETURN_IF_ERROR(read.network->RisksNamed(flags.failure, Network::Unknown::kRefuse).status());
  LP_ASSIGN_OR_RETURN(const v1::Plan plan, ReadPlanFile(flags.plan));
  migration::Snapshot snapshot(read.network);
  snapshot.goal = WindowGoal::kFewestMoves;
  snapshot.conditions.converters = plan.converters();
  LP_RETURN_IF_ERROR(
      Within(Printable(flags.plan), AddPlanEntries(plan, Protection::kNone, false, snapshot)));
  ForgetUnserved(plan, snapshot);
  LP_RETURN_IF_ERROR(Within(Printable(flags.plan), FinishSnapshot(snapshot)));
  const IdVector<LightpathId, migration::SnapshotEntry> before = snapshot.entries;
  Fail(snapshot, flags.failure);

  LP_ASSIGN_OR_RETURN(const auto solver, Reoptimise(std::move(snapshot), flags.limits, start));
  const migration::MigrationState outcome = solver->best_known().current().best;
  LP_RETURN_IF_ERROR(VerifyOutcomeOfMoves(outcome));
  v1::Restoration restoration;
  wire::Fill(*restoration.mutable_failure(), flags.failure);
  for (const LightpathId id : outcome.lightpath_index().ids()) {
    if (outcome.lightpath_index()[id].active) continue;
    const RoutePair routes = RoutesOf(outcome.ledger()[id]);
    Fill(routes.working.empty() ? *restoration.add_lost() : *restoration.add_restored(),
         *read.network, before[id].request, routes);
  }
  restoration.set_restored_bound(restoration.restored_size() + restoration.lost_size() -
                                 solver->best_known().least_degraded());
  return restoration;
}

}  // namespace

void AddRestoreCommand(Command& program, const bool& json) {
  const auto flags = std::make_shared<RestoreFlags>();
  Command restore =
      program.Subcommand("restore", "Find new routes for as many as can have them after a failure");
  restore.Text("network", "FILE", flags->network, "The network", Command::Need::kRequired);
  AddEquipmentFlag(restore, flags->equipment);
  restore.Text("plan", "FILE", flags->plan, "As rwa or protect prints it with --json",
               Command::Need::kRequired);
  restore.Texts("--failed-link", "LINK", flags->failure.links, "A link that fails");
  restore.Texts("--failed-node", "NODE", flags->failure.nodes, "A node that fails");
  restore.Texts("--failed-risk-group", "GROUP", flags->failure.risk_groups,
                "A risk group that fails");
  flags->limits.AddTo(restore);
  restore.Does([flags, &json] {
    LP_ASSIGN_OR_RETURN(const v1::Restoration restoration, Restore(*flags));
    PrintRestoration(restoration, json);
    return absl::OkStatus();
  });
}

}  // namespace lightpath::programs
