#include "plugin/programs/plan/protect/protected_plan.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include <absl/container/flat_hash_set.h>
#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/verification.h"
#include "control/optics/tuning.h"
#include "control/planning/protection/reoptimiser/comparison.h"
#include "control/planning/protection/verifier/verifier.h"
#include "control/routing/port_assignment.h"
#include "plugin/wire/lightpath_message.h"
#include "plugin/wire/window_message.h"

namespace lightpath::programs {
namespace {

// For a Demand or a PlannedLightpath, which both have these fields.
template <class Message>
absl::StatusOr<LightpathRequest> TermsOf(const Message& terms, Protection usual) {
  v1::Lightpath message;
  message.set_protection(terms.protection());
  message.set_priority(terms.priority());
  *message.mutable_constraints() = terms.constraints();
  *message.mutable_signal() = terms.signal();
  LP_ASSIGN_OR_RETURN(LightpathRequest request, wire::RequestOf(message));
  if (terms.protection() == v1::PROTECTION_UNSPECIFIED) request.protection = usual;
  return request;
}

absl::StatusOr<migration::SnapshotEntry> EntryOf(const Network& network,
                                                 const v1::PlannedLightpath& lightpath,
                                                 Protection usual) {
  migration::SnapshotEntry entry;
  LP_ASSIGN_OR_RETURN(entry.request, TermsOf(lightpath, usual));
  entry.request.name = lightpath.name();
  entry.request.source = lightpath.source();
  entry.request.destination = lightpath.destination();
  entry.request.unidirectional = lightpath.unidirectional();
  entry.request.source_port = lightpath.source_port();
  entry.request.destination_port = lightpath.destination_port();
  LP_ASSIGN_OR_RETURN(const RoutePair routes,
                      wire::RoutesOf(network, lightpath.working(), lightpath.backup()));
  entry.reservation = ReservationOf(SharingClassOf(network, entry.request), routes);
  if (!routes.working.empty()) entry.active = RouteRole::kWorking;
  return entry;
}

void NumberUnnamed(migration::Snapshot& snapshot) {
  absl::flat_hash_set<std::string> names;
  for (const migration::SnapshotEntry& entry : snapshot.entries) names.insert(entry.request.name);
  size_t number = 0;
  for (migration::SnapshotEntry& entry : snapshot.entries) {
    if (!entry.request.name.empty()) continue;
    do {
      entry.request.name = fmt::format("lightpath-{}", ++number);
    } while (names.contains(entry.request.name));
  }
}

// Numbers the unnamed lightpaths, and checks that each request is well-formed.
absl::Status CheckRequests(migration::Snapshot& snapshot) {
  NumberUnnamed(snapshot);
  absl::flat_hash_set<std::string> names;
  for (const migration::SnapshotEntry& entry : snapshot.entries) names.insert(entry.request.name);
  for (const migration::SnapshotEntry& entry : snapshot.entries) {
    const std::string context = "lightpath " + Quoted(entry.request.name);
    LP_RETURN_IF_ERROR(
        Within(context, CheckRequest(*snapshot.network, entry.request, Network::Unknown::kRefuse)));
    for (const std::string& peer : entry.request.constraints.diverse_from) {
      if (!names.contains(peer))
        return Invalid("{}: diverse_from: no lightpath is named {}", context, Quoted(peer));
    }
  }
  return absl::OkStatus();
}

int Congestion(const Ledger& ledger) {
  int most = 0;
  for (const ArcId arc : IdRange<ArcId>(ledger.network().arc_count())) {
    if (ledger.network().IsNodeResource(LinkOf(arc))) continue;
    int held = 0;
    for (size_t i = 0; i < ledger.words(); ++i) held += std::popcount(ledger.AnyHeld(arc, i));
    most = std::max(most, held);
  }
  return most;
}

absl::Status CheckAsked(const migration::Snapshot& plan, const v1::Plan& message,
                        const std::vector<DemandSpec>& demands,
                        const std::optional<v1::Plan>& fixed) {
  migration::Snapshot asked(plan.network);
  if (fixed) LP_RETURN_IF_ERROR(AddPlanEntries(*fixed, Protection::kNone, false, asked));
  const size_t fixed_count = asked.entries.size();
  // The plan does not say which class was the default, so a demand without one may have any.
  std::vector<bool> any_class(fixed_count);
  for (const DemandSpec& demand : demands) {
    any_class.insert(any_class.end(), demand.count,
                     !demand.terms || demand.terms->protection() == v1::PROTECTION_UNSPECIFIED);
  }
  LP_RETURN_IF_ERROR(AddDemandEntries(demands, Protection::kShared, asked));
  NumberUnnamed(asked);
  if (fixed) ForgetUnserved(*fixed, asked);
  const migration::LightpathIndex lightpath_index(plan);
  for (const LightpathId id : asked.entries.ids()) {
    migration::SnapshotEntry wanted = asked.entries[id];
    const LightpathId found = lightpath_index.Find(wanted.request.name);
    if (!found.valid()) return Invalid("it leaves out lightpath {}", Quoted(wanted.request.name));
    if (any_class[id.index()])
      wanted.request.protection = lightpath_index[found].request.protection;
    wanted.request.pinned = id.index() < fixed_count;
    if (wanted.request != lightpath_index[found].request ||
        (wanted.request.pinned &&
         wanted.reservation.routes != lightpath_index[found].reservation.routes)) {
      return Invalid("lightpath {} is not the one that was asked for", Quoted(wanted.request.name));
    }
  }
  const size_t given = fixed
                           ? plan.entries.size()
                           : plan.entries.size() - std::ranges::count(message.lightpaths(), true,
                                                                      &v1::PlannedLightpath::fixed);
  return given == asked.entries.size() ? absl::OkStatus()
                                       : Invalid("it has lightpaths that nobody asked for");
}

absl::Status CheckClaims(const v1::Plan& plan, const planning::protection::Findings& findings) {
  const auto same = [](const char* what, uint64_t claimed, uint64_t measured) {
    return claimed == measured ? absl::OkStatus()
                               : Invalid("it claims {} {}, but has {}", claimed, what, measured);
  };
  const v1::ProtectionSummary& claims = plan.protection_summary();
  LP_RETURN_IF_ERROR(same("wavelengths", plan.wavelengths(), findings.wavelengths));
  LP_RETURN_IF_ERROR(same("channel-links", claims.channel_links(), findings.channel_links));
  LP_RETURN_IF_ERROR(
      same("spare channel-links", claims.spare_channel_links(), findings.spare_channel_links));
  LP_RETURN_IF_ERROR(
      same("lightpaths without a backup", claims.unprotected(), findings.unprotected));
  if (plan.lower_bound() > plan.wavelengths() ||
      claims.channel_links_lower_bound() > claims.channel_links()) {
    return Invalid("it does better than its own lower bound");
  }
  return plan.optimal() && !MeetsItsBound(plan)
             ? Invalid("it claims to be optimal, but does not meet its bound")
             : absl::OkStatus();
}

// An end can be fixed merely by the kind of its device. A plan that ignores this was once valid.
bool StatesItsLasers(const Network& network, const LightpathRequest& request) {
  return std::ranges::any_of(std::array{&request.source, &request.destination},
                             [&](const std::string* name) {
                               const NodeId node = network.FindNode(*name);
                               return network.node(node).fixed_frequency.value_or(false) ||
                                      !network.TranspondersAt(node).empty();
                             });
}

void WarnOfTuningFaults(const planning::protection::ProtectedPlan& plan) {
  size_t count = 0;
  std::string first;
  for (const planning::protection::PlannedLightpath& lightpath : plan.lightpaths) {
    const std::string fault = planning::protection::TuningFault(plan, lightpath);
    if (!fault.empty() && count++ == 0)
      first = fmt::format("lightpath {}: {}", Quoted(lightpath.request.name), fault);
  }
  if (count > 0) spdlog::warn("{}; the daemon would refuse the routes of {} in all", first, count);
}

absl::StatusOr<v1::Plan> Verify(const std::shared_ptr<const Network>& network, const v1::Plan& plan,
                                const std::optional<std::vector<DemandSpec>>& demands,
                                const std::optional<v1::Plan>& fixed) {
  migration::Snapshot snapshot(network);
  snapshot.conditions.converters = plan.converters();
  LP_ASSIGN_OR_RETURN(snapshot.goal, wire::WindowGoalOf(plan.protection_summary().goal()));
  LP_RETURN_IF_ERROR(AddPlanEntries(plan, Protection::kNone, false, snapshot));
  for (int i = 0; i < plan.lightpaths_size(); ++i)
    snapshot.entries[LightpathId(i)].request.pinned = plan.lightpaths(i).fixed();
  for (const v1::PlannedLightpath& lightpath : plan.unserved()) {
    LP_ASSIGN_OR_RETURN(migration::SnapshotEntry entry,
                        EntryOf(*network, lightpath, Protection::kNone));
    if (entry.active)
      return Invalid("lightpath {} is unserved, and has a route", Quoted(lightpath.name()));
    snapshot.entries.Add(std::move(entry));
  }
  LP_RETURN_IF_ERROR(CheckRequests(snapshot));
  planning::protection::ProtectedPlan statement{.network = network,
                                                .converters = plan.converters()};
  for (const migration::SnapshotEntry& entry : snapshot.entries) {
    statement.lightpaths.push_back(
        {.request = entry.request,
         .working = entry.reservation[RouteRole::kWorking],
         .backup = entry.reservation[RouteRole::kBackup],
         .exempt_from_tuning = entry.request.pinned || !StatesItsLasers(*network, entry.request)});
  }
  for (int i = 0; i < plan.lightpaths_size(); ++i) {
    statement.lightpaths[i].working_mode = plan.lightpaths(i).working().mode();
    statement.lightpaths[i].backup_mode = plan.lightpaths(i).backup().mode();
  }
  LP_ASSIGN_OR_RETURN(const auto findings, planning::protection::Verify(statement));
  if (demands) LP_RETURN_IF_ERROR(CheckAsked(snapshot, plan, *demands, fixed));
  LP_RETURN_IF_ERROR(CheckClaims(plan, findings));
  WarnOfTuningFaults(statement);
  const migration::LightpathIndex lightpath_index(snapshot);
  return PlanMessage(migration::MigrationState(lightpath_index));
}

}  // namespace

absl::Status AddDemandEntries(const std::vector<DemandSpec>& demands, Protection usual,
                              migration::Snapshot& snapshot) {
  LP_RETURN_IF_ERROR(CheckTotal(demands));
  const Network& network = *snapshot.network;
  routing::RoundRobinPorts ports(network);
  // FinishSnapshot reports a wrong port, once the lightpaths have names.
  for (const migration::SnapshotEntry& entry : snapshot.entries)
    ports.Take(entry.request).IgnoreError();
  for (const DemandSpec& demand : demands) {
    LP_ASSIGN_OR_RETURN(
        LightpathRequest request,
        TermsOf(demand.terms ? *demand.terms : v1::Demand::default_instance(), usual));
    request.source = network.node(demand.source).name;
    request.destination = network.node(demand.destination).name;
    request.unidirectional = !demand.two_way;
    for (size_t copy = 1; copy <= demand.count; ++copy) {
      request.name = demand.NameOfCopy(copy);
      LP_RETURN_IF_ERROR(ports.Assign(request));
      snapshot.entries.Add({request, {SharingClassOf(network, request)}});
    }
  }
  return absl::OkStatus();
}

absl::Status AddPlanEntries(const v1::Plan& plan, Protection usual, bool only_working,
                            migration::Snapshot& snapshot) {
  for (const v1::PlannedLightpath& lightpath : plan.lightpaths()) {
    absl::StatusOr<migration::SnapshotEntry> entry = EntryOf(*snapshot.network, lightpath, usual);
    if (entry.ok() && !entry->active) entry = Invalid("it has no working route");
    LP_RETURN_IF_ERROR(Within("lightpath " + Quoted(lightpath.name()), entry.status()));
    if (only_working) entry->reservation[RouteRole::kBackup].clear();
    snapshot.entries.Add(*std::move(entry));
  }
  return absl::OkStatus();
}

void ForgetUnserved(const v1::Plan& plan, migration::Snapshot& snapshot) {
  absl::flat_hash_set<std::string> absent;
  for (const v1::PlannedLightpath& lightpath : plan.unserved()) absent.insert(lightpath.name());
  for (const migration::SnapshotEntry& entry : snapshot.entries) absent.erase(entry.request.name);
  for (migration::SnapshotEntry& entry : snapshot.entries) {
    std::erase_if(entry.request.constraints.diverse_from,
                  [&](const std::string& peer) { return absent.contains(peer); });
  }
}

absl::Status FinishSnapshot(migration::Snapshot& snapshot) {
  LP_RETURN_IF_ERROR(CheckRequests(snapshot));
  routing::RoundRobinPorts ports(*snapshot.network);
  for (const migration::SnapshotEntry& entry : snapshot.entries)
    LP_RETURN_IF_ERROR(ports.Take(entry.request));
  LP_RETURN_IF_ERROR(migration::CheckSnapshot(snapshot));
  return migration::CheckDiversity(snapshot);
}

void Fill(v1::PlannedLightpath& message, const Network& network, const LightpathRequest& request,
          const RoutePair& routes) {
  v1::Lightpath terms;
  wire::Fill(terms, request);
  message.set_name(request.name);
  message.set_source(request.source);
  message.set_destination(request.destination);
  message.set_unidirectional(request.unidirectional);
  message.set_fixed(request.pinned);
  message.set_protection(terms.protection());
  if (request.priority > 0) message.set_priority(request.priority);
  if (terms.has_constraints()) *message.mutable_constraints() = terms.constraints();
  if (terms.has_signal()) *message.mutable_signal() = terms.signal();
  if (!request.source_port.empty()) message.set_source_port(request.source_port);
  if (!request.destination_port.empty()) message.set_destination_port(request.destination_port);
  if (routes.working.empty()) return;
  // One mode must serve both routes, and any restoration path.
  const bool one_mode =
      NeedsOneTuning(RetuningOf(network, request)) && SameTuning(routes.working, routes.backup);
  const auto fill = [&](v1::Route& entry, const Route& route) {
    const Mode* mode = nullptr;
    // A lightpath that was given, and not planned, may be infeasible.
    for (const Quality quality : {Quality::kHeeded, Quality::kIgnored}) {
      if (mode != nullptr) break;
      mode = one_mode ? MostRobustMode(network, request, routes.working, routes.backup, quality)
                      : ModeOf(network, request, route, quality);
    }
    wire::Fill(entry, network, route, request, mode != nullptr ? mode->name : "");
  };
  fill(*message.mutable_working(), routes.working);
  if (!routes.backup.empty()) fill(*message.mutable_backup(), routes.backup);
}

size_t CountUnprotected(const migration::MigrationState& outcome) {
  size_t count = 0;
  for (const LightpathId id : outcome.lightpath_index().ids()) {
    const Reservation& held = outcome.ledger()[id];
    if (HasBackup(held.sharing.protection) && !held[RouteRole::kWorking].empty() &&
        held[RouteRole::kBackup].empty())
      ++count;
  }
  return count;
}

v1::Plan PlanMessage(const migration::MigrationState& outcome) {
  const migration::LightpathIndex& lightpath_index = outcome.lightpath_index();
  const migration::Usage usage = outcome.usage();
  v1::Plan plan;
  plan.set_wavelengths(usage.channels);
  plan.set_congestion(Congestion(outcome.ledger()));
  plan.set_converters(lightpath_index.snapshot().conditions.converters);
  for (const LightpathId id : lightpath_index.ids()) {
    const RoutePair routes = RoutesOf(outcome.ledger()[id]);
    Fill(routes.working.empty() ? *plan.add_unserved() : *plan.add_lightpaths(),
         lightpath_index.network(), lightpath_index[id].request, routes);
  }
  v1::ProtectionSummary& summary = *plan.mutable_protection_summary();
  summary.set_goal(wire::GoalMessage(lightpath_index.snapshot().goal));
  summary.set_channel_links(usage.channel_links);
  summary.set_spare_channel_links(usage.spare_channel_links);
  summary.set_unprotected(CountUnprotected(outcome));
  summary.set_dedicated_spare_channel_links(planning::protection::PriceDedicatedBackups(outcome));
  return plan;
}

bool MeetsItsBound(const v1::Plan& plan) {
  const v1::ProtectionSummary& summary = plan.protection_summary();
  const bool least = summary.goal() == v1::Window::FEWEST_CHANNEL_LINKS
                         ? summary.channel_links() == summary.channel_links_lower_bound()
                         : plan.wavelengths() == plan.lower_bound();
  return least && summary.unprotected() == 0 &&
         (plan.unserved().empty() || plan.served() == plan.served_bound());
}

absl::StatusOr<v1::Plan> VerifyProtectedPlan(const std::shared_ptr<const Network>& network,
                                             const v1::Plan& plan,
                                             const std::optional<std::vector<DemandSpec>>& demands,
                                             const std::optional<v1::Plan>& fixed) {
  absl::StatusOr<v1::Plan> ours = Verify(network, plan, demands, fixed);
  return ours.ok() ? std::move(ours) : absl::FailedPreconditionError(ours.status().message());
}

}  // namespace lightpath::programs
