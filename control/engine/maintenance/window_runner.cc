#include "control/engine/maintenance/window_runner.h"

#include <algorithm>
#include <memory>
#include <span>

#include "control/base/check.h"
#include "control/base/text.h"
#include "control/engine/maintenance/drains.h"
#include "control/engine/maintenance/window_report.h"

namespace lightpath::engine {
namespace {

using std::chrono::seconds;

constexpr Duration kLongestDefaultPlanning = seconds(60);
constexpr Duration kShortestReplanning = seconds(1);
// The optimiser gets a quarter more than its time limit, and this for reading and writing.
constexpr Duration kOptimiserGrace = seconds(2);
constexpr int kOutdatedPlansBeforeExclusion = 3;

// The time kept free at the end of the window, for the last move.
Duration MoveTime(const Window& window) {
  return window.request.move_time.value_or(
      std::min<Duration>(seconds(1), window.request.duration / 4));
}

}  // namespace

WindowRunner::Run& WindowRunner::run() {
  LP_CHECK(run_.has_value());
  return *run_;
}

// A plan is shared with other threads, so an edit makes a new one.
template <class Edit>
void WindowRunner::EditPlan(Serial serial, Edit edit) {
  Window& edited = calendar_[serial];
  auto plan = std::make_shared<WindowPlan>(edited.plan ? *edited.plan : WindowPlan());
  plan->network = engine_.state().network;
  edit(*plan);
  edited.plan = std::move(plan);
  CountHits(edited);
  engine_.StoreWindow(serial, PendingWrites::WindowPart::kAll);
}

// Holds the run up until the figures are counted. `then` is not called if the run ends first.
void WindowRunner::CountThen(std::function<void(const NetworkFigures&)> then) {
  run().counting = true;
  engine_.InBackground([this, number = run().number = ++last_count_, last = window().seen_serial,
                        then = std::move(then)] {
    const NetworkFigures figures = CountFigures(engine_.state(), last);
    if (!run_ || run_->number != number) return;
    run_->counting = false;
    then(figures);
    calendar_.WakeBy(now());
  });
}

void WindowRunner::Start(Serial serial) {
  if (run_) {
    LP_CHECK(window().tentative());
    DropWork();
    if (!window().finished())
      Announce(WindowState::kScheduled, "it waits for a window that is open");
  }
  run_ = Run{.window = serial};
  calendar_.SetRunning(serial);
  calendar_.WakeBy(now());
  Window& started = window();
  started.moves_made = started.revisions = 0;
  if (started.approved) {
    // It begins with the plan of its dry run.
    run_->phase = Phase::kChoosingStep;
    run_->snapshots = 1;
  } else {
    started.plan = nullptr;
    started.before = started.after = {};
    started.bounds = {};
    started.seen_count = 0;
  }
  EditPlan(serial, [](WindowPlan&) {});
  CountThen([this](const NetworkFigures& figures) {
    window().before = figures.usage;
    if (!window().approved) window().after = figures.usage;
    EditPlan(run().window, [&](WindowPlan& plan) { plan.before = figures.spectrum; });
  });
  Announce(started.approved ? WindowState::kMoving : WindowState::kPlanning, "");
}

InterruptedStep WindowRunner::Resume() {
  InterruptedStep interrupted;
  for (const auto& [serial, stored] : calendar_.windows()) {
    const bool was_running = stored.state == WindowState::kPlanning ||
                             stored.state == WindowState::kMoving || stored.stepping;
    if (!was_running) continue;
    if (stored.tentative() || run_ || !stored.plan) {
      calendar_[serial].state = WindowState::kScheduled;
      continue;
    }
    run_ = Run{.window = serial, .fault = "the daemon has restarted"};
    calendar_.SetRunning(serial);
    if (!stored.stepping) continue;
    HoldChannels();
    const Step& step = run_->step.emplace(Step::Resume(engine_, stored));
    run_->phase = Phase::kStepping;
    interrupted.outage = step.outage();
    for (const Lightpath* member : step.Members(engine_.state())) {
      if (member != nullptr) interrupted.members.push_back(member->id);
    }
  }
  return interrupted;
}

void WindowRunner::Work() {
  while (run_ && Advance()) {
  }
}

void WindowRunner::RetryFailedWrite() {
  if (!write_failed_ || writes_pending_ > 0) return;
  if (engine_.state().writes.health().ok()) StoreProgress();
  calendar_.WakeBy(now() + seconds(1));
}

void WindowRunner::OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan) {
  if (!run_ || run_->phase != Phase::kPlanning || job != last_job_ || window().finished()) return;
  run_->phase = Phase::kChoosingStep;
  calendar_.WakeBy(now());
  if (!plan.ok()) return Finish(WindowState::kFailed, Printable(MessageOf(plan.status())));

  Window& planned = window();
  if (planned.seen_count > 0) ++planned.revisions;
  if (planned.tentative()) planned.before = plan->before;  // With its drain supposed.
  planned.after = plan->after;
  planned.bounds = plan->bounds;
  planned.seen_count = plan->served;
  EditPlan(run().window, [&](WindowPlan& whole) {
    whole.ReplaceMovesAfter(planned.moves_made, std::move(plan->moves));
    whole.after = std::move(plan->spectrum);
    if (planned.tentative()) whole.RecordProposal();
  });
  if (planned.tentative()) {
    Finish(WindowState::kProposed, DescribePlan(planned));
  } else {
    Announce(WindowState::kMoving, DescribePlan(planned));
  }
}

