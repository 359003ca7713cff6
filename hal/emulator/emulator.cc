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

Emulator::Emulator(std::shared_ptr<const Network> network)
    : plant_(std::move(network)), thread_([this] { RunDelayed(); }) {}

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

void Emulator::SetNetwork(const std::shared_ptr<const Network>& network) {
  const MutexLock lock(mutex_);
  plant_.SetNetwork(network);
  for (const auto& [node, observers] : observers_) {
    for (const auto& [device, observer] : observers) ReportState(node, observer);
  }
}

absl::Status Emulator::SetCut(const std::vector<std::string>& links, bool cut) {
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(plant_.SetCut(links, cut));
  std::set<std::string> ends;
  for (const std::string& name : links) {
    const Link& link = plant_.network().link(plant_.network().FindLink(name));
    ends.insert({link.a, link.b});
  }
  for (const std::string& node : ends) {
    for (const auto& [device, observer] : observers_[node]) SendAlarms(node, observer);
  }
  return absl::OkStatus();
}

absl::Status Emulator::Reboot(const std::string& node) {
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(plant_.Wipe(node));
  for (const auto& [device, observer] : observers_[node]) {
    observer.on_lost(absl::UnavailableError("the device is rebooting"));
    ReportState(node, observer);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Beam>> Emulator::Trace(const std::string& node,
                                                  const std::string& port) {
  const MutexLock lock(mutex_);
  return plant_.Trace(node, port);
}

void Emulator::SetDelay(Duration delay) {
  const MutexLock lock(mutex_);
  delay_ = delay;
  const Time latest = std::chrono::steady_clock::now() + delay;
  for (Delayed& call : delayed_) call.due = std::min(call.due, latest);
  changed_.NotifyOne();
}

void Emulator::Schedule(bool switches, std::function<void(EmulatedPlant&)> run) {
  const MutexLock lock(mutex_);
  const Duration delay = switches ? delay_ : Duration::zero();
  if (delay == Duration::zero() && delayed_.empty()) {
    run(plant_);
    return;
  }
  delayed_.push_back({std::chrono::steady_clock::now() + delay, std::move(run)});
  changed_.NotifyOne();
}

void Emulator::RunDelayed() {
  const MutexLock lock(mutex_);
  while (!stopping_ || !delayed_.empty()) {
    if (delayed_.empty()) {
      changed_.Wait(mutex_);
    } else if (const Time due = delayed_.front().due; due > std::chrono::steady_clock::now()) {
      changed_.WaitUntil(mutex_, due);
    } else {
      delayed_.front().run(plant_);
      delayed_.pop_front();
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

}  // namespace lightpath
