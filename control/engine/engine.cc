#include "control/engine/engine.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/alarms.h"
#include "control/engine/lightpaths/changes.h"
#include "control/engine/lightpaths/commands.h"
#include "control/engine/lightpaths/fault_handling.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/maintenance_actions.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/restoration.h"
#include "control/engine/lightpaths/review.h"
#include "control/engine/lightpaths/standby.h"
#include "control/engine/lightpaths/survey.h"
#include "control/engine/lightpaths/transponder_news.h"
#include "control/engine/lightpaths/views.h"
#include "control/engine/lightpaths/what_if.h"
#include "control/engine/maintenance/maintenance.h"
#include "control/engine/model/state.h"
#include "control/engine/restart/records.h"
#include "control/engine/restart/resync.h"
#include "control/engine/restart/revision.h"

namespace lightpath::engine {

using Lane = Jobs::Lane;

struct Engine::Parts {
  Parts(std::shared_ptr<const Network> network, const Settings& settings)
      : actions(&state), maintenance(actions), state(std::move(network), settings, maintenance) {}

  Time StartDeadline() const {
    return state.startup.Deadline(state.device_count(), state.health.any_down());
  }

  void BeginActing() {
    state.jobs.RestartOthers();  // A revision would not see the lightpaths that are recovered.
    state.health.Restart(state.now);
    ForgetRepairedCuts(state);
    const InterruptedStep step = maintenance.Resume();
    Resynchronise(state, step.members, step.outage);
    state.startup.BeginActing();
    state.sessions.AllowWrites();
    state.transponder_sessions.AllowWrites();
    maintenance.Start();
    state.agenda.OnCapacityReturned(state.now);
    EvaluateAll(state);
    EvaluateUrgent(state);
    ForgetClearedAlarms(state);
  }

  // For a node or a transponder.
  template <class DeviceId>
  void OnDeviceNews(DeviceId device, absl::FunctionRef<void()> news) {
    TrackReachability(state, device, news);
    if (state.startup.all_devices_heard() && !state.startup.acting()) BeginActing();
    EvaluateUrgent(state);
  }

  // A request has its first slice at once, and most need no more.
  template <class Result, class Run>
  void Serve(Lane lane, Caller<Result> caller, Run run) {
    state.jobs.Serve(lane, std::move(caller), std::move(run));
    RunSlice(lane);
  }

  void Make(Change change, LightpathCaller caller) {
    Serve(Lane::kChanges, std::move(caller),
          [this, change = std::move(change)](const Answer& answer) {
            MakeChange(state, change, answer);
          });
  }

  void Try(Change change, Caller<absl::StatusOr<ChangeView>> caller) {
    Serve(Lane::kDryRuns, std::move(caller),
          [this, change = std::move(change)](const auto& answer) {
            answer(PreviewChange(state, change));
          });
  }

  void RunSlice(Lane lane) {
    state.jobs.RunSlice(lane, state.agenda.restoration_first());
    EvaluateUrgent(state);
  }

  // Windows and jobs take turns.
  void WorkInBackground() {
    Jobs& jobs = state.jobs;
    if (state.agenda.restoration_first() && !jobs.busy(Lane::kRestoration))
      jobs.Add(Lane::kRestoration, [this] { RestoreNewlyStranded(state); });
    if (state.agenda.retry_at() <= state.now && !jobs.busy(Lane::kRetries))
      jobs.Add(Lane::kRetries, [this] { RetryStranded(state); });
    if (state.agenda.review_at() <= state.now && !jobs.busy(Lane::kReview))
      jobs.Add(Lane::kReview, [this] { ReviewAll(state); });
    const bool restoration_first = state.agenda.restoration_first();
    window_ran_last = maintenance.next_wake() <= state.now && !restoration_first &&
                      !(window_ran_last && jobs.any());
    if (window_ran_last) {
      maintenance.Work();
    } else {
      jobs.RunNext(restoration_first);
    }
  }