void WindowRunner::OnFault(std::string what) {
  if (!run_) return;
  run_->fault = std::move(what);
  calendar_.WakeBy(now());
}

void WindowRunner::OnDeviceRefused(NodeId node) {
  // Only its first refusal is a fault, so that one device cannot keep the window paused.
  if (!run_ || !run_->exclusions.nodes.insert(node).second) return;
  OnFault(fmt::format("the device of node {} has refused",
                      Quoted(engine_.state().network->node(node).name)));
}

void WindowRunner::OnLightpathChanged(LightpathId id) {
  if (run_ && run_->builder) run_->builder->OnLightpathChanged(id);
}

void WindowRunner::HoldChannels() {
  if (run_) HoldStepChannels(engine_, window());
}

bool WindowRunner::Advance() {
  if (run().phase == Phase::kStepping && !FollowStep()) return false;
  if (window().state == WindowState::kCancelled) {
    Finish(WindowState::kCancelled, "");
    return false;
  }
  if (run().counting) return false;
  if (now() >= closes()) {
    RunOutOfTime();
    return false;
  }
  if (const std::string fault = std::exchange(run().fault, ""); !fault.empty()) {
    if (!window().tentative()) {
      Pause(fault);
    } else if (run().phase == Phase::kCopying) {
      DropWork();
      run().phase = Phase::kWaiting;
    }
  }
  switch (run().phase) {
    case Phase::kWaiting:
      return Wait();
    case Phase::kCopying:
      return Copy();
    case Phase::kPlanning:
      return AwaitPlan();
    case Phase::kChoosingStep:
      return ChooseStep();
    case Phase::kStoringStep:
      return BeginStep();
    case Phase::kStepping:
      break;
  }
  return true;
}

bool WindowRunner::Wait() {
  if (now() < run().resume_at) {
    calendar_.WakeBy(run().resume_at);
    return false;
  }
  run().builder.emplace(engine_.state(), window(), run().exclusions);
  run().phase = Phase::kCopying;
  if (std::exchange(window().paused, false)) Announce(WindowState::kPlanning, "the pause is over");
  return true;
}

