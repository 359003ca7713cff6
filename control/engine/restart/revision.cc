#include "control/engine/restart/revision.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/fault_handling.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/restart/revision_check.h"
#include "control/network/retired.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

absl::Status CheckMayRevise(const State& state, const Network& revised) {
  // The store still has the old routes of a reroute, and the new network might contradict those.
  if (state.holds.any_lightpath_holds()) {
    return Refuse(Reason::kInterrupted, "a reroute or an update is being stored; try again");
  }
  // Otherwise a restart could find stored routes that the new file contradicts.
  LP_RETURN_IF_ERROR(state.writes.health());
  const Grid& grid = state.network->grid();
  if ((grid.start_mhz != revised.grid().start_mhz || grid.step_mhz != revised.grid().step_mhz) &&
      (state.listener.IsRunning() || !state.lightpaths.empty())) {
    return absl::FailedPreconditionError(
        "the grid's start or spacing would change, which renumbers the channels of the lightpaths; "
        "that takes a restart");
  }
  return absl::OkStatus();
}

void ReviseModesAndReport(State& state, Lightpath& lightpath) {
  const RouteModes modes = lightpath.modes;
  const auto was_infeasible = lightpath.infeasible;
  ReviseModes(state, lightpath, modes);
  if (modes != lightpath.modes) state.Touch(lightpath);
  if (lightpath.stage() != Stage::kEstablished) return;
  for (const RouteRole role : kAllRoles) {
    if (state.RouteOf(lightpath, role).empty()) continue;
    const bool infeasible = IsInfeasible(state, lightpath, role);
    if (infeasible == was_infeasible[static_cast<size_t>(role)]) continue;
    ReportRoutes(state, lightpath,
                 fmt::format("its {} {}", NameOf(role),
                             infeasible ? DescribeShortfall(state, lightpath, role)
                                        : "has its margin again"));
  }
}

void Retune(State& state, Lightpath& lightpath) {
  if (lightpath.needs_provisioning || lightpath.departing()) return;
  ProvisionTransceivers(state, lightpath);
  // A transponder that is new to the file is taken to carry the light that is there already.
  if (lightpath.stage() == Stage::kEstablished) state.lasers.Presume(lightpath.id);
}

void RetireDevices(State& state, const Network& previous) {
  const Network& revised = *state.network;
  state.sessions.Resize(revised.node_count());
  for (const NodeId node : RetiredNodes(revised)) {
    state.sessions.OnLost(node, absl::NotFoundError("the node is retired"));
    state.conditions.connection_limits.Set(node, {});
  }
  state.transponder_sessions.Resize(revised.transponder_count());
  for (const TransponderId id : previous.transponders()) {
    if (revised.retired(id))
      state.transponder_sessions.OnLost(id, absl::NotFoundError("the transponder is retired"));
  }
}

// A job. It reads every device again, and evaluates every lightpath.
void FollowUp(State& state) {
  // A reading takes its work in later steps. This spreads them out.
  constexpr int64_t kWorkPerReading = 500;
  const Network& network = *state.network;
  for (const TransponderId id : network.transponders()) {
    state.transponder_sessions.ReadSoon(id, state.now);
    work::Checkpoint(std::min(kWorkPerReading, state.settings.slice));
  }
  for (const NodeId node : network.nodes()) {
    state.sessions.ReadSoon(node, state.now);
    work::Checkpoint(std::min(kWorkPerReading, state.settings.slice));
  }
  for (const LightpathId id : IdRange<LightpathId>(state.lightpaths.id_limit())) {
    if (Lightpath* lightpath = state.lightpaths.Find(id)) {
      Retune(state, *lightpath);
      state.agenda.EvaluateNow(id);
      EvaluateUrgent(state);
    }
    work::Checkpoint(1);
  }
}

// The check gets the old ledger.
void Adopt(State& state, std::shared_ptr<const Network> network, RevisionCheck& check) {
  state.jobs.RestartOthers();
  state.holds.Release(ChannelHolds::kWindow);
  const std::shared_ptr<const Network> previous = std::exchange(state.network, std::move(network));
  const Network& revised = *state.network;
  const std::vector<LightpathId> affected = check.affected();
  work::Count(static_cast<int64_t>(revised.node_count() + revised.link_count()));
  std::swap(state.ledger, check.ledger());
  state.health.SetNetwork(revised, state.now);
  state.reconciler.SetNetwork(revised, affected);
  state.lasers.SetNetwork(revised);
  state.lightpaths.SetNetwork(revised, check.ports(), affected);
  RetireDevices(state, *previous);
  for (const LightpathId id : affected) {
    Lightpath& lightpath = state.lightpaths[id];
    state.FindTransceivers(lightpath);
    lightpath.may_have_new_risk |= check.HasNewRisk(id);
    ReviseModesAndReport(state, lightpath);
    lightpath.detour_predates_network = !state.RouteOf(lightpath, RouteRole::kDetour).empty();
    Retune(state, lightpath);
    state.agenda.EvaluateNow(id);
  }
  for (const LinkId link : revised.links()) UpdateRestrictions(state, link);
  state
      .Emit(Event::Kind::kNetworkChanged, revised.name(),
            fmt::format("{} nodes, {} links", revised.nodes().size(), revised.links().size()))
      .caller = state.jobs.caller();
  state.listener.OnNetworkChanged();
  UpdateLinks(state, revised.links());
  ForgetRepairedCuts(state);
  state.agenda.OnLinkOpened(state.now);
  EvaluateUrgent(state);
  state.writes.TouchReports(state.now);
  state.jobs.Add(Jobs::Lane::kChanges, [&state] { FollowUp(state); });
}

}  // namespace

void Revise(State& state, std::shared_ptr<const Network> network, NewRisks new_risks,
            const Done& done) {
  absl::Status status = CheckMayRevise(state, *network);
  if (!status.ok()) return done(status);
  RevisionCheck check(state, *network, new_risks);
  status = check.Run();
  if (status.ok()) status = CheckMayRevise(state, *network);
  if (status.ok()) Adopt(state, std::move(network), check);
  state.jobs.Add(Jobs::Lane::kChanges,
                 [unused = std::make_shared<Ledger>(std::move(check.ledger()))] {
                   unused->DiscardInSlices();
                 });
  done(status);
}

}  // namespace lightpath::engine
