#include "control/engine/lightpaths/lifecycle.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/lightpaths/views.h"
#include "control/engine/lightpaths/waiting.h"
#include "control/optics/tuning.h"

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
  if (given != RoutePair() && !Agree(given, RoutesOf(state.ledger[existing.id]))) {
    return absl::AlreadyExistsError(
        fmt::format("lightpath {} exists, on other routes or channels", Quoted(request.name)));
  }
  if (request == existing.request) return absl::OkStatus();
  return absl::AlreadyExistsError(fmt::format(
      "lightpath {} exists, and was made by a different request", Quoted(request.name)));
}

void TearDown(State& state, Lightpath& lightpath) {
  state.lightpaths.SetStage(lightpath, Stage::kTearingDown);
  lightpath.deleted = true;
  lightpath.protection_state.Select(RouteRole::kWorking);
  lightpath.protection_state.SetCommand(ProtectionState::Command::kNone);
  // The channels count as lit, and are not reused, until the devices confirm their removal.
  ReplaceReservation(state, lightpath, {}, RouteRole::kWorking);
  state.reconciler.Want(lightpath.id, {});
  state.agenda.Drop(lightpath.id);
  state.Schedule(lightpath);
  state.agenda.EvaluateNow(lightpath.id);
}

void OnCreateStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  if (!result.ok()) {
    RollBack(state, lightpath, result);
    return;
  }
  Event& event = state.Emit(Event::Kind::kLightpathCreated, lightpath.request.name);
  event.caller = CallerOf(lightpath);
  if (state.RouteOf(lightpath, RouteRole::kWorking).empty()) {
    event.detail = "it waits for free spectrum";
    StartWaiting(state, lightpath);
    state.agenda.Review(lightpath.id, state.now);  // Spectrum may have been freed meanwhile.
    return AnswerCreators(state, lightpath);
  }
  if (!lightpath.service.in_service_time) {
    event.detail = "it is booked, and waits for its start";
    state.lightpaths.SetStage(lightpath, Stage::kBooked);
    state.Schedule(lightpath);
    return AnswerCreators(state, lightpath);
  }
  state.lightpaths.SetStage(lightpath, Stage::kSettingUp);
  event.setup_started = true;
  AddTuningTo(event, state, lightpath);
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

// What a report of availability needs to know of a lightpath that has gone.
void AddServiceTo(Event& event, const State& state, const Lightpath& lightpath) {
  const OutageCount& service = lightpath.service;
  event.labels = lightpath.request.labels;
  // One that an earlier release made has been in service for all that the history knows.
  event.in_service_time =
      service.create_time ? service.in_service_time : service.in_service_time.value_or(Date());
  if (service.down_since) event.outage = state.now - *service.down_since;
  if (lightpath.request.end_time.value_or(Date::max()) <= state.today())
    event.detail = "its booking has ended";
}

bool StartsLater(const State& state, const LightpathRequest& request) {
  return request.start_time.value_or(Date::min()) > state.today();
}

// Reports that the lightpath has gone. `stuck` is OK unless a device has refused a removal.
void FinishDelete(State& state, Lightpath& lightpath, const absl::Status& stuck) {
  const bool rolled_back = !lightpath.rollback_cause.ok();
  const absl::Status why =
      rolled_back ? lightpath.rollback_cause
                  : Refuse(Reason::kInterrupted, fmt::format("lightpath {} was deleted meanwhile",
                                                             Quoted(lightpath.request.name)));
  state.lightpaths.SetStage(lightpath, Stage::kTombstone);
  Event& event =
      state.Emit(rolled_back ? Event::Kind::kLightpathFailed : Event::Kind::kLightpathDeleted,
                 lightpath.request.name, MessageOf(lightpath.rollback_cause));
  event.failure = lightpath.rollback_cause;
  event.caller = CallerOf(lightpath);
  if (!rolled_back) AddServiceTo(event, state, lightpath);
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

// After a restart, a deleted lightpath's cross-connects show up as strays. Its record must be kept
// until those at its ends have gone. Otherwise the next restart would take them for a lightpath
// that the store has lost, and recover it.
bool MayStillBeLit(const State& state, const Lightpath& tombstone) {
  const auto at = [&](NodeId node, const std::string& port, Sides sides) {
    return !state.network->retired(node) &&
           (!state.reconciler.was_read(node) ||
            reconciler::Reconciler::UsePort(state.reconciler.strays(node), port, sides));
  };
  return at(tombstone.source, tombstone.request.source_port, tombstone.source_sides()) ||
         at(tombstone.destination, tombstone.request.destination_port,
            tombstone.destination_sides());
}

}  // namespace

