#include "control/engine/lightpaths/transponder_news.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/optics/modes.h"

namespace lightpath::engine {
namespace {

std::vector<LightpathId> UsersOf(const State& state, TransponderId id) {
  std::vector<LightpathId> users;
  for (uint32_t port = 0; port < state.network->transponder(id).ports.size(); ++port) {
    if (const LightpathId owner = state.lasers.owner({id, port}); owner.valid()) {
      users.push_back(owner);
    }
  }
  return users;
}

void OnTransponderFault(State& state, TransponderId id, std::string_view what) {
  state.listener.OnFault(
      fmt::format("transponder {} {}", Quoted(state.network->transponder(id).name), what));
}

// Idle backups may need a regenerator of this transponder, and own none of its ports.
void ReviewRegeneratedBackups(State& state, TransponderId id) {
  const NodeId node = state.network->FindNode(state.network->transponder(id).node);
  for (const LinkId shelf : state.network->ShelvesAt(node)) {
    for (const Claim& claim : state.ledger.ClaimsOn(shelf)) {
      state.agenda.Review(claim.holder, state.now);
    }
  }
}

}  // namespace

void TrackReachability(State& state, TransponderId id, absl::FunctionRef<void()> news) {
  const reconciler::TransponderSessions& sessions = state.transponder_sessions;
  const bool was_heard = sessions.heard_from(id);
  const bool was_reachable = sessions.reachable(id);
  news();
  const bool reachable = sessions.reachable(id);
  if (state.network->retired(id) || !sessions.heard_from(id) ||
      (was_heard && reachable == was_reachable)) {
    return;
  }
  const std::string& name = state.network->transponder(id).name;
  for (const LightpathId user : UsersOf(state, id)) state.agenda.EvaluateNow(user);
  ReviewRegeneratedBackups(state, id);
  if (reachable) {
    if (was_heard || state.startup.acting()) state.Emit(Event::Kind::kDeviceBack, name);
    state.agenda.OnLinkOpened(state.now);
  } else {
    state.Emit(Event::Kind::kDeviceAway, name, sessions.problem(id));
    OnTransponderFault(state, id, "is unreachable");
  }
  if (!was_heard) state.startup.OnFirstHeard(state.device_count(), state.now);
}

void OnTuningsRead(State& state, TransponderId id, absl::StatusOr<std::vector<Tuning>> table) {
  const auto drift = state.transponder_sessions.OnRead(id, std::move(table), state.now);
  if (!drift || state.network->retired(id)) return;
  if (drift->first) {
    for (const LightpathId user : UsersOf(state, id)) AdoptMode(state, state.lightpaths[user]);
  }
  const size_t lost = std::ranges::count_if(drift->lost, [&](LightpathId user) {
    return !IsTuned(state, state.lightpaths[user], state.lightpaths[user].selected());
  });
  if (lost == 0) return;
  // This explains why their receivers have lost the signal, and clears their routes of blame.
  for (const LightpathId user : drift->lost) ClearSignalFaults(state, state.lightpaths[user]);
  state.Emit(Event::Kind::kDeviceDrifted, state.network->transponder(id).name,
             fmt::format("{} of its ports had lost their tuning", lost));
  OnTransponderFault(state, id, "has lost tunings");
}

void OnTuned(State& state, TransponderId id, const absl::Status& result) {
  const auto applied = state.transponder_sessions.OnApplied(id, result, state.now);
  if (state.network->retired(id)) return;
  const TransponderSpec& spec = state.network->transponder(id);
  const std::string why = Printable(MessageOf(result), 300);
  std::string detail = "to turn off a laser that no lightpath needs";
  for (const LightpathId user : applied.blamed) {
    Lightpath& lightpath = state.lightpaths[user];
    lightpath.backoff.OnRefused(
        Refuse(applied.refused ? Reason::kDeviceRefused : Reason::kDeviceAway,
               fmt::format("transponder {} {}: {}", Quoted(spec.name),
                           applied.refused ? "refused" : "did not answer", why),
               {.nodes = {spec.node}}),
        state.now);
    detail = "for lightpath " + Quoted(lightpath.request.name);
  }
  if (applied.refused) {
    state.Emit(Event::Kind::kDeviceRefused, spec.name, fmt::format("{}: {}", detail, why));
  }
}

void AdoptMode(State& state, Lightpath& lightpath) {
  if (!lightpath.signal || lightpath.stage() != Stage::kEstablished) return;
  const Network& network = *state.network;
  const RouteRole selected = lightpath.selected();
  std::vector<reconciler::WantedTuning> wanted;
  AddTunings(state, lightpath, selected, Ends::kInclude, wanted);
  // If a laser has confirmed the stored mode, the others follow that one.
  const auto confirmed = [&](const reconciler::WantedTuning& tuning) {
    return state.lasers.was_read(tuning.at.transponder) && state.lasers.Holds(tuning);
  };
  if (std::ranges::any_of(wanted, confirmed)) return;
  for (const reconciler::WantedTuning& tuning : wanted) {
    const std::optional<Tuning>& actual = state.lasers.tuning(tuning.at);
    if (!state.lasers.was_read(tuning.at.transponder) || !actual || !actual->enabled ||
        actual->centre_mhz != tuning.centre_mhz) {
      continue;
    }
    const Mode* mode = network.FindMode(actual->mode);
    if (mode == nullptr || !Suits(network, *mode, lightpath.request,
                                  state.RouteOf(lightpath, selected), Quality::kIgnored)) {
      continue;
    }
    RouteModes found;
    found.Set(selected, mode->name);
    ReviseModes(state, lightpath, found);
    state.Touch(lightpath);
    ProvisionTransceivers(state, lightpath);
    return state.lasers.Presume(lightpath.id);
  }
}

}  // namespace lightpath::engine
