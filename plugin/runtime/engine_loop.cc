#include "plugin/runtime/engine_loop.h"

#include <pthread.h>

#include <algorithm>
#include <utility>

#include "plugin/store/codec.h"

namespace lightpath::runtime {
namespace {

// While tasks keep coming, they get this long between two slices of background work.
constexpr Duration kTimeForTasks = std::chrono::microseconds(500);

void RunTasks(const char* thread_name, Inbox& inbox) {
  pthread_setname_np(pthread_self(), thread_name);
  while (const auto tasks = inbox.Take(kNever)) {
    for (const Inbox::Entry& entry : *tasks) entry.task();
  }
}

}  // namespace

EngineLoop::EngineLoop(std::unique_ptr<engine::Engine> engine, Driver& driver,
                       DeviceSet::Opened devices, store::Store& store, EventLog& events,
                       EngineTimes& times, Optimiser::Options optimiser,
                       std::function<void()> on_ready)
    : store_(store),
      events_(events),
      times_(times),
      on_ready_(std::move(on_ready)),
      engine_(std::move(engine)),
      devices_(*engine_, driver, inbox_, revisions_),
      optimiser_(
          std::move(optimiser), [this](uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan) {
            inbox_->Post(Inbox::Lane::kOrdinary, [this, job, plan = std::move(plan)]() mutable {
              engine_->OnPlanned(job, std::move(plan));
            });
          }) {
  devices_.Install(std::move(devices));
  engine_thread_ = std::thread([this] { RunEngine(); });
  write_thread_ = std::thread([this] { RunTasks("store", writes_); });
  revision_thread_ = std::thread([this] { RunTasks("revisions", revisions_); });
}

EngineLoop::~EngineLoop() {
  inbox_->Close();
  engine_thread_.join();
  writes_.Close();
  write_thread_.join();
  revisions_.Close();
  revision_thread_.join();
}

void EngineLoop::RunEngine() {
  pthread_setname_np(pthread_self(), "engine");
  Time worked;
  while (auto tasks = inbox_->Take(std::min(engine_->next_wake(), devices_.next_wake()))) {
    const Time start = std::chrono::steady_clock::now();
    const bool was_idle = tasks->empty();
    for (Inbox::Entry& entry : *tasks) {
      const Time now = SetClocks(entry.posted);
      times_.wait[static_cast<size_t>(entry.lane)].Add(now - entry.posted, now);
      std::exchange(entry.task, nullptr)();
    }
    // The batches of a protection switch are sent before any background work.
    Flush();
    if (was_idle || std::chrono::steady_clock::now() - worked >= kTimeForTasks) {
      Work();
      worked = std::chrono::steady_clock::now();
    }
    const Time end = std::chrono::steady_clock::now();
    times_.step.Add(end - start, end);
  }
}

void EngineLoop::Work() {
  if (devices_.next_wake() <= std::chrono::steady_clock::now()) {
    devices_.Work(SetClocks());
    Flush();
  }
  if (engine_->next_wake() <= std::chrono::steady_clock::now()) {
    SetClocks();
    engine_->Work();
    Flush();
  }
}

Time EngineLoop::SetClocks(std::optional<Time> input_arrived) {
  const Time now = std::chrono::steady_clock::now();
  engine_->SetTime(now, now - input_arrived.value_or(now));
  engine_->SetDate(std::chrono::system_clock::now());
  return now;
}

void EngineLoop::Flush() {
  devices_.OnEngineStep();
  while (std::optional<reconciler::DeviceCall> call = engine_->NextDeviceCall())
    devices_.Send(*std::move(call));
  while (std::optional<reconciler::TransponderCall> call = engine_->NextTransponderCall())
    devices_.Send(*std::move(call));
  devices_.OnAllSent();
  if (std::optional<engine::Write> write = engine_->NextWrite()) {
    writes_.Post(Inbox::Lane::kOrdinary, [this, write = *std::move(write)] {
      const std::vector<store::Store::Change> changes = store::Encode(write);
      const absl::Status result = changes.empty() ? absl::OkStatus() : store_.Commit(changes);
      inbox_->Post(Inbox::Lane::kReply, [this, result] {
        engine_->OnStored(result);
        devices_.OnLightpathsChanged();
      });
    });
  }
  if (std::optional<engine::PlanJob> job = engine_->NextPlanJob()) optimiser_.Take(*std::move(job));
  events_.Append(engine_->TakeEvents());
  if (!ready_ && engine_->all_devices_heard()) {
    ready_ = true;
    if (on_ready_) on_ready_();
  }
}

}  // namespace lightpath::runtime
