// The rig's transponders: their calls, their receivers' reports, and the time that they take to
// lock.
#include <algorithm>
#include <stdexcept>

#include "control/base/text.h"
#include "tests/support/rig.h"

namespace lightpath {

void Rig::Impair(const std::vector<std::string>& links, SignalFault fault) {
  story.push_back(fmt::format("impair {}: {}", links.front(), static_cast<int>(fault)));
  if (!plant.Impair(links, fault).ok()) throw std::logic_error("no such link");
}

void Rig::DisconnectTransponder(const std::string& name) {
  story.push_back("disconnect " + name);
  away_.insert(name);
  reported_.erase(name);
  actions_.push_back({"alarms " + name, [this, id = network().FindTransponder(name)] {
                        engine_->OnTransponderLost(id, absl::UnavailableError("no connection"));
                      }});
}

void Rig::ReconnectTransponder(const std::string& name) { away_.erase(name); }

void Rig::RebootTransponder(const std::string& name) {
  story.push_back("reboot " + name);
  plant.WipeTransponder(name).IgnoreError();
  if (!connected(name)) return;
  DisconnectTransponder(name);
  ReconnectTransponder(name);
}

void Rig::CollectTransponders() {
  while (std::optional<reconciler::TransponderCall> call = engine_->NextTransponderCall()) {
    const std::string name = network().transponder(call->device).name;
    Action action{"calls " + name, [this, name, call] { Execute(name, *call); }};
    if (call->batch) action.land = [this, name, call] { Tune(name, *call->batch).IgnoreError(); };
    actions_.push_back(std::move(action));
  }
  next_lock_ = kNever;
  for (const TransponderSpec& spec : spec_.transponders) {
    const std::vector<Receiver> receivers = ReceiversNow(spec.name);
    if (!connected(spec.name)) continue;
    const auto [last, fresh] = reported_.try_emplace(spec.name);
    if (!fresh &&
        std::ranges::equal(last->second, receivers, {}, &Receiver::state, &Receiver::state)) {
      continue;
    }
    last->second = receivers;
    actions_.push_back(
        {"alarms " + spec.name, [this, id = network().FindTransponder(spec.name), receivers] {
           engine_->OnReceivers(id, receivers);
         }});
  }
}

// A receiver loses its signal at once, and locks only some time after the right light is back.
std::vector<Receiver> Rig::ReceiversNow(const std::string& transponder) {
  std::vector<Receiver> receivers = plant.Receivers(transponder).value();
  for (Receiver& receiver : receivers) {
    const Port port{transponder, receiver.port};
    if (receiver.state == Receiver::State::kLossOfSignal) {
      locks_at_.erase(port);
      continue;
    }
    if (!locks_at_.contains(port))
      locks_at_[port] = now_ + (time_to_lock ? time_to_lock() : Duration());
    if (locks_at_[port] <= now_) continue;
    receiver = {receiver.port};
    next_lock_ = std::min(next_lock_, locks_at_[port]);
  }
  return receivers;
}

void Rig::Execute(const std::string& name, const reconciler::TransponderCall& call) {
  Fate fate = transponder_fate ? transponder_fate(name, call) : Fate::kDone;
  if (!connected(name) || network().retired(call.device)) fate = Fate::kLost;
  absl::Status status = absl::DeadlineExceededError("no answer");
  if (fate == Fate::kRefused) status = absl::InternalError("laser fault");

  if (!call.batch) {
    auto table = fate == Fate::kDone ? plant.ReadTunings(name) : status;
    actions_.push_back(
        {"", [this, id = call.device, table] { engine_->OnTuningsRead(id, table); }});
    return;
  }
  const auto tune = [this, name, batch = *call.batch] { Tune(name, batch).IgnoreError(); };
  if (fate == Fate::kDone) status = Tune(name, *call.batch);
  if (fate == Fate::kUnanswered) tune();
  if (fate == Fate::kLate) actions_.push_back({"calls " + name, tune, tune});
  actions_.push_back({"", [this, id = call.device, status] { engine_->OnTuned(id, status); }});
}

absl::Status Rig::Tune(const std::string& name, const std::vector<Tuning>& batch) {
  std::string line = "tune " + name + ":";
  for (const Tuning& tuning : batch) {
    line += " " + tuning.port + " " + (tuning.enabled ? DescribeTuning(tuning) : "off");
  }
  story.push_back(line);
  absl::Status result = plant.Tune(name, batch);
  if (!result.ok()) violations.push_back(line + ": " + MessageOf(result));
  tunes += batch.size();
  return result;
}

std::string Rig::DescribeTuning(const Tuning& tuning) const {
  const int channel = spec_.grid.Covering({tuning.centre_mhz, tuning.centre_mhz + 1}).channel;
  return fmt::format("@{}{}", channel, tuning.mode.empty() ? "" : " " + tuning.mode);
}

std::string Rig::Lasers() const {
  std::string text;
  for (const TransponderSpec& spec : spec_.transponders) {
    const std::vector<Tuning> tunings = plant.ReadTunings(spec.name).value();
    for (const Tuning& tuning : tunings) {
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", spec.node, DescribeTuning(tuning));
    }
  }
  return text;
}

bool Rig::IsReceived(const LightpathRequest& request) const {
  const auto arrives = [&](bool backward) {
    return std::ranges::any_of(Arrivals(request, backward), [](const Beam& beam) {
      return !beam.receiver || beam.receiver->state != Receiver::State::kLossOfSignal;
    });
  };
  return arrives(false) && (request.unidirectional || arrives(true));
}

}  // namespace lightpath