bool WindowRunner::Copy() {
  const State& state = engine_.state();
  std::optional<SnapshotBuilder>& builder = run().builder;
  LP_CHECK(builder.has_value());
  if (builder->IsOutdated(state)) {
    PlanAgain(now());
    return true;
  }
  if (!builder->CopySome(state, window())) {
    calendar_.WakeBy(now());
    return false;
  }
  const Duration time = PlanningTime();
  if (time <= Duration::zero()) {
    RunOutOfTime();
    return false;
  }
  const std::shared_ptr<migration::Snapshot> snapshot = builder->Finish();
  run().skipped_busy = builder->skipped_busy();
  builder.reset();

  // A plan that is left half done may be worse than none, so it gets only the moves that fit.
  const WindowRequest& request = window().request;
  const Duration for_moves = window().tentative() ? request.duration : closes() - now() - time;
  snapshot->max_moves =
      std::min<size_t>(request.max_moves - std::min(request.max_moves, window().moves_made),
                       for_moves / UsualStepTime(state));

  window().seen_serial = state.lightpaths.last_serial();
  ++run().snapshots;
  run().phase = Phase::kPlanning;
  run().plan_due = now() + time + time / 4 + kOptimiserGrace;
  job_ = {++last_job_, snapshot, time, run().plan_due - now()};
  return true;
}

// Zero if it is too late to plan.
Duration WindowRunner::PlanningTime() {
  const WindowRequest& request = window().request;
  Duration time =
      request.planning_time.value_or(std::min(request.duration / 4, kLongestDefaultPlanning));
  if (window().tentative()) return time;
  // Each new plan gets a quarter of the time of the last. The longer a plan takes, the more happens
  // meanwhile to outdate it.
  const Duration least = std::min(time, kShortestReplanning);
  for (int i = 0; i < run().snapshots && time > least; ++i) time = std::max(time / 4, least);
  const Duration left = closes() - now() - MoveTime(window());
  return std::max(Duration::zero(), time < left ? time : left / 2);
}

bool WindowRunner::AwaitPlan() {
  if (now() < run().plan_due) {
    calendar_.WakeBy(run().plan_due);
  } else {
    Finish(WindowState::kFailed, "the optimiser did not answer in time");
  }
  return false;
}

bool WindowRunner::ChooseStep() {
  if (NextStep(window()).empty()) {
    if (run().skipped_busy) {
      PlanAgain(now() + kShortestReplanning);
      return true;
    }
    Finish(WindowState::kDone, DescribeResult(window()));
    return false;
  }
  if (now() + std::max(MoveTime(window()), StepAllowance(engine_.state(), window())) > closes()) {
    RunOutOfTime();
    return false;
  }
  if (const absl::Status fits = CheckNextStep(engine_, window()); !fits.ok()) {
    OnOutdated(fits);
    return true;
  }
  window().stepping = true;
  HoldChannels();
  run().phase = Phase::kStoringStep;
  StoreProgress();
  return false;
}

bool WindowRunner::BeginStep() {
  if (writes_pending_ > 0 || write_failed_) return false;
  if (now() + StepAllowance(engine_.state(), window()) > closes()) {
    RunOutOfTime();
    return false;
  }
  absl::StatusOr<Step> step = Step::Begin(engine_, window(), closes());
  if (!step.ok()) {
    OnOutdated(step.status());
    return true;
  }
  run().step = *std::move(step);
  run().phase = Phase::kStepping;
  return true;
}

bool WindowRunner::FollowStep() {
  std::optional<Step>& step = run().step;
  LP_CHECK(step.has_value());
  const bool halt = has_fault() || !window().IsOpen(calendar_.today());
  const std::optional<Step::Outcome> outcome = step->Follow(engine_, window(), halt);
  if (!outcome) {
    // The step may be waiting for the removal of another lightpath's cross-connect, and would get
    // no news of that, so it polls.
    calendar_.WakeBy(now() + Agenda::kBackgroundDelay);
    return false;
  }
  run().exclusions.nodes.insert(step->refusing_nodes().begin(), step->refusing_nodes().end());
  step.reset();
  run().phase = Phase::kChoosingStep;
  window().stepping = false;

  const std::span<const migration::Move> moves = NextStep(window());
  if (outcome->trouble && !halt) {
    if (engine_.state().writes.health().ok()) ExcludeNextStep();
    run().fault = fmt::format("lightpath {} could not be moved", Quoted(moves.front().lightpath));
  }
  if (outcome->made) {
    run().outdated_plans = 0;
    window().moves_made += moves.size();
    engine_.Emit(MovedEvent(window(), moves));
  }
  return true;
}

