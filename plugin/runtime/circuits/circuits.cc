#include "plugin/runtime/circuits/circuits.h"

#include <algorithm>
#include <map>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "control/base/check.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/optics/modes.h"
#include "plugin/base/process/repeater.h"
#include "plugin/runtime/circuits/circuit_message.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::runtime {

template <class Change>
std::invoke_result_t<Change, grooming::Groomer&> Circuits::RunChange(const std::string& circuit,
                                                                     Time deadline, Change change) {
  constexpr size_t kMostWaiting = 128;
  const absl::Cleanup leave = [this] { --pending_changes_; };
  if (++pending_changes_ > kMostWaiting) {
    return Refuse(
        Reason::kOverloaded,
        fmt::format("{} changes to circuits are waiting, which is the limit", kMostWaiting));
  }
  const MutexLock lock(mutex_);
  const auto must_wait = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return turn_taken_ || changing_.contains(circuit);
  };
  while (must_wait() && turn_ended_.WaitUntil(mutex_, deadline)) {
  }
  if (must_wait() || std::chrono::steady_clock::now() >= deadline) return ExpiredInQueue();
  LP_RETURN_IF_ERROR(plane_.CheckServing());
  turn_taken_ = true;
  changing_.insert(circuit);
  const absl::Cleanup end = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    turn_taken_ = false;
    changing_.erase(circuit);
    turn_ended_.NotifyAll();
  };
  return change(groomer_);
}

void Circuits::Unlocked(absl::FunctionRef<void()> call) ABSL_NO_THREAD_SAFETY_ANALYSIS {
  mutex_.Unlock();
  call();
  mutex_.Lock();
}

std::vector<absl::Status> Circuits::Concurrently(const std::vector<Call>& calls) {
  constexpr size_t kMostAtOnce = 16;
  std::vector<absl::Status> results(calls.size());
  if (calls.empty()) return results;
  LP_CHECK(std::exchange(turn_taken_, false));
  turn_ended_.NotifyAll();
  Unlocked([&] {
    std::atomic<size_t> next = 0;
    const auto call_some = [&] {
      for (size_t i = next++; i < calls.size(); i = next++) results[i] = calls[i]();
    };
    std::vector<std::jthread> helpers(std::min(calls.size(), kMostAtOnce) - 1);
    for (std::jthread& helper : helpers) helper = std::jthread(call_some);
    call_some();
  });
  while (turn_taken_) turn_ended_.Wait(mutex_);
  turn_taken_ = true;
  return results;
}

Circuits::Circuits(ControlPlane& plane, uint64_t capacity_mbps,
                   std::vector<grooming::Circuit> stored)
    : plane_(plane), groomer_(*this, capacity_mbps, std::move(stored)), tidier_(Repeat([this] {
        RunChange("", kNever, [](grooming::Groomer& groomer) {
          return groomer.Tidy();
        }).IgnoreError();
        return std::chrono::seconds(1);
      })) {}

absl::StatusOr<v1::Circuit> Circuits::Create(const v1::CreateCircuitRequest& message,
                                             Time deadline) {
  LP_RETURN_IF_ERROR(wire::CheckKnown(message));
  LP_ASSIGN_OR_RETURN(const grooming::CircuitRequest request, RequestOf(message.circuit()));
  std::vector<grooming::Leg> legs;
  if (!message.legs().empty()) {
    LP_ASSIGN_OR_RETURN(const auto present, plane_.Call(deadline, &engine::Engine::network));
    for (const v1::CreateCircuitRequest::Leg& given : message.legs()) {
      grooming::Leg& leg = legs.emplace_back();
      LP_ASSIGN_OR_RETURN(leg.carrier, CarrierOf(given));
      LP_ASSIGN_OR_RETURN(leg.routes, wire::RoutesOf(*present, given.working(), given.backup()));
    }
  }
  LP_ASSIGN_OR_RETURN(const grooming::Circuit made,
                      RunChange(request.name, deadline, [&](grooming::Groomer& groomer) {
                        return groomer.Create(request, legs);
                      }));
  LP_ASSIGN_OR_RETURN(const std::vector<v1::Circuit> described, Describe({made}, deadline));
  return described.front();
}

