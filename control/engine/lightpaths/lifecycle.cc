#include "control/engine/lightpaths/lifecycle.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/waiting.h"

namespace lightpath::engine {
namespace {

// OK if the request is a retry of the one that made the lightpath.
absl::Status CheckRetry(const State& state, const Lightpath& existing, LightpathRequest request,
                        const RoutePair& given) {
  if (existing.deleted) {
    return Refuse(Reason::kInterrupted,
                  fmt::format("lightpath {} is being removed; try again once it has gone",
                              Quoted(request.name)));
  }
  if (request.source_port.empty()) request.source_port = existing.request.source_port;
  if (request.destination_port.empty())
    request.destination_port = existing.request.destination_port;
  if (given != RoutePair() && given != RoutesOf(state.ledger[existing.id])) {
    return absl::AlreadyExistsError(
        fmt::format("lightpath {} exists, on other routes or channels", Quoted(request.name)));
  }
  if (request == existing.request) return absl::OkStatus();
  return absl::AlreadyExistsError(fmt::format(
      "lightpath {} exists, and was made by a different request", Quoted(request.name)));
}

void TearDown(State& state, Lightpath& lightpath) {
  lightpath.stage = Stage::kTearingDown;
  lightpath.deleted = true;
  lightpath.selected = RouteRole::kWorking;
  lightpath.standby.reset();
  lightpath.manual = lightpath.revert_requested = lightpath.leaving = false;
  // The fabric keeps the channels from being reused until their removal is confirmed.
  Rehold(state, lightpath, {});
  state.reconciler.Want(lightpath.id, {});
  state.agenda.stranded.erase(lightpath.id);
  state.agenda.unprotected.erase(lightpath.id);
  state.agenda.waiting.erase(lightpath.id);
  state.agenda.urgent.Add(lightpath.id);
}

void OnCreateStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  if (!result.ok()) {
    RollBack(state, lightpath, result);
    return;
  }
  if (state.RouteOf(lightpath, RouteRole::kWorking).empty()) {
    StartWaiting(state, lightpath);
    state.agenda.Review(lightpath.id, state.now);  // Room may have come meanwhile.
    state.Emit(Event::Kind::kLightpathCreated, lightpath.request.name, "it waits for room");
    AnswerCreators(state, lightpath);
    return;
  }
  lightpath.stage = Stage::kSettingUp;
  state.Emit(Event::Kind::kLightpathCreated, lightpath.request.name);
  state.events.back().setup_started = true;
  AnswerAll(lightpath, Waiter::For::kStore, ViewOf(state, lightpath));
}

void OnDeleteStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  if (result.ok()) {
    if (!lightpath.departing()) TearDown(state, lightpath);
    return;
  }
  lightpath.deleted = lightpath.departing();
  state.Touch(lightpath);
  AnswerAll(lightpath, Waiter::For::kDelete, result);
}

// Tells everyone that the lightpath has gone. `stuck` is a refused removal, if there is one.
void FinishDelete(State& state, Lightpath& lightpath, const absl::Status& stuck) {
  const bool rolled_back = !lightpath.rolled_back.ok();
  const absl::Status why =
      rolled_back ? lightpath.rolled_back
                  : Refuse(Reason::kInterrupted, fmt::format("lightpath {} was deleted meanwhile",
                                                             Quoted(lightpath.request.name)));
  state.Unlist(lightpath);
  lightpath.stage = Stage::kTombstone;
  state.events.push_back(
      {.kind = rolled_back ? Event::Kind::kLightpathFailed : Event::Kind::kLightpathDeleted,
       .subject = lightpath.request.name,
       .detail = MessageOf(lightpath.rolled_back),
       .failure = lightpath.rolled_back});
  for (const Waiter& waiter : std::exchange(lightpath.waiters, {})) {
    if (waiter.what != Waiter::For::kDelete) {
      waiter.answer(why);
    } else if (stuck.ok()) {
      waiter.answer(LightpathView());
    } else {
      waiter.answer(stuck);
    }
  }
}

// After a restart, some of a lightpath's cross-connects may be strays. Its record must outlast
// those at its ends, or the next restart would take their light for a lightpath that the store has
// lost.
bool MayStillBeLit(const State& state, const Lightpath& ghost) {
  const auto at = [&](NodeId node, const std::string& port, Sides sides) {
    return !state.network->retired(node) &&
           (!state.reconciler.was_read(node) ||
            reconciler::Reconciler::UsePort(state.reconciler.strays(node), port, sides));
  };
  return at(ghost.source, ghost.request.source_port, ghost.source_sides()) ||
         at(ghost.destination, ghost.request.destination_port, ghost.destination_sides());
}

}  // namespace

