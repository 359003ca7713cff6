#include "hal/emulator/emulator.h"

#include <algorithm>
#include <set>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath {

class Emulator::EmulatedDevice final : public Device {
 public:
  EmulatedDevice(Emulator& emulator, std::string node)
      : emulator_(emulator), node_(std::move(node)) {}

  ~EmulatedDevice() override {
    if (!watched_) return;
    const MutexLock lock(emulator_.mutex_);
    emulator_.observers_[node_].erase(this);
    if (emulator_.observers_[node_].empty()) emulator_.observers_.erase(node_);
  }

  void Watch(Observer observer) override {
    watched_ = true;
    const MutexLock lock(emulator_.mutex_);
    emulator_.ReportState(node_, emulator_.observers_[node_][this] = std::move(observer));
  }

  void Read(ReadDone done) override {
    emulator_.Schedule(false, [node = node_, done = std::move(done)](EmulatedPlant& plant) {
      done(plant.Read(node));
    });
  }

  void Apply(Batch batch, ApplyDone done) override {
    emulator_.Schedule(
        true, [node = node_, batch = std::move(batch), done = std::move(done)](
                  EmulatedPlant& plant) mutable { done(plant.Apply(node, std::move(batch))); });
  }

 private:
  Emulator& emulator_;
  const std::string node_;
  bool watched_ = false;
};

class Emulator::EmulatedTransponder final : public Transponder {
 public:
  EmulatedTransponder(Emulator& emulator, std::string name)
      : emulator_(emulator), name_(std::move(name)) {}

  ~EmulatedTransponder() override {
    if (!watched_) return;
    const MutexLock lock(emulator_.mutex_);
    auto& observers = emulator_.transponder_observers_;
    observers[name_].erase(this);
    if (observers[name_].empty()) observers.erase(name_);
  }

  void Watch(Observer observer) override {
    watched_ = true;
    const MutexLock lock(emulator_.mutex_);
    emulator_.SendReceivers(name_,
                            emulator_.transponder_observers_[name_][this] = std::move(observer));
  }

  void Read(ReadDone done) override {
    emulator_.Schedule(false, [name = name_, done = std::move(done)](EmulatedPlant& plant) {
      done(plant.ReadTunings(name));
    });
  }

  void Tune(std::vector<Tuning> tunings, TuneDone done) override {
    emulator_.Schedule(
        true, [name = name_, tunings = std::move(tunings), done = std::move(done)](
                  EmulatedPlant& plant) mutable { done(plant.Tune(name, std::move(tunings))); });
  }

 private:
  Emulator& emulator_;
  const std::string name_;
  bool watched_ = false;
};

Emulator::Emulator(std::shared_ptr<const Network> network)
    : plant_(std::move(network)), thread_([this] { RunDelayed(); }) {
  const MutexLock lock(mutex_);
  UpdateReceivers();
}

Emulator::~Emulator() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  SetDelay(Duration::zero());
  thread_.join();
}

absl::StatusOr<std::unique_ptr<Device>> Emulator::Open(const Node& node) {
  return std::make_unique<EmulatedDevice>(*this, node.name);
}

absl::StatusOr<std::unique_ptr<Transponder>> Emulator::OpenTransponder(
    const TransponderSpec& spec) {
  return std::make_unique<EmulatedTransponder>(*this, spec.name);
}

void Emulator::SetNetwork(const std::shared_ptr<const Network>& network) {
  const MutexLock lock(mutex_);
  for (const std::string& node : plant_.SetNetwork(network)) {
    const auto watched = observers_.find(node);
    if (watched == observers_.end()) continue;
    for (const auto& [device, observer] : watched->second) ReportState(node, observer);
  }
  absl::erase_if(banks_,
                 [&](const auto& bank) { return !network->FindTransponder(bank.first).valid(); });
  UpdateReceivers();
  for (const auto& [name, observers] : transponder_observers_) {
    if (banks_.contains(name)) continue;
    for (const auto& [transponder, observer] : observers) SendReceivers(name, observer);
  }
}

absl::Status Emulator::SetCut(const std::vector<std::string>& links, bool cut) {
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(plant_.SetCut(links, cut));
  if (!cut) LP_RETURN_IF_ERROR(plant_.Impair(links, SignalFault::kNone));
  std::set<std::string> ends;
  for (const std::string& name : links) {
    const Link& link = plant_.network().link(plant_.network().FindLink(name));
    ends.insert({link.a, link.b});
  }
  for (const std::string& node : ends) {
    for (const auto& [device, observer] : observers_[node]) SendAlarms(node, observer);
  }
  UpdateReceivers();
  return absl::OkStatus();
}

absl::Status Emulator::Impair(const std::vector<std::string>& links, SignalFault fault) {
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(plant_.Impair(links, fault));
  UpdateReceivers();
  return absl::OkStatus();
}

absl::Status Emulator::Reboot(const std::string& node) {
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(plant_.Wipe(node));
  for (const auto& [device, observer] : observers_[node]) {
    observer.on_lost(absl::UnavailableError("the device is rebooting"));
    ReportState(node, observer);
  }
  UpdateReceivers();
  return absl::OkStatus();
}

