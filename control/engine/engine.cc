#include "control/engine/engine.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/commands.h"
#include "control/engine/lightpaths/fault_handling.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/restoration.h"
#include "control/engine/lightpaths/what_if.h"
#include "control/engine/maintenance/calendar.h"
#include "control/engine/maintenance/window_run.h"
#include "control/engine/model/state.h"
#include "control/engine/restart/records.h"
#include "control/engine/restart/resync.h"
#include "control/engine/restart/revision.h"

namespace lightpath::engine {
namespace {

void BecomeReady(State& state) {
  state.health.Restart(state.now);
  AdoptLight(state);
  state.acting = true;
  state.sessions.AllowWrites();
  TurnCalendar(state);
  state.maintenance.WakeBy(state.now);
  state.agenda.CapacityReturned(state.now);
  EvaluateAll(state);
}

void OnDeviceNews(State& state, NodeId node, absl::FunctionRef<void()> news) {
  TrackContact(state, node, news);
  if (state.all_devices_heard && !state.acting) BecomeReady(state);
  EvaluateUrgent(state);
}

}  // namespace

Engine::Engine(std::shared_ptr<const Network> network, const Settings& settings)
    : state_(std::make_unique<State>(std::move(network), settings)),
      contradictions_(std::make_unique<Contradictions>()) {}

Engine::~Engine() = default;

void Engine::Load(Serial serial, Record record) {
  const std::string name = record.request.name;
  const absl::Status loaded = engine::Load(*state_, serial, std::move(record));
  if (!loaded.ok()) contradictions_->Add(name, loaded);
}

void Engine::Load(Serial serial, Window window) {
  state_->maintenance.last_serial = std::max(state_->maintenance.last_serial, serial);
  state_->maintenance.windows[serial] = std::move(window);
}

absl::Status Engine::Start(const std::vector<LinkStateReport>& reports) {
  contradictions_->AddConflicts(*state_, state_->ledger);
  LP_RETURN_IF_ERROR(contradictions_->status());
  state_->RetakePorts();
  for (const LinkStateReport& report : reports) {
    LP_ASSIGN_OR_RETURN(const auto links, state_->health.Apply(report, Network::Unknown::kSkip));
    UpdateLinks(*state_, links);
  }
  return absl::OkStatus();
}

bool Engine::all_devices_heard() const { return state_->all_devices_heard; }

void Engine::SetTime(Time now) { state_->now = now; }

void Engine::SetDate(Date today) {
  state_->maintenance.date_at_zero = today - state_->now.time_since_epoch();
}

Time Engine::next_wake() const {
  const State& state = *state_;
  if (!state.acting) return std::min(state.sessions.next_wake(), StartDeadline(state));
  return std::min({state.sessions.next_wake(), state.writes.next_wake(), state.agenda.timers.next(),
                   state.agenda.restore_at, state.agenda.review_at, state.maintenance.wake});
}

void Engine::Work() {
  State& state = *state_;
  if (!state.acting) {
    if (StartDeadline(state) <= state.now) BecomeReady(state);
    EvaluateUrgent(state);
  } else if (state.agenda.timers.next() <= state.now) {
    while (const auto id = state.agenda.timers.PopDue(state.now)) state.agenda.urgent.Add(*id);
    EvaluateUrgent(state);
  } else if (state.agenda.restore_at <= state.now) {
    RestoreStranded(state);
  } else if (state.maintenance.wake <= state.now) {
    TendWindows(state);
  } else if (state.agenda.review_at <= state.now) {
    ReviewSome(state);
  }
}

void Engine::Create(LightpathRequest request, bool wait_for_light, Answer answer,
                    const RoutePair& given) {
  engine::Create(*state_, std::move(request), given, wait_for_light, std::move(answer));
}

absl::StatusOr<LightpathView> Engine::Preview(LightpathRequest request, const RoutePair& given) {
  return engine::Preview(*state_, std::move(request), given);
}

void Engine::Delete(const std::string& name, const Done& done) {
  engine::Delete(*state_, name, done);
}

void Engine::Switch(const std::string& name, Answer answer) {
  OrderMove(*state_, name, RouteRole::kBackup, std::move(answer));
  EvaluateUrgent(*state_);
}

void Engine::Revert(const std::string& name, Answer answer) {
  OrderMove(*state_, name, RouteRole::kWorking, std::move(answer));
  EvaluateUrgent(*state_);
}

void Engine::Reroute(const std::string& name, const Elements& avoid, Answer answer) {
  engine::Reroute(*state_, name, avoid, std::move(answer));
  EvaluateUrgent(*state_);
}

void Engine::OnReport(const LinkStateReport& report, Done done) {
  const auto links = state_->health.Apply(report, Network::Unknown::kRefuse);
  if (!links.ok()) {
    done(links.status());
    return;
  }
  UpdateLinks(*state_, *links);
  EvaluateUrgent(*state_);
  state_->writes.TouchReports();
  state_->writes.After(std::move(done));
}

absl::Status Engine::SetNetwork(std::shared_ptr<const Network> network) {
  LP_RETURN_IF_ERROR(Revise(*state_, std::move(network)));
  EvaluateUrgent(*state_);
  return absl::OkStatus();
}

const std::shared_ptr<const Network>& Engine::network() const { return state_->network; }

absl::StatusOr<LightpathView> Engine::Get(const std::string& name) const {
  LP_ASSIGN_OR_RETURN(const Lightpath* lightpath, state_->Named(name));
  return ViewOf(*state_, *lightpath);
}

Page Engine::List(const std::string& after, size_t limit, bool exposed_only) const {
  Page page;
  auto next = state_->names.upper_bound(after);
  for (size_t seen = 0; seen < limit && next != state_->names.end(); ++seen, ++next) {
    const Lightpath& lightpath = *state_->Find(next->second);
    if (exposed_only && !IsExposed(*state_, lightpath)) continue;
    page.lightpaths.push_back(ViewOf(*state_, lightpath));
  }
  if (next != state_->names.end()) page.resume_after = std::prev(next)->first;
  return page;
}

NetworkView Engine::Survey() const { return SurveyOf(*state_); }

// By what has been told of each, which takes no look at their routes.
LightpathCounts Engine::Count() const {
  LightpathCounts tally;
  for (const auto& lightpath : state_->lightpaths) {
    if (!lightpath || state_->Find(lightpath->request.name) != lightpath.get()) continue;
    const Lightpath::Reported told = lightpath->reported.value_or(Lightpath::Reported());
    const LightpathState state = StateOf(*state_, *lightpath, told.active);
    ++tally.by_state[static_cast<size_t>(state)];
    if (state != LightpathState::kUp) continue;
    tally.exposed += told.exposed ? 1 : 0;
    tally.diverted += told.active != RouteRole::kWorking ? 1 : 0;
  }
  return tally;
}

absl::StatusOr<std::vector<Impact>> Engine::WhatIf(const Elements& failure) {
  LP_ASSIGN_OR_RETURN(const auto risks,
                      state_->network->RisksNamed(failure, Network::Unknown::kRefuse));
  return engine::WhatIf(*state_, risks);
}

void Engine::CreateWindow(WindowRequest request, WindowAnswer answer) {
  engine::CreateWindow(*state_, std::move(request), std::move(answer));
}

void Engine::ApproveWindow(const std::string& name, WindowAnswer answer) {
  engine::ApproveWindow(*state_, name, std::move(answer));
}

void Engine::CancelWindow(const std::string& name, WindowAnswer answer) {
  engine::CancelWindow(*state_, name, std::move(answer));
}

void Engine::DeleteWindow(const std::string& name, Done done) {
  engine::DeleteWindow(*state_, name, std::move(done));
}

absl::StatusOr<Window> Engine::GetWindow(const std::string& name) const {
  LP_ASSIGN_OR_RETURN(const Serial serial, WindowNamed(*state_, name));
  return ViewOf(*state_, state_->maintenance.windows.at(serial));
}

std::vector<Window> Engine::ListWindows() const {
  std::vector<Window> windows;
  for (const auto& [serial, window] : state_->maintenance.windows)
    windows.push_back(ViewOf(*state_, window));
  return windows;
}

std::optional<PlanJob> Engine::NextPlanJob() { return std::exchange(state_->maintenance.job, {}); }

void Engine::OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan) {
  TakePlan(*state_, job, std::move(plan));
}