absl::StatusOr<LightpathView> Preview(State& state, LightpathRequest request,
                                      const RoutePair& given) {
  if (const Lightpath* existing = state.lightpaths.Find(request.name)) {
    LP_RETURN_IF_ERROR(CheckRetry(state, *existing, std::move(request), given));
    return ViewOf(state, *existing);
  }
  LP_ASSIGN_OR_RETURN(Reservation reservation, Admit(state, request, given));
  const bool waits = reservation[RouteRole::kWorking].empty();
  LightpathView view{.network = state.network,
                     .request = std::move(request),
                     .state = waits ? LightpathState::kWaiting : LightpathState::kProvisioning,
                     .reservation = std::move(reservation)};
  if (StartsLater(state, view.request)) view.state = LightpathState::kBooked;
  view.fixed_frequency = RetuningOf(*state.network, view.request) == Retuning::kFixed;
  view.modes = ChooseModes(*state.network, view.request, view.reservation);
  return view;
}

void Create(State& state, LightpathRequest request, const RoutePair& given, bool wait_for_light,
            Answer answer) {
  const Waiter::For what = wait_for_light ? Waiter::For::kLight : Waiter::For::kStore;
  if (Lightpath* existing = state.lightpaths.Find(request.name)) {
    const Stage enough = wait_for_light ? Stage::kEstablished : Stage::kSettingUp;
    if (absl::Status retry = CheckRetry(state, *existing, std::move(request), given); !retry.ok()) {
      answer(std::move(retry));
    } else if (existing->stage() >= enough || existing->stage() < Stage::kStoring) {
      answer(ViewOf(state, *existing));
    } else {
      state.Await(*existing, what, std::move(answer));
    }
    return;
  }
  absl::StatusOr<Reservation> reservation = Admit(state, request, given);
  if (!reservation.ok()) {
    answer(reservation.status());
    return;
  }
  Lightpath& lightpath = state.Add(state.lightpaths.last_serial() + 1, std::move(request),
                                   *std::move(reservation), Stage::kStoring);
  state.lightpaths.TakePorts(lightpath);
  SetModes(state, lightpath,
           ChooseModes(*state.network, lightpath.request, state.ledger[lightpath.id]));
  lightpath.service.create_time = state.today();
  if (!state.RouteOf(lightpath, RouteRole::kWorking).empty() &&
      !StartsLater(state, lightpath.request))
    lightpath.service.in_service_time = state.today();
  state.Await(lightpath, what, std::move(answer));
  state.Store(lightpath, OnCreateStored);
}

void Delete(State& state, const std::string& name, const Done& done) {
  const absl::StatusOr<LightpathId> found = state.lightpaths.Named(name);
  if (!found.ok() || !state.writes.health().ok()) {
    done(found.ok() ? state.writes.health() : found.status());
    return;
  }
  Lightpath& lightpath = state.lightpaths[*found];
  state.Await(lightpath, Waiter::For::kDelete,
              [done](const absl::StatusOr<LightpathView>& r) { done(r.status()); });
  // It stays lit and protected until the deletion is stored.
  lightpath.deleted = true;
  state.Store(lightpath, OnDeleteStored);
}