absl::Status Emulator::RebootTransponder(const std::string& transponder) {
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(plant_.WipeTransponder(transponder));
  for (const auto& [watcher, observer] : transponder_observers_[transponder]) {
    observer.on_lost(absl::UnavailableError("the transponder is rebooting"));
  }
  banks_.erase(transponder);  // So that it reports its receivers, even if they were all dark.
  UpdateReceivers();
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Beam>> Emulator::Trace(const std::string& node,
                                                  const std::string& port) {
  const MutexLock lock(mutex_);
  LP_ASSIGN_OR_RETURN(std::vector<Beam> beams, plant_.Trace(node, port));
  if (next_update_ <= std::chrono::steady_clock::now()) UpdateReceivers();
  const Network& network = plant_.network();
  for (Beam& beam : beams) {
    if (!beam.receiver || beam.receiver->state == Receiver::State::kLossOfSignal) continue;
    const TransceiverRef at = network.TransceiverAt(network.FindNode(beam.node), beam.port);
    const Receiver& reported =
        banks_.at(network.transponder(at.transponder).name).reported[at.port];
    if (reported.state == Receiver::State::kLossOfSignal) beam.receiver = reported;  // Not yet.
  }
  return beams;
}

void Emulator::SetDelay(Duration delay) {
  const MutexLock lock(mutex_);
  delay_ = delay;
  const Time latest = std::chrono::steady_clock::now() + delay;
  for (Delayed& call : delayed_) call.due = std::min(call.due, latest);
  changed_.NotifyOne();
}

void Emulator::SetLockTime(Duration lock_time) {
  const MutexLock lock(mutex_);
  UpdateReceivers();  // What has locked under the old setting stays locked.
  lock_time_ = lock_time;
  const Time latest = std::chrono::steady_clock::now() + lock_time;
  for (auto& [name, bank] : banks_) {
    for (auto& [port, time] : bank.locks_at) time = std::min(time, latest);
  }
  UpdateReceivers();
}

void Emulator::Schedule(bool switches, std::function<void(EmulatedPlant&)> run) {
  const MutexLock lock(mutex_);
  const Duration delay = switches ? delay_ : Duration::zero();
  if (delay == Duration::zero() && delayed_.empty()) {
    run(plant_);
    if (switches) OnSwitched();
    return;
  }
  delayed_.push_back({std::chrono::steady_clock::now() + delay, switches, std::move(run)});
  changed_.NotifyOne();
}

void Emulator::RunDelayed() {
  const MutexLock lock(mutex_);
  while (!stopping_ || !delayed_.empty()) {
    const Time now = std::chrono::steady_clock::now();
    const Time due = delayed_.empty() ? kNever : delayed_.front().due;
    if (due <= now) {
      delayed_.front().run(plant_);
      if (delayed_.front().switches) OnSwitched();
      delayed_.pop_front();
    } else if (next_update_ <= now) {
      UpdateReceivers();
    } else {
      changed_.WaitUntil(mutex_, std::min(due, next_update_));
    }
  }
}

void Emulator::ReportState(const std::string& node, const Device::Observer& observer) {
  if (absl::StatusOr<Inventory> inventory = plant_.Describe(node); inventory.ok()) {
    observer.on_inventory(*std::move(inventory));
  }
  SendAlarms(node, observer);
}

void Emulator::SendAlarms(const std::string& node, const Device::Observer& observer) {
  absl::StatusOr<std::vector<std::string>> ports = plant_.DarkPorts(node);
  if (ports.ok()) {
    observer.on_alarms(*std::move(ports));
  } else {
    observer.on_lost(ports.status());
  }
}

void Emulator::OnSwitched() {
  if (!plant_.network().has_transponders()) return;
  // Even the shortest interruption starts the lock time again, so then none may be missed.
  if (lock_time_ > Duration::zero()) return UpdateReceivers();
  next_update_ = Time();
  changed_.NotifyOne();
}

void Emulator::UpdateReceivers() {
  next_update_ = kNever;
  const Network& network = plant_.network();
  if (!network.has_transponders()) return;
  const Time now = std::chrono::steady_clock::now();
  for (const TransponderId id : network.transponders()) {
    const std::string& name = network.transponder(id).name;
    ReceiverBank& bank = banks_[name];
    std::vector<Receiver> receivers = *plant_.Receivers(name);
    for (Receiver& receiver : receivers) {
      if (receiver.state == Receiver::State::kLossOfSignal) {
        bank.locks_at.erase(receiver.port);
        continue;
      }
      const Time locks_at =
          bank.locks_at.try_emplace(receiver.port, now + lock_time_).first->second;
      if (locks_at <= now) continue;
      receiver.state = Receiver::State::kLossOfSignal;
      receiver.pre_fec_ber.reset();
      next_update_ = std::min(next_update_, locks_at);
    }
    if (receivers == bank.reported) continue;
    bank.reported = std::move(receivers);
    for (const auto& [transponder, observer] : transponder_observers_[name]) {
      observer.on_receivers(bank.reported);
    }
  }
  if (next_update_ != kNever) changed_.NotifyOne();
}

void Emulator::SendReceivers(const std::string& transponder,
                             const Transponder::Observer& observer) {
  if (const auto bank = banks_.find(transponder); bank != banks_.end()) {
    observer.on_receivers(bank->second.reported);
  } else {
    observer.on_lost(plant_.Receivers(transponder).status());  // Its name is unknown.
  }
}

}  // namespace lightpath
