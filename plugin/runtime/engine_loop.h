#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <thread>

#include "control/engine/engine.h"
#include "plugin/runtime/device_set.h"
#include "plugin/runtime/engine_times.h"
#include "plugin/runtime/event_log.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/optimiser.h"
#include "plugin/store/store.h"

namespace lightpath::runtime {

// The engine's thread, and two that work for it so that it never waits: one writes the store, and
// one builds revised networks.
class EngineLoop {
 public:
  // `on_ready` runs on the engine's thread. The driver, the store, the log and the times must
  // outlive the loop.
  EngineLoop(std::unique_ptr<engine::Engine> engine, Driver& driver, DeviceSet::Opened devices,
             store::Store& store, EventLog& events, EngineTimes& times,
             Optimiser::Options optimiser, std::function<void()> on_ready);
  // Drops the tasks that are waiting, and the engine with the callbacks that it holds.
  ~EngineLoop();

  // Where to post tasks, which may then use engine() and devices().
  const std::shared_ptr<Inbox>& inbox() const { return inbox_; }
  engine::Engine& engine() { return *engine_; }
  DeviceSet& devices() { return devices_; }

 private:
  void RunEngine();
  void Work();
  Time SetClocks(std::optional<Time> input_arrived = std::nullopt);
  void Flush();

  store::Store& store_;
  EventLog& events_;
  EngineTimes& times_;
  const std::function<void()> on_ready_;
  const std::shared_ptr<Inbox> inbox_ = std::make_shared<Inbox>();  // Run by the engine's thread.
  Inbox writes_;                                                    // Run by the store's thread.
  Inbox revisions_;                                                 // Run by the third.

  // For the engine's thread only, so they need no lock.
  const std::unique_ptr<engine::Engine> engine_;
  DeviceSet devices_;
  Optimiser optimiser_;
  bool ready_ = false;

  std::thread engine_thread_;
  std::thread write_thread_;
  std::thread revision_thread_;
};

}  // namespace lightpath::runtime
