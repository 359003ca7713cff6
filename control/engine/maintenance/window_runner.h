#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/lightpaths/maintenance_actions.h"
#include "control/engine/maintenance/calendar.h"
#include "control/engine/maintenance/snapshot_builder.h"
#include "control/engine/maintenance/step.h"
#include "control/engine/maintenance/usage_count.h"

namespace lightpath::engine {

// The lightpaths of a step that a restart has interrupted.
struct InterruptedStep {
  std::vector<LightpathId> members;
  bool outage = false;
};

// Takes one window at a time through its work: a snapshot for the optimiser, the optimiser's plan,
// and then one step after another. After a fault, or if a step no longer fits the network, it drops
// the rest of the plan and starts again with a new snapshot.
class WindowRunner {
 public:
  // Both must outlive the runner.
  WindowRunner(MaintenanceActions& engine, Calendar& calendar)
      : engine_(engine), calendar_(calendar) {}

  // A dry run that is under way is stopped, and scheduled again.
  void Start(Serial serial);
  // At start-up, once the devices have been read: takes up the window that was running, if any.
  InterruptedStep Resume();
  // Goes as far as it can without waiting, and tells the calendar when to call again.
  void Work();
  void RetryFailedWrite();

  std::optional<PlanJob> NextPlanJob() { return std::exchange(job_, std::nullopt); }
  void OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan);

  // As in Listener.
  void OnFault(std::string what);
  void OnDeviceRefused(NodeId node);
  void OnLightpathChanged(LightpathId id);
  // There has been a fault that Work has not yet dealt with.
  bool has_fault() const { return run_ && !run_->fault.empty(); }
  // Holds the channels of the step that is under way, if one is.
  void HoldChannels();

 private:
  enum class Phase : uint8_t {
    kWaiting,  // Until `resume_at`.
    kCopying,
    kPlanning,
    kChoosingStep,
    kStoringStep,  // The store must know of a step before it begins.
    kStepping,
  };
  struct Run {
    Serial window = 0;
    uint64_t number = 0;  // Of the count that it waits for.
    Phase phase = Phase::kWaiting;
    bool counting = false;  // It waits for the figures of its start or its end.
    Time resume_at;
    Time plan_due;
    std::string fault;  // The latest one that has not been dealt with; empty if there is none.
    int snapshots = 0;
    int outdated_plans = 0;                  // In a row, without a step being made.
    std::optional<SnapshotBuilder> builder;  // In Phase::kCopying.
    bool skipped_busy = false;               // As the last snapshot's builder said.
    std::optional<Step> step;                // In Phase::kStepping.
    Exclusions exclusions;
  };

  // One for each phase. Each returns whether the next phase can follow at once.
  bool Advance();
  bool Wait();
  bool Copy();
  bool AwaitPlan();
  bool ChooseStep();
  bool BeginStep();
  bool FollowStep();

  void PlanAgain(Time when);
  void Pause(const std::string& why);
  void OnOutdated(const absl::Status& why);
  void ExcludeNextStep();
  void RunOutOfTime();
  void Finish(WindowState verdict, std::string detail);
  void End(WindowState verdict, std::string detail);
  void CountThen(std::function<void(const NetworkFigures&)> then);
  void DropWork();
  void StoreProgress();
  Duration PlanningTime();
  template <class Edit>
  void EditPlan(Serial serial, Edit edit);

  // These need a run.
  Run& run();
  Window& window() { return calendar_[run().window]; }
  Time closes() { return calendar_.CloseOf(window()); }
  void Announce(WindowState entered, std::string detail) {
    calendar_.Announce(run().window, entered, std::move(detail));
  }
  Time now() const { return engine_.now(); }

  MaintenanceActions& engine_;
  Calendar& calendar_;
  std::optional<Run> run_;
  uint64_t last_count_ = 0;
  uint64_t last_job_ = 0;
  std::optional<PlanJob> job_;  // Not yet taken.
  // Writes of a run's progress that have not ended, and whether the last one to end failed.
  int writes_pending_ = 0;
  bool write_failed_ = false;
};

}  // namespace lightpath::engine
