#include "control/engine/maintenance/window_run.h"

#include <algorithm>
#include <utility>

#include "control/base/text.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/maintenance/calendar.h"
#include "control/engine/maintenance/snapshot_builder.h"
#include "control/engine/maintenance/step.h"

namespace lightpath::engine {
namespace {

using Phase = Run::Phase;
using std::chrono::seconds;

constexpr Duration kLongestDefaultPlanning = seconds(60);
constexpr Duration kShortestRevision = seconds(1);
// Beyond its time limit and a quarter of that again, for reading and writing.
constexpr Duration kOptimiserGrace = seconds(2);

Duration MoveTime(const Window& window) {
  return window.request.move_time.value_or(
      std::min<Duration>(seconds(1), window.request.duration / 4));
}

std::string Moves(size_t count) { return fmt::format("{} move{}", count, count == 1 ? "" : "s"); }

Time CloseOf(const State& state, const Window& window) {
  return state.maintenance.TimeAt(window.closes());
}

void Tell(State& state, WindowState entered, std::string detail) {
  Announce(state, state.maintenance.run->window, entered, std::move(detail));
}

template <class Edit>
void EditPlan(State& state, Edit edit) {
  Window& window = state.maintenance.running();
  auto plan = std::make_shared<WindowPlan>(window.plan ? *window.plan : WindowPlan());
  plan->network = state.network;
  edit(*plan);
  window.plan = std::move(plan);
  state.writes.TouchWindow(state.maintenance.run->window, PendingWrites::WindowPart::kAll,
                           state.now);
}

std::shared_ptr<const migration::HeldSpectrum> SpectrumNow(const State& state) {
  return std::make_shared<migration::HeldSpectrum>(
      migration::HeldSpectrum{state.network, state.ledger.held()});
}

// Writes the run's progress. Until then, a restart could go back to the step before, so that step's
// channels stay promised.
void Save(State& state) {
  Maintenance& maintenance = state.maintenance;
  if (maintenance.run) {
    state.writes.TouchWindow(maintenance.run->window, PendingWrites::WindowPart::kProgress,
                             state.now);
  }
  ++maintenance.saving;
  state.writes.After([&state](const absl::Status& result) {
    Maintenance& saved = state.maintenance;
    saved.unsaved = !result.ok();
    if (--saved.saving == 0 && result.ok()) RenewPromise(state);
    saved.WakeBy(state.now);
  });
}

void DropWork(State& state) {
  Maintenance& maintenance = state.maintenance;
  if (maintenance.run->phase == Phase::kPlanning) maintenance.job = {++maintenance.last_job};
  maintenance.run->draft.reset();
  maintenance.running().stepping = false;
}

// A lightpath that has gone, or has not been served as planned, may have taken a channel with it,
// or on a flexible grid any number.
void WeakenBounds(Window& window, const UsageCount& census, const Grid& grid) {
  size_t missing = window.seen_count - std::min(window.seen_count, census.seen);
  for (size_t need = static_cast<size_t>(migration::Deficit::kBackup); need < migration::kDeficits;
       ++need) {
    missing += census.usage.by_deficit[need] -
               std::min(census.usage.by_deficit[need], window.after.by_deficit[need]);
  }
  const int64_t weakened =
      window.bounds.channels - static_cast<int64_t>(missing) * (grid.flexible ? grid.channels : 1);
  window.bounds.channels =
      static_cast<int>(std::min<int64_t>(std::max<int64_t>(weakened, 1), census.usage.channels));
  if (missing > 0 || window.bounds.channel_links > census.usage.channel_links) {
    window.bounds.channel_links = 0;
  }
}

void Finish(State& state, WindowState verdict, std::string detail) {
  Maintenance& maintenance = state.maintenance;
  Window& window = maintenance.running();
  DropWork(state);
  window.paused = false;
  if (verdict != WindowState::kProposed) {
    const UsageCount census = CountUsage(state, window.seen_serial);
    WeakenBounds(window, census, state.network->grid());
    window.after = census.usage;
    if (const size_t left = census.usage[migration::Deficit::kDraining];
        left > 0 && window.draining) {
      detail += fmt::format("; {} left on drained links", left);
    }
    EditPlan(state, [&](WindowPlan& plan) { plan.after = SpectrumNow(state); });
  }
  if (verdict != WindowState::kCancelled) Tell(state, verdict, std::move(detail));
  Save(state);
  maintenance.run.reset();
  state.agenda.CapacityReturned(state.now);
}

void RunOutOfTime(State& state) {
  const Window& window = state.maintenance.running();
  Finish(state, window.tentative() ? WindowState::kFailed : WindowState::kDone,
         fmt::format("time ran out{} after {} of {} moves", window.paused ? ", in a pause," : "",
                     window.moves_made, window.plan->moves.size()));
}

// Gives up the rest of the plan, to make another at that time.
void PlanAgain(State& state, Time when) {
  Run& run = *state.maintenance.run;
  DropWork(state);
  if (run.phase >= Phase::kChoosing) Save(state);
  run.phase = Phase::kResting;
  run.resume_at = when;
}

void Pause(State& state, const std::string& why) {
  Window& window = state.maintenance.running();
  PlanAgain(state, state.now + state.settings.fault_pause);
  if (!std::exchange(window.paused, true)) Tell(state, window.state, "paused: " + why);
}

// Zero if it is too late to plan.
Duration PlanningTime(const State& state, const Run& run, const Window& window) {
  Duration time = window.request.planning_time.value_or(
      std::min(window.request.duration / 4, kLongestDefaultPlanning));
  if (window.tentative()) return time;
  // The longer a plan takes, the more happens meanwhile to outdate it.
  const Duration least = std::min(time, kShortestRevision);
  for (int i = 0; i < run.snapshots && time > least; ++i) time = std::max(time / 4, least);
  const Duration left = CloseOf(state, window) - state.now - MoveTime(window);
  return std::max(Duration::zero(), time < left ? time : left / 2);
}

void Spare(Run& run, std::span<const migration::Move> moves) {
  for (const migration::Move& move : moves) run.excluded_lightpaths.insert(move.lightpath);
}

// Each of these returns whether the next phase can follow at once.

bool Rest(State& state, Run& run, Window& window) {
  if (state.now < run.resume_at) {
    state.maintenance.WakeBy(run.resume_at);
    return false;
  }
  run.draft = BeginDraft(state, run, window);
  run.phase = Phase::kCopying;
  if (std::exchange(window.paused, false)) Tell(state, WindowState::kPlanning, "the pause is over");
  return true;
}

bool Copy(State& state, Run& run, Window& window) {
  Maintenance& maintenance = state.maintenance;
  if (!CopySome(state, window, *run.draft)) {
    maintenance.WakeBy(state.now);
    return false;
  }
  const Duration time = PlanningTime(state, run, window);
  if (time <= Duration::zero()) {
    RunOutOfTime(state);
    return false;
  }
  const std::shared_ptr<migration::Snapshot> snapshot = FinishDraft(state, run);
  snapshot->max_moves =
      window.request.max_moves - std::min(window.request.max_moves, window.moves_made);
  // A plan that is left half done may be worse than none.
  const Duration for_moves =
      window.tentative() ? window.request.duration : CloseOf(state, window) - state.now - time;
  snapshot->max_moves = std::min<size_t>(snapshot->max_moves, for_moves / UsualStepTime(state));

  window.seen_serial = state.last_serial;
  ++run.snapshots;
  run.phase = Phase::kPlanning;
  run.answer_due = state.now + time + time / 4 + kOptimiserGrace;
  maintenance.job = {++maintenance.last_job, snapshot, time, run.answer_due - state.now};
  return true;
}

bool AwaitPlan(State& state, const Run& run) {
  if (state.now < run.answer_due) {
    state.maintenance.WakeBy(run.answer_due);
  } else {
    Finish(state, WindowState::kFailed, "the optimiser did not answer in time");
  }
  return false;
}

void Outdate(State& state, Run& run, const Window& window, const absl::Status& why) {
  // The snapshot does not show every obstacle, so the same step could be planned for ever.
  if (++run.fruitless > 2) Spare(run, NextStep(window));
  PlanAgain(state, state.now);
  Tell(state, WindowState::kPlanning, "the plan is outdated: " + MessageOf(why));
}

bool Choose(State& state, Run& run, Window& window) {
  if (NextStep(window).empty() && run.passed_over) {
    PlanAgain(state, state.now + kShortestRevision);
    return true;
  }
  if (NextStep(window).empty()) {
    Finish(
        state, WindowState::kDone,
        window.moves_made == 0 ? "no allowed move would help" : Moves(window.moves_made) + " made");
    return false;
  }
  if (state.now + std::max(MoveTime(window), StepAllowance(state, window)) >
      CloseOf(state, window)) {
    RunOutOfTime(state);
    return false;
  }
  if (const absl::Status fits = CheckNextStep(state, window); !fits.ok()) {
    Outdate(state, run, window, fits);
    return true;
  }
  window.stepping = true;
  Promise(state, window);
  run.phase = Phase::kAnnouncing;
  Save(state);
  return false;
}

bool Begin(State& state, Run& run, Window& window) {
  const Maintenance& maintenance = state.maintenance;
  if (maintenance.saving > 0 || maintenance.unsaved) return false;
  if (state.reroute_unstored) {
    state.maintenance.WakeBy(state.now + Agenda::kBackgroundDelay);
    return false;
  }
  if (state.now + StepAllowance(state, window) > CloseOf(state, window)) {
    RunOutOfTime(state);
    return false;
  }
  absl::StatusOr<Step> step = BeginStep(state, window, CloseOf(state, window));
  if (!step.ok()) {
    Outdate(state, run, window, step.status());
    return true;
  }
  run.step = *std::move(step);
  run.phase = Phase::kStepping;
  return true;
}

// Returns whether the step is over.
bool Follow(State& state, Run& run, Window& window) {
  const bool halt = !run.fault.empty() || !window.IsOpen(state.maintenance.DateAt(state.now));
  const std::optional<StepOutcome> outcome = FollowStep(state, window, run.step, halt);
  if (!outcome) {
    // It may be waiting for another lightpath's removal, of which it gets no news.
    state.maintenance.WakeBy(state.now + Agenda::kBackgroundDelay);
    return false;
  }
  const std::span<const migration::Move> moves = NextStep(window);
  window.stepping = false;
  run.phase = Phase::kChoosing;
  run.excluded_nodes.insert(run.step.refusing.begin(), run.step.refusing.end());
  if (outcome->made) {
    run.fruitless = 0;
    window.moves_made += moves.size();
    std::vector<std::string> names;
    for (const migration::Move& move : moves) names.push_back(move.lightpath);
    state.events.push_back({.kind = Event::Kind::kWindowMoved,
                            .subject = window.request.name,
                            .detail = fmt::format("{} of {}: {}", window.moves_made,
                                                  window.plan->moves.size(), QuotedList(names)),
                            .window_state = window.state});
  }
  if (!outcome->smooth && !halt) {
    if (state.writes.health().ok()) Spare(run, moves);
    run.fault = fmt::format("lightpath {} could not be moved", Quoted(moves.front().lightpath));
  }
  return true;
}

bool Advance(State& state) {
  Run& run = *state.maintenance.run;
  Window& window = state.maintenance.running();
  if (run.phase == Phase::kStepping && !Follow(state, run, window)) return false;
  if (window.state == WindowState::kCancelled) {
    Finish(state, WindowState::kCancelled, "");
    return false;
  }
  if (state.now >= CloseOf(state, window)) {
    RunOutOfTime(state);
    return false;
  }
  if (const std::string fault = std::exchange(run.fault, ""); !fault.empty()) {
    if (!window.tentative()) {
      Pause(state, fault);
    } else if (run.phase == Phase::kCopying) {
      run.phase = Phase::kResting;
    }
  }
  switch (run.phase) {
    case Phase::kResting:
      return Rest(state, run, window);
    case Phase::kCopying:
      return Copy(state, run, window);
    case Phase::kPlanning:
      return AwaitPlan(state, run);
    case Phase::kChoosing:
      return Choose(state, run, window);
    default:
      return Begin(state, run, window);
  }
}

std::string Summary(const Window& window) {
  std::string text = fmt::format("{}, from {} channels to {}",
                                 Moves(window.plan->moves.size() - window.moves_made),
                                 window.before.channels, window.after.channels);
  if (const std::vector<std::string> outages = window.plan->Outages(); !outages.empty()) {
    text += ", with outages of " + QuotedList(outages);
  }
  return text;
}

}  // namespace

void TendWindows(State& state) {
  Maintenance& maintenance = state.maintenance;
  maintenance.wake = kNever;
  if (maintenance.unsaved && maintenance.saving == 0) {
    if (state.writes.health().ok()) Save(state);
    maintenance.WakeBy(state.now + seconds(1));
  }
  TurnCalendar(state);
  const bool was_running = maintenance.run.has_value();
  while (maintenance.run && Advance(state)) {
  }
  if (was_running && !maintenance.run) TurnCalendar(state);
  EvaluateUrgent(state);
}

void StartRun(State& state, Serial serial) {
  Maintenance& maintenance = state.maintenance;
  if (maintenance.run) {
    DropWork(state);
    if (!maintenance.running().finished()) {
      Tell(state, WindowState::kScheduled, "it waits for a window that is open");
    }
  }
  maintenance.run = Run{.window = serial};
  maintenance.WakeBy(state.now);
  Window& window = maintenance.running();
  window.moves_made = window.revisions = 0;
  window.before = CountUsage(state, 0).usage;
  if (!window.approved) {
    window.plan = nullptr;
    window.after = window.before;
    window.bounds = {};
    window.seen_count = 0;
  }
  EditPlan(state, [&](WindowPlan& plan) { plan.before = SpectrumNow(state); });
  if (window.approved) {
    maintenance.run->phase = Phase::kChoosing;
    maintenance.run->snapshots = 1;
  }
  Tell(state, window.approved ? WindowState::kMoving : WindowState::kPlanning, "");
}

void ResumeRun(State& state) {
  Maintenance& maintenance = state.maintenance;
  for (auto& [serial, window] : maintenance.windows) {
    if (window.state != WindowState::kPlanning && window.state != WindowState::kMoving &&
        !window.stepping)
      continue;
    if (window.tentative() || maintenance.run || !window.plan) {
      window.state = WindowState::kScheduled;
      continue;
    }
    maintenance.run = Run{.window = serial, .fault = "the daemon has restarted"};
    if (!window.stepping) continue;
    Promise(state, window);
    maintenance.run->step = ResumeStep(state, window);
    maintenance.run->phase = Phase::kStepping;
  }
}

void TakePlan(State& state, uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan) {
  Maintenance& maintenance = state.maintenance;
  if (!maintenance.run || maintenance.run->phase != Phase::kPlanning ||
      job != maintenance.last_job || maintenance.running().finished()) {
    return;
  }
  maintenance.run->phase = Phase::kChoosing;
  maintenance.WakeBy(state.now);
  if (!plan.ok()) return Finish(state, WindowState::kFailed, Printable(MessageOf(plan.status())));

  Window& window = maintenance.running();
  if (window.seen_count > 0) ++window.revisions;
  window.after = plan->after;
  window.bounds = plan->bounds;
  window.seen_count = plan->served;
  EditPlan(state, [&](WindowPlan& whole) {
    whole.moves.resize(window.moves_made);
    const uint32_t steps_made = whole.moves.empty() ? 0 : whole.moves.back().step;
    for (migration::Move& move : plan->moves) {
      move.step += steps_made;
      whole.moves.push_back(std::move(move));
    }
    whole.after = std::move(plan->spectrum);
    if (!window.tentative()) return;
    absl::btree_set<std::string> names;
    for (const migration::Move& move : whole.moves) names.insert(move.lightpath);
    whole.proposed_lightpaths.assign(names.begin(), names.end());
    whole.proposed_outages = whole.Outages();
  });
  if (window.tentative()) {
    Finish(state, WindowState::kProposed, Summary(window));
  } else {
    Tell(state, WindowState::kMoving, Summary(window));
  }
}

}  // namespace lightpath::engine