void RunBooking(State& state) {
  Lightpath& lightpath = state.lightpaths[state.bookings.first()];
  const bool has_ended = lightpath.request.end_time.value_or(Date::max()) <= state.today();
  // This stands if the lightpath is busy, or if its deletion cannot be stored.
  state.bookings.Set(lightpath.id, state.today() + std::chrono::seconds(1));
  if (lightpath.unstored > 0) return;
  if (has_ended) return Delete(state, lightpath.request.name, [](const absl::Status&) {});
  if (lightpath.stage() == Stage::kBooked && !StartsLater(state, lightpath.request)) {
    EnterService(state, lightpath);
    state.lightpaths.SetReported(lightpath, {});
    const auto is_drained = [&](RouteRole role) {
      return IsDrained(state, state.RouteOf(lightpath, role));
    };
    if (is_drained(RouteRole::kWorking) && !is_drained(RouteRole::kBackup) &&
        IsUsable(state, lightpath, RouteRole::kBackup))
      SelectRoute(state, lightpath, RouteRole::kBackup);
    state.agenda.EvaluateNow(lightpath.id);
  }
  state.Schedule(lightpath);
}

void EnterService(State& state, Lightpath& lightpath) {
  state.agenda.SetWaiting(lightpath.id, false);
  state.lightpaths.SetStage(lightpath, Stage::kEstablished);
  lightpath.service.in_service_time = state.today();
  state.Schedule(lightpath);
  state.Touch(lightpath);
}

void RollBack(State& state, Lightpath& lightpath, absl::Status why) {
  lightpath.rollback_cause = std::move(why);
  TearDown(state, lightpath);
  if (state.writes.health().ok()) {
    state.Store(lightpath, [](State&, Lightpath&, const absl::Status&) {});
  }
}

void ContinueSetUp(State& state, Lightpath& lightpath) {
  SuperviseSignal(state, lightpath);
  bool complete = true;
  for (const RouteRole role : kReservedRoles) {
    if (role == RouteRole::kBackup && lightpath.protection() != Protection::kOnePlusOne) break;
    if (!IsUsable(state, lightpath, role)) {
      RollBack(state, lightpath, WhyUnusable(state, lightpath, role));
      return;
    }
    complete = complete && IsComplete(state, lightpath, role);
  }
  SelectRoute(state, lightpath, RouteRole::kWorking);
  if (!complete) return;
  state.lightpaths.SetStage(lightpath, Stage::kEstablished);
  AnswerAll(lightpath, Waiter::For::kLight, ViewOf(state, lightpath));
}

void ContinueTeardown(State& state, Lightpath& lightpath) {
  if (lightpath.unstored > 0) return;
  const std::vector<NodeId> lit_at = state.reconciler.NodesHolding(lightpath.id);
  if (lightpath.stage() == Stage::kTearingDown) {
    absl::Status stuck;
    const auto refused_at = [&](const std::string& node, std::string_view what) {
      stuck = Refuse(
          Reason::kDeviceRefused,
          fmt::format("the lightpath is deleted, and the daemon will keep trying to {}, but {}",
                      what, MessageOf(lightpath.backoff.last_refusal())),
          {.nodes = {node}});
    };
    // The answer waits for a device that is at work, but not for an unreachable one.
    for (const NodeId node : lit_at) {
      const auto refused_removal = [&](reconciler::Reconciler::Refused r) {
        return r.node == node && r.removal;
      };
      if (std::ranges::any_of(state.reconciler.refusals(lightpath.id), refused_removal)) {
        refused_at(state.network->node(node).name, "remove its cross-connects");
      } else if (state.sessions.reachable(node)) {
        return;
      }
    }
    // The lasers go off last, so that the ROADMs have light to ramp down.
    state.lasers.Want(lightpath.id, {});
    for (const TransceiverRef at : state.lasers.PortsOf(lightpath.id)) {
      if (!state.transponder_sessions.reachable(at.transponder)) continue;
      if (!state.lasers.HasRefused(lightpath.id, at)) return;
      refused_at(state.network->transponder(at.transponder).node, "turn its laser off");
    }
    FinishDelete(state, lightpath, stuck);
  }
  if (!lit_at.empty() || !state.lasers.PortsOf(lightpath.id).empty()) return;
  if (MayStillBeLit(state, lightpath)) {
    state.agenda.EvaluateBy(lightpath.id, state.now + 4 * Agenda::kBackgroundDelay);
  } else {
    state.Remove(lightpath);
  }
}

}  // namespace lightpath::engine