absl::Status Circuits::Delete(const std::string& name, Time deadline) {
  return RunChange(name, deadline,
                   [&](grooming::Groomer& groomer) { return groomer.Delete(name); });
}

absl::StatusOr<v1::Circuit> Circuits::Get(const std::string& name, Time deadline) {
  std::vector<grooming::Circuit> found;
  {
    const MutexLock lock(mutex_);
    const auto entry = groomer_.circuits().find(name);
    if (entry != groomer_.circuits().end()) found.push_back(entry->second);
  }
  LP_ASSIGN_OR_RETURN(const std::vector<v1::Circuit> described, Describe(found, deadline));
  if (described.empty()) return absl::NotFoundError("no circuit is named " + Quoted(name));
  return described.front();
}

absl::StatusOr<std::vector<v1::Circuit>> Circuits::List(const std::string& after, size_t limit,
                                                        Time deadline) {
  std::vector<grooming::Circuit> page;
  {
    const MutexLock lock(mutex_);
    const auto& all = groomer_.circuits();
    for (auto next = all.upper_bound(after); next != all.end() && page.size() < limit; ++next)
      page.push_back(next->second);
  }
  return Describe(page, deadline);
}

absl::StatusOr<std::vector<v1::Circuit>> Circuits::Describe(
    const std::vector<grooming::Circuit>& circuits, Time deadline) {
  LP_RETURN_IF_ERROR(plane_.CheckServing());
  std::map<std::string, grooming::Health> known;
  std::vector<v1::Circuit> messages;
  for (const grooming::Circuit& circuit : circuits) {
    grooming::Health worst = grooming::Health::kUp;
    for (const grooming::Carrier& carrier : circuit.carriers) {
      if (!known.contains(carrier.name)) {
        LP_ASSIGN_OR_RETURN(known[carrier.name], HealthOf(carrier.name, deadline));
      }
      worst = std::max(worst, known[carrier.name]);
    }
    Fill(messages.emplace_back(), circuit, worst);
  }
  return messages;
}

absl::StatusOr<std::shared_ptr<const Network>> Circuits::network() {
  return plane_.Call(kNever, &engine::Engine::network);
}

absl::Status Circuits::CanLight(const LightpathRequest& request) {
  absl::Status status;
  Unlocked([&] {
    status = plane_.Call(kNever, &engine::Engine::Preview, request, RoutePair()).status();
  });
  return status;
}

absl::Status Circuits::Light(const LightpathRequest& request, const RoutePair& given) {
  return plane_.Create(request, true, kNever, given).status();
}

absl::Status Circuits::TearDown(const std::string& lightpath) {
  return plane_.Call(kNever, &engine::Engine::Delete, lightpath);
}

absl::StatusOr<grooming::Health> Circuits::Check(const std::string& lightpath) {
  return HealthOf(lightpath, kNever);
}

absl::StatusOr<grooming::Health> Circuits::HealthOf(const std::string& lightpath, Time deadline) {
  const absl::StatusOr<engine::LightpathView> view =
      plane_.Call(deadline, &engine::Engine::Get, lightpath);
  if (!absl::IsNotFound(view.status())) LP_RETURN_IF_ERROR(view.status());
  if (!view.ok() || view->state != LightpathState::kUp) return grooming::Health::kDown;
  const RouteRole active = view->active.value();
  const auto verdict =
      QualityIn(*view->network, view->modes[active], view->request, view->reservation[active]);
  if (verdict && !verdict->Meets(view->request.signal.margin_db))
    return grooming::Health::kInfeasible;
  return view->exposed ? grooming::Health::kExposed : grooming::Health::kUp;
}

absl::StatusOr<std::vector<std::string>> Circuits::Carriers() {
  std::vector<std::string> names;
  LP_RETURN_IF_ERROR(plane_.ForEach(
      std::string(grooming::kCarrierPrefix),
      [&](const engine::LightpathView& view) { names.push_back(view.request.name); }));
  return names;
}

absl::Status Circuits::Keep(const grooming::CircuitWrite& write) {
  absl::Status stored;
  Unlocked([&] { stored = plane_.store().Commit(Encode(write)); });
  return stored.ok()
             ? stored
             : Refuse(Reason::kStoreFailed, "the store cannot be written: " + MessageOf(stored));
}

}  // namespace lightpath::runtime