  MaintenanceActions actions;
  Maintenance maintenance;
  State state;
  Contradictions contradictions;  // Found by Load, and reported by Start.
  bool window_ran_last = false;
};

Engine::Engine(std::shared_ptr<const Network> network, const Settings& settings)
    : parts_(std::make_unique<Parts>(std::move(network), settings)) {}

Engine::~Engine() = default;

void Engine::Load(Serial serial, Record record) {
  const std::string name = record.request.name;
  const absl::Status loaded = engine::Load(parts_->state, serial, std::move(record));
  if (!loaded.ok()) parts_->contradictions.Add(name, loaded);
}

void Engine::Load(Serial serial, Window window) {
  parts_->maintenance.Load(serial, std::move(window));
}

void Engine::Load(AcknowledgedAlarm acknowledged) {
  const auto key = std::pair(acknowledged.kind, acknowledged.subject);
  parts_->state.acknowledged[key] = std::move(acknowledged);
}

void Engine::Load(CutDates cuts) { parts_->state.cuts = std::move(cuts); }

absl::Status Engine::Start(const std::vector<LinkStateReport>& reports) {
  State& state = parts_->state;
  Contradictions contradictions = std::exchange(parts_->contradictions, {});
  for (const Lightpath& lightpath : state.lightpaths.all()) {
    if (!contradictions.any_by_itself())
      contradictions.AddConflicts(state, state.ledger, lightpath);
  }
  LP_RETURN_IF_ERROR(contradictions.status());
  for (const Lightpath& lightpath : state.lightpaths.all()) {
    ForEachNewRisk(state, state.ledger, lightpath,
                   [&](LightpathId id, RouteRole, const std::string&) {
                     state.lightpaths[id].may_have_new_risk = true;
                   });
  }
  state.lightpaths.RetakePorts();
  PresumeExtraTraffic(state);
  for (const LinkStateReport& report : reports) {
    LP_ASSIGN_OR_RETURN(const auto links, state.health.Apply(report, Network::Unknown::kSkip));
    UpdateLinks(state, links);
  }
  return absl::OkStatus();
}

std::vector<std::string> Engine::AtNewRisk() const {
  const State& state = parts_->state;
  std::vector<std::string> names;
  for (const auto& [name, id] : state.lightpaths.names()) {
    if (!NewRiskOf(state, state.lightpaths[id]).empty()) names.push_back(name);
  }
  return names;
}

bool Engine::all_devices_heard() const { return parts_->state.startup.all_devices_heard(); }

void Engine::SetTime(Time now, Duration waited) {
  parts_->state.now = now;
  parts_->state.input_arrived = now - waited;
  parts_->state.jobs.SetCaller("");
}

void Engine::SetDate(Date today) { parts_->state.clock.Set(today, parts_->state.now); }

void Engine::SetCaller(std::string name) { parts_->state.jobs.SetCaller(std::move(name)); }

Time Engine::next_wake() const {
  const State& state = parts_->state;
  if (state.jobs.any() || state.agenda.restoration_first()) return state.now;
  const Time devices = std::min(state.sessions.next_wake(), state.transponder_sessions.next_wake());
  if (!state.startup.acting()) return std::min(devices, parts_->StartDeadline());
  return std::min({devices, state.writes.next_wake(), state.agenda.next_timer(),
                   state.health.next_steady(), state.agenda.retry_at(), state.agenda.review_at(),
                   parts_->maintenance.next_wake(),
                   state.clock.WakeFor(state.bookings.next(), state.now)});
}

void Engine::Work() {
  State& state = parts_->state;
  if (!state.startup.acting()) {
    if (parts_->StartDeadline() <= state.now) parts_->BeginActing();
    state.jobs.RunNext(false);
  } else if (state.agenda.next_timer() <= state.now) {
    state.agenda.ExpireTimers(state.now);
  } else if (const std::optional<LinkId> link = state.health.PopSteady(state.now)) {
    UpdateLinks(state, {&*link, 1});
  } else if (state.bookings.next() <= state.today() && !state.agenda.restoration_first()) {
    RunBooking(state);
  } else {
    parts_->WorkInBackground();
  }
  EvaluateUrgent(state);
}

void Engine::Create(LightpathRequest request, bool wait_for_light, RoutePair given,
                    LightpathCaller caller) {
  parts_->Serve(Lane::kChanges, std::move(caller),
                [&state = parts_->state, request = std::move(request), given = std::move(given),
                 wait_for_light](const Answer& answer) {
                  engine::Create(state, request, given, wait_for_light, answer);
                });
}

void Engine::Preview(LightpathRequest request, RoutePair given, LightpathCaller caller) {
  parts_->Serve(Lane::kDryRuns, std::move(caller),
                [&state = parts_->state, request = std::move(request), given = std::move(given)](
                    const Answer& answer) { answer(engine::Preview(state, request, given)); });
}

void Engine::Delete(const std::string& name, const Done& done) {
  engine::Delete(parts_->state, name, done);
}

void Engine::Switch(const std::string& name, Answer answer) {
  Command(name, Order::kManualSwitch, std::move(answer));
}

void Engine::Revert(const std::string& name, Answer answer) {
  Command(name, Order::kRevert, std::move(answer));
}

void Engine::Command(const std::string& name, Order order, Answer answer) {
  Obey(parts_->state, name, order, std::move(answer));
  EvaluateUrgent(parts_->state);
}

void Engine::Reroute(std::string name, Elements avoid, LightpathCaller caller) {
  parts_->Make({.name = std::move(name), .avoid = std::move(avoid)}, std::move(caller));
}

void Engine::Update(std::string name, LightpathUpdate update, LightpathCaller caller) {
  parts_->Make({.name = std::move(name), .update = std::move(update)}, std::move(caller));
}

void Engine::PreviewReroute(std::string name, Elements avoid,
                            Caller<absl::StatusOr<ChangeView>> caller) {
  parts_->Try({.name = std::move(name), .avoid = std::move(avoid)}, std::move(caller));
}

void Engine::PreviewUpdate(std::string name, LightpathUpdate update,
                           Caller<absl::StatusOr<ChangeView>> caller) {
  parts_->Try({.name = std::move(name), .update = std::move(update)}, std::move(caller));
}

void Engine::ListAlarms(AlarmCaller caller) {
  parts_->Serve(Lane::kViews, std::move(caller), [&state = parts_->state](const auto& answer) {
    answer(engine::ListAlarms(state));
  });
}

void Engine::Acknowledge(std::string subject, std::string note, AlarmCaller caller) {
  parts_->Serve(Lane::kViews, std::move(caller),
                [&state = parts_->state, subject = std::move(subject), note = std::move(note)](
                    const auto& answer) { engine::Acknowledge(state, subject, note, answer); });
}

std::vector<std::string> Engine::OverruledRepairs(const Elements& repaired) const {
  return engine::OverruledRepairs(parts_->state, repaired);
}

void Engine::OnReport(const LinkStateReport& report, Done done) {
  State& state = parts_->state;
  const auto links = state.health.Apply(report, Network::Unknown::kRefuse);
  if (!links.ok()) {
    done(links.status());
    return;
  }
  UpdateLinks(state, *links);
  EvaluateUrgent(state);
  state.writes.TouchReports(state.now);
  state.writes.After(std::move(done));
}

void Engine::SetNetwork(std::shared_ptr<const Network> network, Done done, NewRisks new_risks) {
  parts_->Serve(Lane::kChanges, Caller<absl::Status>(std::move(done)),
                [&state = parts_->state, network = std::move(network),
                 new_risks](const Done& answer) { Revise(state, network, new_risks, answer); });
}

const std::shared_ptr<const Network>& Engine::network() const { return parts_->state.network; }

absl::StatusOr<LightpathView> Engine::Get(const std::string& name) const {
  const State& state = parts_->state;
  LP_ASSIGN_OR_RETURN(const LightpathId id, state.lightpaths.Named(name));
  return ViewOf(state, state.lightpaths[id]);
}

Page Engine::List(const std::string& after, size_t limit, const LightpathFilter& filter) const {
  return engine::List(parts_->state, after, limit, filter);
}

void Engine::Survey(Caller<absl::StatusOr<NetworkView>> caller) {
  parts_->Serve(Lane::kViews, std::move(caller),
                [&state = parts_->state](const auto& answer) { answer(SurveyOf(state)); });
}

LightpathCounts Engine::Count() const { return parts_->state.lightpaths.counts(); }

void Engine::WhatIf(Elements failure, Caller<absl::StatusOr<std::vector<Impact>>> caller) {
  parts_->Serve(Lane::kWhatIf, std::move(caller),
                [&state = parts_->state, failure = std::move(failure)](const auto& answer) {
                  answer(engine::WhatIf(state, failure));
                });
}

void Engine::CreateWindow(WindowRequest request, WindowAnswer answer) {
  parts_->maintenance.Create(std::move(request), std::move(answer));
}

void Engine::ApproveWindow(const std::string& name, WindowAnswer answer) {
  parts_->maintenance.Approve(name, std::move(answer));
}

void Engine::CancelWindow(const std::string& name, WindowAnswer answer) {
  parts_->maintenance.Cancel(name, std::move(answer));
  parts_->RunSlice(Lane::kViews);  // So that the answer has the final figures, on a small network.
}

void Engine::DeleteWindow(const std::string& name, Done done) {
  parts_->maintenance.Delete(name, std::move(done));
}

absl::StatusOr<Window> Engine::GetWindow(const std::string& name) const {
  return parts_->maintenance.Get(name);
}

std::vector<Window> Engine::ListWindows() const { return parts_->maintenance.List(); }

std::optional<PlanJob> Engine::NextPlanJob() { return parts_->maintenance.NextPlanJob(); }

void Engine::OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan) {
  parts_->maintenance.OnPlanned(job, std::move(plan));
}

