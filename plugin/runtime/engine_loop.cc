#include "plugin/runtime/engine_loop.h"

#include <pthread.h>

#include <utility>

#include "plugin/store/codec.h"

namespace lightpath {

EngineLoop::EngineLoop(std::unique_ptr<Engine> engine, DeviceSet::Opened devices, Store& store,
                       EventLog& events, std::function<void()> on_ready)
    : engine_(std::move(engine)),
      store_(store),
      events_(events),
      on_ready_(std::move(on_ready)),
      devices_(*engine_, inbox_) {
  devices_.Install(std::move(devices));
  engine_thread_ = std::thread([this] { RunEngine(); });
  write_thread_ = std::thread([this] { RunWrites(); });
}

EngineLoop::~EngineLoop() {
  inbox_->Close();
  engine_thread_.join();
  writes_.Close();
  write_thread_.join();
}

void EngineLoop::RunEngine() {
  pthread_setname_np(pthread_self(), "engine");
  while (auto tasks = inbox_->Take(engine_->next_wake())) {
    for (; !tasks->empty(); tasks->pop_front()) {
      engine_->SetTime(std::chrono::steady_clock::now());
      tasks->front()();
    }
    // The batches of a switch-over leave before any search for detours starts.
    Flush();
    const Time now = std::chrono::steady_clock::now();
    if (engine_->next_wake() <= now) {
      engine_->SetTime(now);
      engine_->Work();
      Flush();
    }
  }
}

void EngineLoop::RunWrites() {
  pthread_setname_np(pthread_self(), "store");
  while (const auto tasks = writes_.Take(kNever)) {
    for (const Inbox::Task& task : *tasks) task();
  }
}

void EngineLoop::Flush() {
  while (std::optional<DeviceCall> call = engine_->NextDeviceCall())
    devices_.Send(*std::move(call));
  if (std::optional<Write> write = engine_->NextWrite()) {
    writes_.Post(Inbox::Lane::kOrdinary, [this, write = *std::move(write)] {
      const std::vector<Store::Change> changes = Encode(write);
      const absl::Status result = changes.empty() ? absl::OkStatus() : store_.Commit(changes);
      inbox_->Post(Inbox::Lane::kUrgent, [this, result] { engine_->OnStored(result); });
    });
  }
  events_.Append(engine_->TakeEvents());
  if (!ready_ && engine_->ready()) {
    ready_ = true;
    if (on_ready_) on_ready_();
  }
}

}  // namespace lightpath