absl::StatusOr<LightpathView> Preview(State& state, LightpathRequest request,
                                      const RoutePair& given) {
  if (const Lightpath* existing = state.Find(request.name)) {
    LP_RETURN_IF_ERROR(CheckRetry(state, *existing, std::move(request), given));
    return ViewOf(state, *existing);
  }
  LP_ASSIGN_OR_RETURN(Reservation reservation, Admit(state, request, given));
  const bool waits = reservation[RouteRole::kWorking].empty();
  return LightpathView{.network = state.network,
                       .request = std::move(request),
                       .state = waits ? LightpathState::kWaiting : LightpathState::kProvisioning,
                       .reservation = std::move(reservation)};
}

void Create(State& state, LightpathRequest request, const RoutePair& given, bool wait_for_light,
            Answer answer) {
  const Waiter::For what = wait_for_light ? Waiter::For::kLight : Waiter::For::kStore;
  if (Lightpath* existing = state.Find(request.name)) {
    const Stage enough = wait_for_light ? Stage::kEstablished : Stage::kSettingUp;
    if (absl::Status retry = CheckRetry(state, *existing, std::move(request), given); !retry.ok()) {
      answer(std::move(retry));
    } else if (existing->stage >= enough || existing->stage == Stage::kWaiting) {
      answer(ViewOf(state, *existing));
    } else {
      existing->waiters.push_back({what, std::move(answer)});
    }
    return;
  }
  absl::StatusOr<Reservation> reservation = Admit(state, request, given);
  if (!reservation.ok()) {
    answer(reservation.status());
    return;
  }
  Lightpath& lightpath = state.Add(state.last_serial + 1, std::move(request),
                                   *std::move(reservation), Stage::kStoring);
  state.TakePorts(lightpath);
  lightpath.rewire = true;
  lightpath.waiters.push_back({what, std::move(answer)});
  state.Store(lightpath, OnCreateStored);
}

void Delete(State& state, const std::string& name, const Done& done) {
  const absl::StatusOr<Lightpath*> found = state.Named(name);
  if (!found.ok() || !state.writes.health().ok()) {
    done(found.ok() ? state.writes.health() : found.status());
    return;
  }
  Lightpath& lightpath = **found;
  lightpath.waiters.push_back(
      {Waiter::For::kDelete, [done](const absl::StatusOr<LightpathView>& r) { done(r.status()); }});
  // It stays lit and protected until the deletion is stored.
  lightpath.deleted = true;
  state.Store(lightpath, OnDeleteStored);
}

void RollBack(State& state, Lightpath& lightpath, absl::Status why) {
  lightpath.rolled_back = std::move(why);
  TearDown(state, lightpath);
  if (state.writes.health().ok()) {
    state.Store(lightpath, [](State&, Lightpath&, const absl::Status&) {});
  }
}

void FinishSetUp(State& state, Lightpath& lightpath) {
  bool connected = true;
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
    if (role == RouteRole::kBackup && lightpath.protection() != Protection::kOnePlusOne) break;
    if (!IsUsable(state, lightpath, role)) {
      RollBack(state, lightpath, WhyUnusable(state, lightpath, role));
      return;
    }
    connected = connected && IsConnected(state, lightpath, role);
  }
  SelectRoute(state, lightpath, RouteRole::kWorking);
  if (!connected) return;
  lightpath.stage = Stage::kEstablished;
  AnswerAll(lightpath, Waiter::For::kLight, ViewOf(state, lightpath));
}

void FinishDeparting(State& state, Lightpath& lightpath) {
  if (lightpath.unstored > 0) return;
  const std::vector<NodeId> reservation = state.reconciler.NodesHolding(lightpath.id);
  if (lightpath.stage == Stage::kTearingDown) {
    absl::Status stuck;
    for (const NodeId node : reservation) {
      const auto refused_removal = [&](reconciler::Reconciler::Refused r) {
        return r.node == node && r.removal;
      };
      if (std::ranges::any_of(state.reconciler.refusals(lightpath.id), refused_removal)) {
        const Elements at{.nodes = {state.network->node(node).name}};
        stuck = Refuse(Reason::kDeviceRefused,
                       fmt::format("the lightpath is deleted, and the daemon will keep trying to "
                                   "remove its cross-connects, but {}",
                                   MessageOf(lightpath.refusal)),
                       at);
      } else if (state.sessions.reachable(node)) {
        return;
      }
    }
    FinishDelete(state, lightpath, stuck);
  }
  if (!reservation.empty()) return;
  if (MayStillBeLit(state, lightpath)) {
    state.agenda.timers.NoLaterThan(lightpath.id, state.now + 4 * Agenda::kBackgroundDelay);
  } else {
    state.Remove(lightpath);
  }
}

void AnswerCreators(const State& state, Lightpath& lightpath) {
  for (const Waiter::For what : {Waiter::For::kStore, Waiter::For::kLight}) {
    AnswerAll(lightpath, what, ViewOf(state, lightpath));
  }
}

void AnswerAll(Lightpath& lightpath, Waiter::For what,
               const absl::StatusOr<LightpathView>& result) {
  for (Waiter& waiter : std::exchange(lightpath.waiters, {})) {
    if (waiter.what == what) {
      waiter.answer(result);
    } else {
      lightpath.waiters.push_back(std::move(waiter));
    }
  }
}

}  // namespace lightpath::engine
