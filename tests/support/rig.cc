#include "tests/support/rig.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "plugin/store/codec.h"
#include "plugin/wire/optimiser_message.h"

namespace lightpath {

Rig::Rig(NetworkSpec spec, engine::Settings settings, const routing::Policy& policy)
    : plant(Built(spec)), spec_(std::move(spec)), settings_(settings) {
  settings_.policy = policy;
  if (!Boot().ok()) throw std::logic_error("an empty store was refused");
  Settle();
}

absl::Status Rig::Boot() {
  engine_ = std::make_unique<engine::Engine>(Built(spec_), settings_);
  engine_->SetTime(now_);
  engine_->SetDate(today());
  LP_RETURN_IF_ERROR(store::LoadEngine(store, *engine_));
  for (const auto& [node, limits] : limits_)
    engine_->OnConnectionLimits(network().FindNode(node), limits);
  for (const Node& node : spec_.nodes) {
    if (connected(node.name)) {
      SendAlarms(node.name);
    } else {
      Disconnect(node.name);
    }
  }
  reported_.clear();
  for (const TransponderSpec& transponder : spec_.transponders) {
    if (!connected(transponder.name)) DisconnectTransponder(transponder.name);
  }
  CollectTransponders();
  return absl::OkStatus();
}

absl::Status Rig::Crash(const std::function<bool()>& lands) {
  for (const Action& action : std::exchange(actions_, {})) {
    if (action.land && lands && lands()) action.land();
  }
  story.emplace_back("crash");
  return Boot();
}

absl::Status Rig::RestartWith(NetworkSpec spec) {
  spec_ = std::move(spec);
  return Crash();
}

Rig::Pending Rig::Begin(const std::function<void(engine::Answer)>& ask) {
  auto pending = std::make_shared<Pending::element_type>();
  Step([&] {
    ask([this, pending](absl::StatusOr<engine::LightpathView> result) {
      if (*pending) violations.emplace_back("a request was answered twice");
      *pending = std::move(result);
    });
  });
  return pending;
}

Rig::Pending Rig::BeginCreate(const LightpathRequest& request, bool wait_for_light,
                              const RoutePair& given) {
  return Begin([&](engine::Answer answer) {
    engine_->Create(request, wait_for_light, given, std::move(answer));
  });
}

Rig::Pending Rig::BeginDelete(const std::string& name) {
  return Begin([&](const engine::Answer& answer) {
    engine_->Delete(name, [answer](const absl::Status& status) {
      answer(status.ok() ? absl::StatusOr<engine::LightpathView>(engine::LightpathView()) : status);
    });
  });
}

absl::StatusOr<engine::LightpathView> Rig::Await(const Pending& pending) {
  Settle();
  return pending->value_or(absl::DeadlineExceededError("there is no answer yet"));
}

absl::StatusOr<engine::LightpathView> Rig::Create(const LightpathRequest& request) {
  return Await(BeginCreate(request));
}

absl::Status Rig::Delete(const std::string& name) { return Await(BeginDelete(name)).status(); }

absl::StatusOr<engine::LightpathView> Rig::Switch(const std::string& name) {
  return Await(Begin([&](engine::Answer answer) { engine_->Switch(name, std::move(answer)); }));
}

absl::StatusOr<engine::LightpathView> Rig::Revert(const std::string& name) {
  return Await(Begin([&](engine::Answer answer) { engine_->Revert(name, std::move(answer)); }));
}

absl::StatusOr<engine::LightpathView> Rig::Reroute(const std::string& name, const Elements& avoid) {
  return Await(
      Begin([&](engine::Answer answer) { engine_->Reroute(name, avoid, std::move(answer)); }));
}

absl::StatusOr<engine::LightpathView> Rig::Command(const std::string& name, engine::Order order) {
  return Await(
      Begin([&](engine::Answer answer) { engine_->Command(name, order, std::move(answer)); }));
}

Rig::Pending Rig::BeginUpdate(const std::string& name, LightpathUpdate update) {
  // The name may have passed to another lightpath by the time of the edit.
  update.edit = [this, name, edit = std::move(update.edit)](LightpathRequest& request) {
    updated_.insert(IdentityOf(Get(name)));
    edit(request);
  };
  return Begin([&](engine::Answer answer) { engine_->Update(name, update, std::move(answer)); });
}

absl::StatusOr<engine::LightpathView> Rig::Update(const std::string& name,
                                                  std::function<void(LightpathRequest&)> edit,
                                                  bool allow_move) {
  return Await(BeginUpdate(name, {std::move(edit), allow_move}));
}

absl::Status Rig::Acknowledge(const std::string& subject) {
  return Await(Begin([&](const engine::Answer& answer) {
           engine_->Acknowledge(
               subject, "seen", [answer](const absl::StatusOr<std::vector<Alarm>>& alarms) {
                 answer(alarms.ok() ? absl::StatusOr<engine::LightpathView>(engine::LightpathView())
                                    : alarms.status());
               });
         }))
      .status();
}

absl::StatusOr<engine::Window> Rig::Await(const std::function<void(engine::WindowAnswer)>& ask) {
  auto result = std::make_shared<std::optional<absl::StatusOr<engine::Window>>>();
  ask([result](absl::StatusOr<engine::Window> window) { *result = std::move(window); });
  for (Collect(); !*result && !actions_.empty();) Deliver(0);
  return result->value_or(absl::DeadlineExceededError("there is no answer yet"));
}

absl::StatusOr<engine::Window> Rig::CreateWindow(const WindowRequest& request) {
  return Await(
      [&](engine::WindowAnswer answer) { engine_->CreateWindow(request, std::move(answer)); });
}

absl::Status Rig::Tell(const LinkStateReport& report) {
  auto result = std::make_shared<absl::Status>(absl::DeadlineExceededError("no answer yet"));
  engine_->OnReport(report, [result](absl::Status status) { *result = std::move(status); });
  Settle();
  return *result;
}

void Rig::Step(absl::FunctionRef<void()> input) {
  const int64_t before = work::Total();
  input();
  most_work = std::max(most_work, work::Total() - before);
  if (const auto then = std::exchange(after_step_, nullptr)) then();
  Collect();
}

template <class Result>
Result Rig::WorkUntil(const std::optional<Result>& answer) {
  for (int steps = 0; !answer && steps < 1'000'000; ++steps) Tick(Duration::zero());
  return answer.value();
}

template <class Result, class Request>
Result Rig::Query(Request request) {
  std::optional<Result> answer;
  Step([&] { request([&](Result result) { answer = std::move(result); }); });
  return WorkUntil(answer);
}

absl::StatusOr<engine::LightpathView> Rig::Preview(const LightpathRequest& request,
                                                   const RoutePair& given) {
  return Query<absl::StatusOr<engine::LightpathView>>(
      [&](auto answer) { engine_->Preview(request, given, answer); });
}

absl::StatusOr<std::vector<engine::Impact>> Rig::WhatIf(const Elements& failure) {
  return Query<absl::StatusOr<std::vector<engine::Impact>>>(
      [&](auto answer) { engine_->WhatIf(failure, answer); });
}

engine::NetworkView Rig::Survey() {
  return Query<absl::StatusOr<engine::NetworkView>>([&](auto answer) { engine_->Survey(answer); })
      .value();
}

std::vector<Alarm> Rig::Alarms() {
  return Query<absl::StatusOr<std::vector<Alarm>>>(
             [&](auto answer) { engine_->ListAlarms(answer); })
      .value();
}

absl::StatusOr<engine::ChangeView> Rig::PreviewUpdate(const std::string& name,
                                                      const LightpathUpdate& update) {
  return Query<absl::StatusOr<engine::ChangeView>>(
      [&](auto answer) { engine_->PreviewUpdate(name, update, answer); });
}

absl::Status Rig::Revise(NetworkSpec spec, engine::NewRisks new_risks) {
  return WorkUntil(*BeginRevise(std::move(spec), nullptr, new_risks));
}

std::shared_ptr<std::optional<absl::Status>> Rig::BeginRevise(NetworkSpec spec,
                                                              std::function<void()> adopted,
                                                              engine::NewRisks new_risks) {
  auto result = std::make_shared<std::optional<absl::Status>>();
  const auto revised = Network::Build(spec, &network());
  if (!revised.ok()) {
    *result = revised.status();
    return result;
  }
  const auto follow = [this, spec = std::move(spec), adopted = std::move(adopted)] {
    story.emplace_back("revised");
    plant.SetNetwork(engine_->network());
    for (const engine::LightpathView& view : All()) {
      for (const Route& route : view.reservation.routes)
        older_routes_.emplace(IdentityOf(view), Links(network(), route));
    }
    spec_ = spec;
    for (const Node& node : spec_.nodes) SendAlarms(node.name);
    if (adopted) adopted();
  };
  Step([&] {
    engine_->SetNetwork(
        *revised,
        [this, result, follow](const absl::Status& status) {
          *result = status;
          if (status.ok()) after_step_ = follow;
        },
        new_risks);
  });
  return result;
}

void Rig::Cut(const std::vector<std::string>& links) { SetCut(links, true); }
void Rig::Repair(const std::vector<std::string>& links) { SetCut(links, false); }

void Rig::SetCut(const std::vector<std::string>& links, bool cut) {
  if (!plant.SetCut(links, cut).ok()) throw std::logic_error("no such link");
  for (const std::string& name : links) {
    const Link& link = network().link(network().FindLink(name));
    SendAlarms(link.a);
    SendAlarms(link.b);
  }
}

void Rig::SendAlarms(const std::string& node) {
  if (!connected(node)) return;
  actions_.push_back({"alarms " + node, [this, node, dark = plant.DarkPorts(node).value()] {
                        engine_->OnAlarms(network().FindNode(node), dark);
                      }});
}

void Rig::Disconnect(const std::string& node) {
  away_.insert(node);
  actions_.push_back({"alarms " + node, [this, node] {
                        engine_->OnDeviceLost(network().FindNode(node),
                                              absl::UnavailableError("no connection"));
                      }});
}

void Rig::Reconnect(const std::string& node) {
  away_.erase(node);
  SendAlarms(node);
}

void Rig::Limit(const std::string& node, std::vector<ConnectionLimit> limits) {
  story.push_back(fmt::format("{} limits at {}", limits.size(), node));
  engine_->OnConnectionLimits(network().FindNode(node), limits_[node] = std::move(limits));
  Collect();
}

void Rig::Reboot(const std::string& node) {
  story.push_back("reboot " + node);
  plant.Wipe(node).IgnoreError();
  std::erase_if(foreign, [&](const auto& entry) { return entry.first == node; });
  if (!connected(node)) return;
  Disconnect(node);
  Reconnect(node);
}

absl::Status Rig::AddForeign(const std::string& node, const CrossConnect& cross_connect) {
  LP_RETURN_IF_ERROR(plant.Apply(node, {.add = {cross_connect}}));
  foreign.emplace(node, cross_connect.id);
  return absl::OkStatus();
}

void Rig::RemoveByHand(const std::string& node, const std::string& id) {
  story.push_back("by hand at " + node + ": -" + id);
  plant.Apply(node, {.remove_ids = {id}}).IgnoreError();
  foreign.erase({node, id});
}

void Rig::Deliver(size_t index) {
  auto chosen = actions_.begin() + static_cast<ptrdiff_t>(index);
  if (!chosen->lane.empty()) chosen = std::ranges::find(actions_, chosen->lane, &Action::lane);
  const Action action = std::move(*chosen);
  actions_.erase(chosen);
  if (action.is_input) return Step(action.run);
  action.run();
  Collect();
}

void Rig::Tick(Duration duration) {
  now_ += duration;
  engine_->SetTime(now_);
  Step([this] { engine_->Work(); });
}

void Rig::Settle(Duration duration) {
  const Time end = now_ + duration;
  Collect();
  for (int steps = 0; steps < 1'000'000; ++steps) {
    if (!actions_.empty()) {
      Deliver(0);
    } else if (const Time wake = std::min(engine_->next_wake(), next_lock_); wake <= end) {
      Tick(std::max(wake, now_) - now_);
    } else {
      Tick(end - now_);
      return;
    }
  }
  violations.emplace_back("the engine never comes to rest");
}

void Rig::Collect() {
  while (std::optional<reconciler::DeviceCall> call = engine_->NextDeviceCall()) {
    const std::string node = network().node(call->node).name;
    Action action{"calls " + node, [this, node, call] { Execute(node, call->node, *call); }};
    if (call->batch) {
      CheckStoredFirst(node, *call->batch);
      action.land = [this, node, call] { Apply(node, *call->batch).IgnoreError(); };
    }
    actions_.push_back(std::move(action));
  }
  CollectTransponders();
  if (const std::optional<engine::Write> write = engine_->NextWrite()) {
    const auto run = [this, write] {
      const bool empty = write->records.empty() && write->windows.empty() && !write->reports;
      const Fate fate = store_fate && !empty ? store_fate() : Fate::kDone;
      if (fate != Fate::kRefused && fate != Fate::kLost) Commit(*write);
      actions_.push_back({"", [this, fate] {
                            engine_->OnStored(fate == Fate::kDone
                                                  ? absl::OkStatus()
                                                  : absl::InternalError("disk full"));
                          }});
    };
    actions_.push_back({"", run, [this, write] { Commit(*write); }});
  }
  if (const std::optional<engine::PlanJob> job = engine_->NextPlanJob(); job && job->snapshot) {
    actions_.push_back({"", [this, job] { Plan(*job); }, nullptr, false});
  }
  for (Event& event : engine_->TakeEvents()) {
    story.push_back(
        fmt::format("event {} {} role {} {}", static_cast<int>(event.kind), event.subject,
                    event.active_role ? static_cast<int>(*event.active_role) : -1, event.detail));
    events.push_back(std::move(event));
  }
}

absl::StatusOr<migration::Proposal> Rig::Optimise(const migration::Snapshot& snapshot) {
  v1::Snapshot question;
  wire::Fill(question, snapshot);
  LP_ASSIGN_OR_RETURN(migration::Snapshot received, wire::SnapshotOf(question));
  planning::protection::Reoptimiser solver(std::move(received), {.work_limit = 500'000});
  LP_RETURN_IF_ERROR(solver.Run());
  const auto [best, bounds] = solver.best_known().current();
  v1::Proposal answer;
  wire::Fill(answer, solver.lightpath_index().network(), {best.moves(), bounds});
  return wire::ProposalOf(*snapshot.network, answer);
}

void Rig::Plan(const engine::PlanJob& job) {
  const std::optional<absl::StatusOr<migration::Proposal>> proposal = optimiser(*job.snapshot);
  if (!proposal) return;
  const absl::StatusOr<migration::VerifiedPlan> plan =
      proposal->ok() ? migration::VerifyProposal(*job.snapshot, **proposal) : proposal->status();
  for (const migration::Move& move : plan.ok() ? plan->moves : std::vector<migration::Move>()) {
    const auto text = [&](const Route& route) {
      return route.empty() ? "none" : LinksAndChannel(*job.snapshot->network, route);
    };
    story.push_back(fmt::format("plan {} {} kind {}: {} / {} to {} / {}", move.step, move.lightpath,
                                static_cast<int>(move.kind), text(move.from.working),
                                text(move.from.backup), text(move.to.working),
                                text(move.to.backup)));
  }
  actions_.push_back({"", [this, number = job.number, plan] { engine_->OnPlanned(number, plan); }});
}

void Rig::Commit(const engine::Write& write) {
  store.Commit(store::Encode(write)).IgnoreError();
  for (const auto& [serial, record] : write.records) {
    if (record) {
      story.push_back(fmt::format(
          "store {} {}: {} {} to {} {}, class {}, role {}{}", serial, record->request.name,
          record->request.source, record->request.source_port, record->request.destination,
          record->request.destination_port, static_cast<int>(record->request.protection),
          static_cast<int>(record->selected), record->deleted ? ", deleted" : ""));
      stored[serial] = *record;
    } else {
      stored.erase(serial);
    }
  }
}

void Rig::Execute(const std::string& node, NodeId id, const reconciler::DeviceCall& call) {
  if (network().retired(id)) return;
  Fate fate = device_fate ? device_fate(node, call) : Fate::kDone;
  if (!connected(node)) fate = Fate::kLost;
  absl::Status status = absl::DeadlineExceededError("no answer");
  if (fate == Fate::kRefused) status = absl::InternalError("switch fabric fault");

  if (!call.batch) {
    auto table = fate == Fate::kDone ? plant.Read(node) : status;
    actions_.push_back({"", [this, id, table] { engine_->OnRead(id, table); }});
    return;
  }
  const auto apply = [this, node, batch = *call.batch] { Apply(node, batch).IgnoreError(); };
  if (fate == Fate::kDone) status = Apply(node, *call.batch);
  if (fate == Fate::kUnanswered) apply();
  // Before the node's next call, as CallOrder ensures.
  if (fate == Fate::kLate) actions_.push_back({"calls " + node, apply, apply});
  actions_.push_back({"", [this, id, status] { engine_->OnApplied(id, status); }});
}

std::string IdentityOf(const engine::LightpathView& view) {
  const LightpathRequest& request = view.request;
  return fmt::format("{} {} {} {} {}", request.source, request.source_port, request.destination,
                     request.destination_port,
                     view.availability.create_time.value_or(Date()).time_since_epoch().count());
}

LightpathRequest Ask(const std::string& name, const std::string& ends, Protection protection) {
  return {name, ends.substr(0, 1), ends.substr(1, 1), protection};
}

}  // namespace lightpath