// Gives up the rest of the plan, to make another at that time.
void WindowRunner::PlanAgain(Time when) {
  DropWork();
  if (run().phase >= Phase::kChoosingStep) StoreProgress();
  run().phase = Phase::kWaiting;
  run().resume_at = when;
}

void WindowRunner::Pause(const std::string& why) {
  PlanAgain(now() + engine_.state().settings.fault_pause);
  if (!std::exchange(window().paused, true)) Announce(window().state, "paused: " + why);
}

void WindowRunner::OnOutdated(const absl::Status& why) {
  // A snapshot does not show every obstacle, so the same step could be planned for ever.
  if (++run().outdated_plans >= kOutdatedPlansBeforeExclusion) ExcludeNextStep();
  PlanAgain(now());
  Announce(WindowState::kPlanning, "the plan is outdated: " + MessageOf(why));
}

void WindowRunner::ExcludeNextStep() {
  for (const migration::Move& move : NextStep(window())) {
    run().exclusions.lightpaths.insert(move.lightpath);
  }
}

void WindowRunner::RunOutOfTime() {
  Finish(window().tentative() ? WindowState::kFailed : WindowState::kDone,
         DescribeTimeOut(window()));
}

void WindowRunner::Finish(WindowState verdict, std::string detail) {
  DropWork();
  window().paused = false;
  if (verdict == WindowState::kProposed) return End(verdict, std::move(detail));
  const auto record = [this, serial = run().window](const NetworkFigures& figures) {
    RecordFinalFigures(figures, calendar_[serial]);
    calendar_[serial].stranded =
        StrandedBy(engine_.state(), calendar_[serial], PlannedMoves::kIgnore);
    EditPlan(serial, [&](WindowPlan& plan) { plan.after = figures.spectrum; });
  };
  if (verdict == WindowState::kCancelled) {
    // A cancelled window is over at once, and never runs again. Its figures follow.
    engine_.InBackground([this, record, serial = run().window, last = window().seen_serial] {
      const NetworkFigures figures = CountFigures(engine_.state(), last);
      if (calendar_.windows().contains(serial)) record(figures);
    });
    return End(verdict, "");
  }
  run().phase = Phase::kWaiting;
  CountThen([this, record, verdict, detail = std::move(detail)](const NetworkFigures& figures) {
    record(figures);
    const size_t left = window().draining ? window().after[migration::Deficit::kDraining] : 0;
    End(verdict, left > 0 ? fmt::format("{}; {} left on drained links", detail, left) : detail);
  });
}

void WindowRunner::End(WindowState verdict, std::string detail) {
  if (verdict != WindowState::kCancelled) Announce(verdict, std::move(detail));
  StoreProgress();
  run_.reset();
  calendar_.SetRunning(std::nullopt);
  engine_.OnCapacityReturned();
}

// Stops the copying, the optimiser, or a step that has not begun.
void WindowRunner::DropWork() {
  LP_CHECK(run().phase != Phase::kStepping);
  if (run().phase == Phase::kPlanning) job_ = {++last_job_};
  if (run().builder) engine_.InBackground(run().builder->Discard());
  run().builder.reset();
  window().stepping = false;
}

// Until the progress is stored, a restart could go back to the step before. So the channels of
// earlier steps are released only then.
void WindowRunner::StoreProgress() {
  if (run_) engine_.StoreWindow(run_->window, PendingWrites::WindowPart::kProgress);
  ++writes_pending_;
  engine_.AfterStore([this](const absl::Status& result) {
    write_failed_ = !result.ok();
    if (--writes_pending_ == 0 && result.ok()) {
      engine_.ReleaseChannels();
      HoldChannels();
    }
    calendar_.WakeBy(now());
  });
}

}  // namespace lightpath::engine