std::optional<reconciler::DeviceCall> Engine::NextDeviceCall() {
  return parts_->state.sessions.NextCall(parts_->state.now);
}

void Engine::OnAlarms(NodeId node, const std::vector<std::string>& dark_ports) {
  State& state = parts_->state;
  state.sessions.OnConnected(node, state.now);
  UpdateLinks(state, state.health.SetAlarms(node, dark_ports));
  EvaluateUrgent(state);
}

void Engine::OnConnectionLimits(NodeId node, const std::vector<ConnectionLimit>& limits) {
  engine::OnConnectionLimits(parts_->state, node, limits);
  EvaluateUrgent(parts_->state);
}

void Engine::OnDisagreement(NodeId node, const std::string& what) {
  parts_->state.Emit(Event::Kind::kDeviceDisagrees, network()->node(node).name, what);
}

void Engine::OnDeviceLost(NodeId node, const absl::Status& why) {
  parts_->OnDeviceNews(node, [&] { parts_->state.sessions.OnLost(node, why); });
}

void Engine::OnRead(NodeId node, absl::StatusOr<std::vector<CrossConnect>> table) {
  parts_->OnDeviceNews(node, [&] { OnDeviceRead(parts_->state, node, std::move(table)); });
}

void Engine::OnApplied(NodeId node, const absl::Status& result) {
  parts_->OnDeviceNews(node, [&] { OnBatchApplied(parts_->state, node, result); });
}

