#include <fstream>
#include <memory>
#include <mutex>
#include <utility>

#include <spdlog/spdlog.h>

#include "config/message.h"
#include "control/migration/vetting.h"
#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "control/planning/protection/comparison.h"
#include "control/planning/protection/reoptimiser.h"
#include "plugin/plan/commands.h"
#include "plugin/plan/inputs.h"
#include "plugin/plan/limits.h"
#include "plugin/plan/plan_file.h"
#include "plugin/plan/plan_table.h"
#include "plugin/plan/protected_plan.h"
#include "plugin/plan/reoptimise.h"
#include "plugin/program/classes.h"
#include "plugin/program/table.h"
#include "plugin/wire/lightpath_message.h"
#include "plugin/wire/optimiser_message.h"
#include "plugin/wire/window_message.h"

namespace lightpath {
namespace {

using std::chrono::steady_clock;

constexpr Duration kLinkProtectionTime = std::chrono::seconds(10);

struct ProtectFlags {
  InputFlags inputs;
  LimitFlags limits;
  std::string working;
  std::string protection = "shared";
  std::string goal = "pack";
  std::string method = "auto";
  uint64_t paths = 8;
  bool converters = false;
  bool link_protection = false;
};

absl::Status BookPlanFile(const std::string& file, Protection usual, bool only_working,
                          Snapshot& snapshot, v1::Plan& plan) {
  LP_ASSIGN_OR_RETURN(plan, ReadPlanFile(file));
  return Within(Printable(file), BookPlan(plan, usual, only_working, snapshot));
}

absl::StatusOr<Snapshot> ReadSnapshot(const ProtectFlags& flags) {
  LP_ASSIGN_OR_RETURN(const auto wanted, flags.inputs.ReadNetworkAndDemands());
  if (flags.working.empty() && !wanted.demands) {
    return Invalid("{} holds no demands; give them with --demands, or their routes with --working",
                   Printable(flags.inputs.network));
  }
  Snapshot snapshot(wanted.network);
  snapshot.aim = flags.goal == "pack" ? Aim::kPack : Aim::kFewestChannelLinks;
  snapshot.conditions.converters = flags.converters;
  if (flags.converters && (wanted.network->has_gear() || wanted.network->grid().flexible)) {
    return Invalid(
        "--converters is for a fixed grid without regenerators, converters or add/drop groups of "
        "its own");
  }
  if (flags.method == "model" && wanted.network->has_relays()) {
    return Invalid("the model takes no regenerators or converters; leave out --method model");
  }
  const auto usual = static_cast<Protection>(ClassNamed(flags.protection) - 1);
  v1::Plan fixed;
  v1::Plan working;
  if (!flags.inputs.fixed.empty())
    LP_RETURN_IF_ERROR(BookPlanFile(flags.inputs.fixed, Protection::kNone, false, snapshot, fixed));
  for (Booking& booking : snapshot.bookings) booking.request.pinned = true;
  if (!flags.working.empty())
    LP_RETURN_IF_ERROR(BookPlanFile(flags.working, usual, true, snapshot, working));
  for (Booking& booking : snapshot.bookings) booking.keeps_working = true;
  // A min-RWA instance's own demands are those that --working gives the routes of.
  if (flags.working.empty() || !flags.inputs.demands.empty())
    LP_RETURN_IF_ERROR(BookDemands(*wanted.demands, usual, snapshot));
  for (const v1::Plan* plan : {&fixed, &working}) ForgetUnserved(*plan, snapshot);
  LP_RETURN_IF_ERROR(CloseBooks(snapshot));
  return snapshot;
}

void AddLinkProtection(const std::shared_ptr<const Reoptimiser>& solver, const LimitFlags& limits,
                       v1::ProtectionSummary& summary) {
  struct Shared {
    std::atomic<bool> stop = false;
    std::mutex mutex;
    std::optional<LinkProtection> price;
  };
  const auto shared = std::make_shared<Shared>();
  const auto run = [shared, solver, memory = static_cast<int>(limits.memory_limit_mb)] {
    const auto post = [&](const LinkProtection& price) {
      const std::lock_guard lock(shared->mutex);
      shared->price = price;
    };
    Effort effort(shared->stop, Effort::kUnlimited);
    const auto price = PriceLinkProtection(solver->podium().standing().best, effort, memory, post);
    if (price.ok()) post(*price);
    return price.status();
  };
  const Time start = steady_clock::now();
  const absl::Status status =
      RunUntil({run, [shared] { shared->stop = true; }, [] { return "pricing link protection"; }},
               start, start + kLinkProtectionTime);
  const std::lock_guard lock(shared->mutex);
  if (!shared->price) {
    spdlog::warn("link protection was not priced: {}",
                 status.ok() ? "time ran out" : MessageOf(status));
    return;
  }
  summary.set_link_protection_spare_channel_links(shared->price->spare_channel_links);
  const Podium::Standing standing = solver->podium().standing();
  for (const LinkId link : shared->price->unprotectable)
    summary.add_unprotectable_links(standing.best.roster().network().link(link).name);
}

absl::StatusOr<v1::Plan> Protect(const ProtectFlags& flags) {
  const Time start = steady_clock::now();
  LP_ASSIGN_OR_RETURN(Snapshot snapshot, ReadSnapshot(flags));
  LP_ASSIGN_OR_RETURN(
      const auto solver,
      Reoptimise(std::move(snapshot), flags.limits, start,
                 flags.method == "model" ? std::optional(flags.paths) : std::nullopt));
  const Podium::Standing standing = solver->podium().standing();
  const Replica& outcome = standing.best;
  v1::Plan plan = PlanMessage(outcome);
  plan.set_method(flags.method);
  plan.set_lower_bound(standing.bounds.channels);
  if (flags.goal != "pack")
    plan.mutable_protection()->set_channel_links_lower_bound(standing.bounds.channel_links);
  if (!plan.unserved().empty()) {
    const size_t wanted =
        std::ranges::count_if(outcome.roster().snapshot().bookings,
                              [](const Booking& booking) { return !booking.active; });
    plan.set_served(wanted - plan.unserved_size());
    plan.set_served_bound(wanted -
                          std::min<size_t>(solver->podium().least_in_need(), plan.unserved_size()));
  }
  plan.set_optimal(MeetsItsBound(plan));
  if (const std::optional<ExactNotes> notes = solver->notes())
    lightpath::Fill(*plan.mutable_model(), notes->size, notes->solved);
  if (flags.link_protection) AddLinkProtection(solver, flags.limits, *plan.mutable_protection());
  return plan;
}

void AddProtect(Command& program, const bool& json) {
  const auto flags = std::make_shared<ProtectFlags>();
  Command protect = program.Subcommand("protect", "Choose working routes and backups together");
  flags->inputs.AddTo(protect);
  protect.Text("--working", "FILE", flags->working,
               "A plan whose working routes stay, and are given backups");
  protect.Choice("--protection", ClassNames(), flags->protection,
                 "The class of those that state none");
  protect.Choice("--goal", {"pack", "channel-links"}, flags->goal,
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
    LP_ASSIGN_OR_RETURN(const v1::Plan plan, Protect(*flags));
    PrintPlan(plan, json);
    return absl::OkStatus();
  });
}

struct RestoreFlags {
  std::string network;
  std::string plan;
  Elements failure;
  LimitFlags limits;
};

// Those that keep their light are pinned to it alone, and the others hold nothing.
void Fail(Snapshot& snapshot, const Elements& failure) {
  for (const LinkId link : LinksNamed(*snapshot.network, failure))
    snapshot.conditions.closures[link].cut = true;
  for (Booking& booking : snapshot.bookings) {
    Routes lit = RoutesOf(booking.holding);
    const auto is_cut = [&](const Route& route) {
      return Crosses(snapshot.conditions, route, &Closure::cut);
    };
    if (booking.request.protection != Protection::kOnePlusOne || is_cut(lit.backup))
      lit.backup.clear();
    if (is_cut(lit.working)) lit.working = std::exchange(lit.backup, {});
    booking.request.protection = lit.backup.empty() ? Protection::kNone : Protection::kOnePlusOne;
    booking.request.priority = 0;
    booking.request.pinned = !lit.working.empty();
    booking.holding = HoldingOf(ServiceOf(*snapshot.network, booking.request), lit);
    if (lit.working.empty()) booking.active.reset();
  }
}

absl::StatusOr<v1::Restoration> Restore(const RestoreFlags& flags) {
  const Time start = steady_clock::now();
  if (flags.failure.empty()) return Invalid("name what fails, with --link, --node or --risk-group");
  LP_ASSIGN_OR_RETURN(const auto read, InputFlags{flags.network}.ReadNetworkAndDemands());
  LP_RETURN_IF_ERROR(read.network->RisksNamed(flags.failure, Network::Unknown::kRefuse).status());
  LP_ASSIGN_OR_RETURN(const v1::Plan plan, ReadPlanFile(flags.plan));
  Snapshot snapshot(read.network);
  snapshot.aim = Aim::kFewestMoves;
  snapshot.conditions.converters = plan.converters();
  LP_RETURN_IF_ERROR(
      Within(Printable(flags.plan), BookPlan(plan, Protection::kNone, false, snapshot)));
  ForgetUnserved(plan, snapshot);
  LP_RETURN_IF_ERROR(Within(Printable(flags.plan), CloseBooks(snapshot)));
  const IdVector<LightpathId, Booking> before = snapshot.bookings;
  Fail(snapshot, flags.failure);

  LP_ASSIGN_OR_RETURN(const auto solver, Reoptimise(std::move(snapshot), flags.limits, start));
  const Replica outcome = solver->podium().standing().best;
  v1::Restoration restoration;
  Fill(*restoration.mutable_failure(), flags.failure);
  for (const LightpathId id : outcome.roster().ids()) {
    if (outcome.roster()[id].active) continue;
    const Routes routes = RoutesOf(outcome.ledger()[id]);
    Fill(routes.working.empty() ? *restoration.add_lost() : *restoration.add_restored(),
         *read.network, before[id].request, routes);
  }
  restoration.set_restored_bound(restoration.restored_size() + restoration.lost_size() -
                                 solver->podium().least_in_need());
  return restoration;
}

void AddRestore(Command& program, const bool& json) {
  const auto flags = std::make_shared<RestoreFlags>();
  Command restore =
      program.Subcommand("restore", "Find new routes for as many as can have them after a failure");
  restore.Text("network", "FILE", flags->network, "The network", Command::Need::kRequired);
  restore.Text("plan", "FILE", flags->plan, "As rwa or protect prints it with --json",
               Command::Need::kRequired);
  restore.Texts("--link", "LINK", flags->failure.links, "A link that fails");
  restore.Texts("--node", "NODE", flags->failure.nodes, "A node that fails");
  restore.Texts("--risk-group", "GROUP", flags->failure.risk_groups, "A risk group that fails");
  flags->limits.AddTo(restore);
  restore.Does([flags, &json] {
    LP_ASSIGN_OR_RETURN(const v1::Restoration restoration, Restore(*flags));
    PrintRestoration(restoration, json);
    return absl::OkStatus();
  });
}

absl::StatusOr<Snapshot> ReadSnapshotFile(const std::string& file, bool binary) {
  v1::Snapshot message;
  if (binary) {
    std::ifstream bytes(file, std::ios::binary);
    if (!bytes || !message.ParseFromIstream(&bytes))
      return Invalid("it cannot be read as a Snapshot message");
  } else {
    LP_RETURN_IF_ERROR(ReadMessageFile(file, message));
  }
  return SnapshotOf(message);
}

void AddReoptimise(Command& program, const bool& json) {
  struct Flags {
    std::string snapshot;
    bool binary = false;
    LimitFlags limits;
  };
  const auto flags = std::make_shared<Flags>();
  Command command = program.Subcommand(
      "reoptimise", "Plan the moves of a maintenance window; the daemon runs this");
  command.Text("snapshot", "FILE", flags->snapshot, "The Snapshot message of optimiser.proto",
               Command::Need::kRequired);
  command.Flag("--binary", flags->binary,
               "Read and, without --json, print Protocol Buffers' own encoding");
  flags->limits.AddTo(command);
  command.Does([flags, &json] {
    const Time start = steady_clock::now();
    absl::StatusOr<Snapshot> snapshot = ReadSnapshotFile(flags->snapshot, flags->binary);
    LP_RETURN_IF_ERROR(Within(Printable(flags->snapshot), snapshot.status()));
    LP_ASSIGN_OR_RETURN(const auto solver, Reoptimise(*std::move(snapshot), flags->limits, start));
    const auto [outcome, bounds] = solver->podium().standing();
    const Usage before = Replica(solver->roster()).usage();
    const Usage after = outcome.usage();
    v1::Proposal proposal;
    Fill(proposal, solver->roster().network(), {outcome.moves(), bounds});
    proposal.set_channels_before(before.channels);
    proposal.set_channels_after(after.channels);
    Fill(*proposal.mutable_before(), before);
    Fill(*proposal.mutable_after(), after);
    Print(flags->binary && !json ? proposal.SerializeAsString() : ToJson(proposal));
    return absl::OkStatus();
  });
}

}  // namespace

void AddProtectionCommands(Command& program, const bool& json) {
  AddProtect(program, json);
  AddRestore(program, json);
  AddReoptimise(program, json);
}

}  // namespace lightpath
