#include "plugin/programs/plan/protect/protect_command.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/protection/reoptimiser/comparison.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/inputs.h"
#include "plugin/programs/plan/common/limits.h"
#include "plugin/programs/plan/common/plan_file.h"
#include "plugin/programs/plan/common/plan_table.h"
#include "plugin/programs/plan/protect/protected_plan.h"
#include "plugin/programs/plan/protect/reoptimise.h"
#include "plugin/programs/plan/protect/verify_outcome.h"

namespace lightpath::programs {
namespace {

constexpr Duration kLinkProtectionTime = std::chrono::seconds(10);

absl::Status AddPlanFile(const std::string& file, Protection usual, bool only_working,
                         migration::Snapshot& snapshot, v1::Plan& plan) {
  LP_ASSIGN_OR_RETURN(plan, ReadPlanFile(file));
  return Within(Printable(file), AddPlanEntries(plan, usual, only_working, snapshot));
}

absl::StatusOr<migration::Snapshot> ReadSnapshot(const ProtectFlags& flags,
                                                 const InputFlags::Wanted& wanted) {
  if (flags.working.empty() && !wanted.demands) {
    return Invalid("{} holds no demands; give them with --demands, or their routes with --working",
                   Printable(flags.inputs.network));
  }
  migration::Snapshot snapshot(wanted.network);
  snapshot.goal = flags.goal == "pack" ? WindowGoal::kPack : WindowGoal::kFewestChannelLinks;
  snapshot.conditions.converters = flags.converters;
  const planning::Features features = planning::FeaturesOf(*wanted.network);
  if (flags.converters)
    LP_RETURN_IF_ERROR(
        planning::protection::kFullConversionCapabilities.Check("the network", features));
  if (flags.method == "model")
    LP_RETURN_IF_ERROR(planning::protection::kModelCapabilities.Check("the network", features));
  const auto usual = ProtectionNamed(flags.protection);
  v1::Plan fixed;
  v1::Plan working;
  if (!flags.inputs.fixed.empty())
    LP_RETURN_IF_ERROR(AddPlanFile(flags.inputs.fixed, Protection::kNone, false, snapshot, fixed));
  for (migration::SnapshotEntry& entry : snapshot.entries) entry.request.pinned = true;
  if (!flags.working.empty())
    LP_RETURN_IF_ERROR(AddPlanFile(flags.working, usual, true, snapshot, working));
  for (migration::SnapshotEntry& entry : snapshot.entries) entry.keeps_working = true;
  // A min-RWA instance's own demands are those that --working gives the routes of.
  if (flags.working.empty() || !flags.inputs.demands.empty())
    LP_RETURN_IF_ERROR(AddDemandEntries(*wanted.demands, usual, snapshot));
  for (const v1::Plan* plan : {&fixed, &working}) ForgetUnserved(*plan, snapshot);
  LP_RETURN_IF_ERROR(FinishSnapshot(snapshot));
  return snapshot;
}

// A node-diverse lightpath must keep off the end nodes of those in its diverse_from. The planner,
// like the daemon, takes those nodes from the other's route, which it may choose later. In a plan
// the rule holds whatever the order, so the planner is told to avoid them from the start.
migration::Snapshot AvoidingPeersEnds(const migration::LightpathIndex& lightpath_index) {
  migration::Snapshot snapshot = lightpath_index.snapshot();
  for (const LightpathId id : lightpath_index.ids()) {
    LightpathRequest& request = snapshot.entries[id].request;
    if (!request.constraints.node_diverse || request.pinned) continue;
    for (const LightpathId peer : lightpath_index.peers(id)) {
      const LightpathRequest& other = lightpath_index[peer].request;
      for (const std::string& node : {other.source, other.destination}) {
        if (node != request.source && node != request.destination)
          request.constraints.avoid.nodes.push_back(node);
      }
    }
  }
  return snapshot;
}

void AddLinkProtection(const std::shared_ptr<const planning::protection::Reoptimiser>& solver,
                       const LimitFlags& limits, v1::ProtectionSummary& summary) {
  struct Shared {
    std::atomic<bool> stop = false;
    Mutex mutex;
    std::optional<planning::protection::LinkProtection> price ABSL_GUARDED_BY(mutex);
  };
  const auto shared = std::make_shared<Shared>();
  const auto run = [shared, solver, memory = static_cast<int>(limits.memory_limit_mb)] {
    const auto post = [&](const planning::protection::LinkProtection& price) {
      const MutexLock lock(shared->mutex);
      shared->price = price;
    };
    planning::WorkBudget budget(shared->stop, planning::WorkBudget::kUnlimited);
    const auto price = planning::protection::PriceLinkProtection(
        solver->best_known().current().best, budget, memory, post);
    if (price.ok()) post(*price);
    return price.status();
  };
  const Time start = std::chrono::steady_clock::now();
  const absl::Status status =
      RunUntil({run, [shared] { shared->stop = true; }, [] { return "pricing link protection"; }},
               start, start + kLinkProtectionTime);
  const MutexLock lock(shared->mutex);
  if (!shared->price) {
    spdlog::warn("link protection was not priced: {}",
                 status.ok() ? "time ran out" : MessageOf(status));
    return;
  }
  summary.set_link_protection_spare_channel_links(shared->price->spare_channel_links);
  const planning::protection::BestKnown::BoundedPlan found = solver->best_known().current();
  for (const LinkId link : shared->price->unprotectable)
    summary.add_unprotectable_links(found.best.lightpath_index().network().link(link).name);
}

}  // namespace

absl::StatusOr<v1::Plan> Protect(const ProtectFlags& flags, const InputFlags::Wanted& wanted,
                                 Time start) {
  LP_ASSIGN_OR_RETURN(const migration::Snapshot snapshot, ReadSnapshot(flags, wanted));
  const migration::LightpathIndex lightpath_index(snapshot);
  LP_ASSIGN_OR_RETURN(
      const auto solver,
      Reoptimise(AvoidingPeersEnds(lightpath_index), flags.limits, start,
                 flags.method == "model" ? std::optional(flags.paths) : std::nullopt));
  const planning::protection::BestKnown::BoundedPlan found = solver->best_known().current();
  // The plan states the requests as they were given.
  migration::MigrationState outcome(lightpath_index);
  LP_RETURN_IF_ERROR(outcome.PlayAll(found.best.moves()));
  LP_RETURN_IF_ERROR(VerifyOutcome(outcome));
  v1::Plan plan = PlanMessage(outcome);
  plan.set_method(flags.method);
  plan.set_lower_bound(found.bounds.channels);
  if (flags.goal != "pack")
    plan.mutable_protection_summary()->set_channel_links_lower_bound(found.bounds.channel_links);
  if (!plan.unserved().empty()) {
    const size_t asked = std::ranges::count_if(
        snapshot.entries, [](const migration::SnapshotEntry& entry) { return !entry.active; });
    plan.set_served(asked - plan.unserved_size());
    plan.set_served_bound(
        asked - std::min<size_t>(solver->best_known().least_degraded(), plan.unserved_size()));
  }
  plan.set_optimal(MeetsItsBound(plan));
  if (const std::optional<planning::protection::ExactNotes> notes = solver->notes())
    programs::Fill(*plan.mutable_model(), notes->size, notes->solved);
  if (flags.link_protection)
    AddLinkProtection(solver, flags.limits, *plan.mutable_protection_summary());
  return plan;
}

void AddProtectCommand(Command& program, const bool& json) {
  const auto flags = std::make_shared<ProtectFlags>();
  Command protect = program.Subcommand("protect", "Choose working routes and backups together");
  flags->inputs.AddTo(protect);
  protect.Text("--working", "FILE", flags->working,
               "A plan whose working routes stay, and are given backups");
  protect.Choice("--protection", ClassNames(), flags->protection,
                 "The class of those that state none");
  protect.Choice("--goal", {"pack", "fewest-channel-links"}, flags->goal,
                 "The fewest wavelengths, or the fewest channels over all fibres");
  protect.Flag("--converters", flags->converters, "Lightpaths may change channel at every node");
  protect.Flag("--link-protection", flags->link_protection,
               "Also price the protection of each link by a bypass");
  protect.Choice("--method", {"auto", "model"}, flags->method,
                 "With model, GLPK does all the work");
  protect.Count("-K,--paths", flags->paths, 1, 100'000,
                "For model: working paths per lightpath, and backups for each");
  flags->limits.AddTo(protect);
  protect.Does([flags, &json] {
    const Time start = std::chrono::steady_clock::now();
    LP_ASSIGN_OR_RETURN(const auto wanted, flags->inputs.ReadNetworkAndDemands());
    LP_ASSIGN_OR_RETURN(const v1::Plan plan, Protect(*flags, wanted, start));
    PrintPlan(plan, json);
    return absl::OkStatus();
  });
}

}  // namespace lightpath::programs