std::optional<reconciler::TransponderCall> Engine::NextTransponderCall() {
  return parts_->state.transponder_sessions.NextCall(parts_->state.now);
}

void Engine::OnReceivers(TransponderId id, const std::vector<Receiver>& receivers) {
  State& state = parts_->state;
  if (state.network->retired(id)) return;
  state.transponder_sessions.OnConnected(id, state.now);
  state.lasers.OnReceivers(id, receivers, state.now);
  EvaluateUrgent(state);
}

void Engine::OnTransponderLost(TransponderId id, const absl::Status& why) {
  parts_->OnDeviceNews(id, [&] { parts_->state.transponder_sessions.OnLost(id, why); });
}

void Engine::OnTuningsRead(TransponderId id, absl::StatusOr<std::vector<Tuning>> tunings) {
  parts_->OnDeviceNews(id, [&] { engine::OnTuningsRead(parts_->state, id, std::move(tunings)); });
}

void Engine::OnTuned(TransponderId id, const absl::Status& result) {
  parts_->OnDeviceNews(id, [&] { engine::OnTuned(parts_->state, id, result); });
}

bool Engine::HasUnsentAdditions(NodeId node) const {
  return parts_->state.reconciler.HasUnsentAdditions(node);
}

bool Engine::ListStandby(size_t& cursor, StandbyLists& lists) const {
  return engine::ListStandby(parts_->state, cursor, lists);
}

std::optional<Write> Engine::NextWrite() {
  State& state = parts_->state;
  const PendingWrites::Changes* changes =
      state.startup.acting() ? state.writes.Begin(state.now) : nullptr;
  if (changes == nullptr) return std::nullopt;
  Write write;
  write.records.reserve(changes->lightpaths.size());
  for (const auto& [serial, id] : changes->lightpaths) {
    const Lightpath* lightpath = id.valid() ? state.lightpaths.Find(id) : nullptr;
    const bool exists = lightpath != nullptr && lightpath->serial == serial;
    write.records.emplace_back(serial,
                               exists ? std::optional(RecordOf(state, *lightpath)) : std::nullopt);
  }
  for (const auto& [serial, part] : changes->windows) {
    write.windows.push_back(
        {serial, parts_->maintenance.RecordOf(serial), part == PendingWrites::WindowPart::kAll});
  }
  if (changes->reports) {
    write.reports = state.health.Reports();
    write.cuts = state.cuts;
    for (const auto& [key, acknowledged] : state.acknowledged)
      write.acknowledged.push_back(acknowledged);
  }
  return write;
}

void Engine::OnStored(const absl::Status& result) {
  State& state = parts_->state;
  if (result.ok() != state.writes.health().ok()) {
    state.Emit(result.ok() ? Event::Kind::kStoreRecovered : Event::Kind::kStoreFailed, "",
               MessageOf(result));
    // Waiting requests were not tried again while nothing could be stored.
    if (result.ok()) state.agenda.OnCapacityReturned(state.now);
  }
  state.writes.End(result, state.now);
  EvaluateUrgent(state);
}

void Engine::Flush(Done done) { parts_->state.writes.After(std::move(done)); }

std::vector<Event> Engine::TakeEvents() {
  State& state = parts_->state;
  // No alarm clears without an event.
  if (!state.events.empty() && state.startup.acting()) ForgetClearedAlarms(state);
  return std::exchange(state.events, {});
}

}  // namespace lightpath::engine
