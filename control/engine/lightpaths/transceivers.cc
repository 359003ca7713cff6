#include "control/engine/lightpaths/transceivers.h"

#include <algorithm>

#include "control/optics/tuning.h"

namespace lightpath::engine {
namespace {

std::vector<reconciler::WantedTuning> TuningsOf(const State& state, const Lightpath& lightpath,
                                                RouteRole role) {
  std::vector<reconciler::WantedTuning> tunings;
  AddTunings(state, lightpath, role, Ends::kInclude, tunings);
  return tunings;
}

}  // namespace

void AddTunings(const State& state, const Lightpath& lightpath, RouteRole role, Ends ends,
                std::vector<reconciler::WantedTuning>& tunings) {
  const Network& network = *state.network;
  const Route& route = state.RouteOf(lightpath, role);
  if (!network.has_transponders() || route.empty()) return;
  const auto add = [&](TransceiverRef at, Slot slot) {
    if (at.valid()) tunings.push_back({at, CentreOf(network, slot), lightpath.modes[role]});
  };
  if (ends == Ends::kInclude && lightpath.signal) {
    add(lightpath.signal->ends[0], route.front().slot);
    add(lightpath.signal->ends[1], route.back().slot);
  }
  for (size_t i = 1; i < route.size(); ++i) {
    if (!route[i].relay.valid()) continue;
    // Each side of a relay is tuned to the hop that it faces.
    const auto [to, from] = reconciler::RelayCrossConnects(network, route[i - 1], route[i]);
    add(network.TransceiverAt(to.node, network.RelayPort(to.out_cell(), Network::Flow::kOut)),
        to.slot);
    add(network.TransceiverAt(from.node, network.RelayPort(from.in_cell(), Network::Flow::kIn)),
        from.slot);
  }
}

bool IsTuned(const State& state, const Lightpath& lightpath, RouteRole role) {
  return !state.network->has_transponders() ||
         std::ranges::all_of(TuningsOf(state, lightpath, role),
                             [&](const auto& tuning) { return state.lasers.Holds(tuning); });
}

TransceiverRef TuningObstacle(const State& state, const Lightpath& lightpath, RouteRole role) {
  if (!state.network->has_transponders()) return {};
  // A create is acknowledged only on the receivers' word, so it needs to hear from them.
  const bool setting_up = lightpath.stage() == Stage::kSettingUp;
  for (const reconciler::WantedTuning& tuning : TuningsOf(state, lightpath, role)) {
    if (CannotTune(state, lightpath, tuning.at) && (setting_up || !state.lasers.Holds(tuning))) {
      return tuning.at;
    }
  }
  return {};
}

bool CannotTune(const State& state, const Lightpath& lightpath, TransceiverRef at) {
  return !state.transponder_sessions.reachable(at.transponder) ||
         state.lasers.HasRefused(lightpath.id, at);
}

std::span<const TransceiverRef> ReceiversOf(const Lightpath& lightpath) {
  if (!lightpath.signal) return {};
  return std::span(lightpath.signal->ends).last(lightpath.two_way() ? 2 : 1);
}

const reconciler::ReceiverHistory* KnownReceiver(const State& state, const Lightpath& lightpath,
                                                 TransceiverRef at) {
  if (!at.valid()) return nullptr;
  const reconciler::ReceiverHistory& receiver = state.lasers.receiver(at);
  const bool unknown =
      receiver.changed == 0 || (!state.transponder_sessions.reachable(at.transponder) &&
                                lightpath.signal->Predates(receiver));
  return unknown ? nullptr : &receiver;
}

bool IsReceiving(const State& state, const Lightpath& lightpath) {
  return std::ranges::none_of(ReceiversOf(lightpath), [&](TransceiverRef at) {
    const reconciler::ReceiverHistory* receiver = KnownReceiver(state, lightpath, at);
    return receiver != nullptr && receiver->latest.state == Receiver::State::kLossOfSignal;
  });
}

SignalFault FaultOf(const State& state, const Lightpath& lightpath, RouteRole role) {
  return lightpath.signal ? lightpath.signal->FaultOf(state.RouteOf(lightpath, role))
                          : SignalFault::kNone;
}

void AddTuningTo(Event& event, const State& state, const Lightpath& lightpath) {
  const Route& route = state.RouteOf(lightpath, lightpath.selected());
  if (route.empty()) return;
  event.source_centre_mhz = CentreOf(*state.network, route.front().slot);
  event.destination_centre_mhz = CentreOf(*state.network, route.back().slot);
  event.mode = lightpath.modes[lightpath.selected()];
}

TransceiverView ViewOf(const State& state, TransceiverRef at) {
  TransceiverView view{.at = at};
  view.tuning = state.lasers.tuning(at).value_or(Tuning{state.network->transceiver(at).name});
  if (state.transponder_sessions.reachable(at.transponder)) {
    view.receiver = state.lasers.receiver(at).latest;
  }
  if (const LightpathId owner = state.lasers.owner(at); owner.valid()) {
    view.lightpath = state.lightpaths[owner].request.name;
  }
  return view;
}

}  // namespace lightpath::engine