std::optional<reconciler::DeviceCall> Engine::NextDeviceCall() {
  return state_->sessions.NextCall(state_->now);
}

void Engine::OnAlarms(NodeId node, const std::vector<std::string>& dark_ports) {
  state_->sessions.OnConnected(node, state_->now);
  UpdateLinks(*state_, state_->health.SetAlarms(node, dark_ports));
  EvaluateUrgent(*state_);
}

void Engine::OnDisagreement(NodeId node, const std::string& what) {
  state_->Emit(Event::Kind::kDeviceDisagrees, state_->network->node(node).name, what);
}

void Engine::OnDeviceLost(NodeId node, const absl::Status& why) {
  OnDeviceNews(*state_, node, [&] { state_->sessions.OnLost(node, why); });
}

void Engine::OnRead(NodeId node, absl::StatusOr<std::vector<CrossConnect>> table) {
  OnDeviceNews(*state_, node, [&] { TakeReading(*state_, node, std::move(table)); });
}

void Engine::OnApplied(NodeId node, const absl::Status& result) {
  OnDeviceNews(*state_, node, [&] { TakeOutcome(*state_, node, result); });
}

std::optional<Write> Engine::NextWrite() {
  const PendingWrites::Changes* changes =
      state_->acting ? state_->writes.Begin(state_->now) : nullptr;
  if (changes == nullptr) return std::nullopt;
  Write write;
  write.records.reserve(changes->lightpaths.size());
  for (const auto& [serial, id] : changes->lightpaths) {
    const Lightpath* lightpath = id.valid() ? state_->Find(id) : nullptr;
    const bool exists = lightpath != nullptr && lightpath->serial == serial;
    write.records.emplace_back(
        serial, exists ? std::optional(RecordOf(*state_, *lightpath)) : std::nullopt);
  }
  for (const auto& [serial, part] : changes->windows) {
    const auto found = state_->maintenance.windows.find(serial);
    const bool exists = found != state_->maintenance.windows.end();
    write.windows.push_back({serial, exists ? std::optional(found->second) : std::nullopt,
                             part == PendingWrites::WindowPart::kAll});
  }
  if (changes->reports) write.reports = state_->health.Reports();
  return write;
}

void Engine::OnStored(const absl::Status& result) {
  if (result.ok() != state_->writes.health().ok()) {
    state_->Emit(result.ok() ? Event::Kind::kStoreRecovered : Event::Kind::kStoreFailed, "",
                 MessageOf(result));
    // Those that wait for room were passed over while nothing could be stored.
    if (result.ok()) state_->agenda.CapacityReturned(state_->now);
  }
  state_->writes.End(result, state_->now);
  EvaluateUrgent(*state_);
}

void Engine::Flush(Done done) { state_->writes.After(std::move(done)); }

std::vector<Event> Engine::TakeEvents() { return std::exchange(state_->events, {}); }

}  // namespace lightpath::engine
