#include "control/engine/maintenance/calendar.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/fault_handling.h"
#include "control/engine/maintenance/snapshot_builder.h"
#include "control/engine/maintenance/window_run.h"

namespace lightpath::engine {
namespace {

// How soon a step of the wall clock is noticed.
constexpr Duration kCalendarCheck = std::chrono::seconds(10);

bool IsRunning(const Maintenance& maintenance, Serial serial) {
  return maintenance.run && maintenance.run->window == serial;
}

bool IsOver(const Maintenance& maintenance, Serial serial) {
  const Window& window = maintenance.windows.at(serial);
  return window.finished() && !window.draining && !IsRunning(maintenance, serial) &&
         (!window.request.repeat_every || window.state == WindowState::kCancelled);
}

absl::Status CheckTimes(const WindowRequest& request, Date today) {
  if (request.duration <= Duration::zero()) return Invalid("duration must be more than 0");
  if (request.repeat_every && *request.repeat_every < request.duration) {
    return Invalid("repeat_every is shorter than the duration");
  }
  if (request.repeat_every && *request.repeat_every < std::chrono::seconds(1)) {
    return Invalid("repeat_every must be at least 1s");
  }
  if (request.repeat_every && request.dry_run) {
    return Invalid("a dry run cannot repeat, since an approval is for one plan");
  }
  if (request.planning_time && *request.planning_time <= Duration::zero()) {
    return Invalid("planning_time must be more than 0; leave it out for the default");
  }
  if (request.planning_time && !request.dry_run && *request.planning_time >= request.duration) {
    return Invalid("planning_time leaves no time to move; make it shorter than the duration");
  }
  if (request.move_time && *request.move_time >= request.duration) {
    return Invalid("move_time must be shorter than the duration");
  }
  if (request.start_time && !request.repeat_every &&
      *request.start_time + request.duration <= today) {
    return Invalid("the window would have closed already");
  }
  return absl::OkStatus();
}

absl::Status CheckNew(const State& state, const WindowRequest& request) {
  const Maintenance& maintenance = state.maintenance;
  LP_RETURN_IF_ERROR(CheckName("the window's name", request.name));
  LP_RETURN_IF_ERROR(CheckTimes(request, maintenance.DateAt(state.now)));
  LP_RETURN_IF_ERROR(Within(
      "drain", state.network->RisksNamed(request.drain, Network::Unknown::kRefuse).status()));
  for (const std::string& name : request.pinned) {
    if (state.Find(name) == nullptr)
      return Invalid("pinned: no lightpath is named {}", Quoted(name));
  }
  const size_t ahead = std::ranges::count_if(
      maintenance.windows, [&](const auto& entry) { return !IsOver(maintenance, entry.first); });
  if (ahead >= kMaxWindows) {
    return Refuse(Reason::kOverloaded,
                  fmt::format("{} windows are not yet over, which is the limit", kMaxWindows));
  }
  return state.writes.health();
}

void Forget(State& state, Serial serial) {
  state.maintenance.windows.erase(serial);
  state.writes.TouchWindow(serial, PendingWrites::WindowPart::kAll, state.now);
}

void ForgetOldest(State& state) {
  std::vector<Serial> over;
  for (const auto& [serial, window] : state.maintenance.windows) {
    if (IsOver(state.maintenance, serial)) over.push_back(serial);
  }
  for (size_t i = 0; i + kWindowsRemembered < over.size(); ++i) Forget(state, over[i]);
}

// Answers with the window as it is once all so far is stored. `settle` runs before that, unless the
// window has gone meanwhile.
void AnswerOnceStored(State& state, Serial serial, WindowAnswer answer,
                      std::function<void(bool stored)> settle = nullptr) {
  state.writes.After([&state, serial, answer = std::move(answer),
                      settle = std::move(settle)](const absl::Status& result) {
    const auto& windows = state.maintenance.windows;
    if (settle) state.maintenance.unstored.erase(serial);
    if (settle && windows.contains(serial)) settle(result.ok());
    TurnCalendar(state);
    if (!result.ok()) {
      answer(result);
    } else if (windows.contains(serial)) {
      answer(ViewOf(state, windows.at(serial)));
    } else {
      answer(Refuse(Reason::kInterrupted, "the window was deleted meanwhile"));
    }
  });
}

// The first opening that has not closed by then.
Date NextOpening(const WindowRequest& request, Date first, Date today) {
  if (!request.repeat_every || today < first + request.duration) return first;
  return first +
         ((today - first - request.duration) / *request.repeat_every + 1) * *request.repeat_every;
}

// What follows from the end of an opening, for a window that is not running.
void Close(State& state, Serial serial, Window& window, Date today) {
  if (window.tentative() && !window.finished()) {
    Announce(state, serial, WindowState::kCancelled, "it was not approved in time");
  } else if (window.state == WindowState::kScheduled) {
    Announce(state, serial, WindowState::kFailed,
             "it closed before it could run: the daemon was down, or another window was running");
  }
  if (window.request.repeat_every && window.state != WindowState::kCancelled) {
    window.opens = NextOpening(window.request, *window.opens, today);
    Announce(state, serial, WindowState::kScheduled, "last time: " + window.detail);
  }
}

// Returns whether the drain began or ended.
bool UpdateDrain(State& state, Window& window, Date today) {
  const bool draining = window.IsOpen(today) && !window.request.drain.empty();
  if (std::exchange(window.draining, draining) == draining) return false;
  state.events.push_back(
      {.kind = Event::Kind::kWindowChanged,
       .subject = window.request.name,
       .detail = (draining ? "drains " : "no longer drains ") + Describe(window.request.drain),
       .window_state = window.state});
  return true;
}

// A window that is open goes before a dry run, and otherwise the older one goes first.
void PickRun(State& state, Date today) {
  Maintenance& maintenance = state.maintenance;
  if (maintenance.busy()) return;
  std::optional<Serial> dry_run;
  for (const auto& [serial, window] : maintenance.windows) {
    if (window.state != WindowState::kScheduled || maintenance.unstored.contains(serial)) continue;
    if (window.IsOpen(today)) {
      StartRun(state, serial);
      return;
    }
    if (window.tentative() && !dry_run) dry_run = serial;
  }
  if (dry_run && !maintenance.run) StartRun(state, *dry_run);
}

}  // namespace

std::vector<std::string> WindowPlan::Outages() const {
  absl::btree_set<std::string> names;
  for (const migration::Move& move : moves) {
    if (move.kind == migration::Move::Kind::kOutage) names.insert(move.lightpath);
  }
  return {names.begin(), names.end()};
}

absl::StatusOr<Serial> WindowNamed(const State& state, const std::string& name) {
  for (const auto& [serial, window] : state.maintenance.windows) {
    if (window.request.name == name) return serial;
  }
  return absl::NotFoundError(fmt::format("no window is named {}", Quoted(name)));
}

Window ViewOf(const State& state, Window window) {
  if (window.draining)
    window.after[migration::Deficit::kDraining] =
        CountUsage(state, 0).usage[migration::Deficit::kDraining];
  return window;
}

void CreateWindow(State& state, WindowRequest request, WindowAnswer answer) {
  Maintenance& maintenance = state.maintenance;
  if (const absl::StatusOr<Serial> existing = WindowNamed(state, request.name); existing.ok()) {
    if (maintenance.windows.at(*existing).request == request) {
      AnswerOnceStored(state, *existing, std::move(answer));
    } else {
      answer(absl::AlreadyExistsError(fmt::format(
          "window {} exists, and was made by a different request", Quoted(request.name))));
    }
    return;
  }
  if (absl::Status checked = CheckNew(state, request); !checked.ok()) {
    answer(std::move(checked));
    return;
  }
  ForgetOldest(state);
  const Serial serial = ++maintenance.last_serial;
  const Date today = maintenance.DateAt(state.now);
  Window& window = maintenance.windows[serial];
  if (request.start_time || !request.dry_run) {
    window.opens = NextOpening(request, request.start_time.value_or(today), today);
  }
  window.request = std::move(request);
  maintenance.unstored.insert(serial);
  state.writes.TouchWindow(serial, PendingWrites::WindowPart::kAll, state.now);
  AnswerOnceStored(state, serial, std::move(answer), [&state, serial](bool stored) {
    if (!stored) return Forget(state, serial);
    const Window& made = state.maintenance.windows.at(serial);
    if (made.state == WindowState::kScheduled) Announce(state, serial, made.state, "");
  });
}

void ApproveWindow(State& state, const std::string& name, WindowAnswer answer) {
  const absl::StatusOr<Serial> found = WindowNamed(state, name);
  if (!found.ok() || !state.writes.health().ok()) {
    answer(found.ok() ? state.writes.health() : found.status());
    return;
  }
  const Serial serial = *found;
  Window& window = state.maintenance.windows.at(serial);
  if (window.approved) return AnswerOnceStored(state, serial, std::move(answer));
  if (window.state != WindowState::kProposed) {
    answer(absl::FailedPreconditionError(
        fmt::format("window {} has no plan that waits for approval: it {}", Quoted(name),
                    !window.request.dry_run ? "is not a dry run"
                    : window.finished()     ? "is over"
                                            : "is still being planned")));
    return;
  }
  window.approved = true;
  if (!window.opens) window.opens = state.maintenance.DateAt(state.now);
  state.maintenance.unstored.insert(serial);
  Announce(state, serial, WindowState::kScheduled, "approved");
  AnswerOnceStored(state, serial, std::move(answer), [&state, serial](bool stored) {
    Window& unapproved = state.maintenance.windows.at(serial);
    if (stored || unapproved.state != WindowState::kScheduled) return;
    unapproved.approved = false;
    unapproved.opens = unapproved.request.start_time;
    Announce(state, serial, WindowState::kProposed, "its approval could not be stored");
  });
}

void CancelWindow(State& state, const std::string& name, WindowAnswer answer) {
  const absl::StatusOr<Serial> serial = WindowNamed(state, name);
  if (!serial.ok()) return answer(serial.status());
  if (state.maintenance.windows.at(*serial).state != WindowState::kCancelled) {
    if (IsOver(state.maintenance, *serial)) {
      return answer(absl::FailedPreconditionError(fmt::format("window {} is over", Quoted(name))));
    }
    // Stopping does not wait for the store.
    Announce(state, *serial, WindowState::kCancelled, "it was cancelled");
    TendWindows(state);
  }
  AnswerOnceStored(state, *serial, std::move(answer));
}

void DeleteWindow(State& state, const std::string& name, Done done) {
  const absl::StatusOr<Serial> serial = WindowNamed(state, name);
  if (!serial.ok() || !state.writes.health().ok()) {
    done(serial.ok() ? state.writes.health() : serial.status());
  } else if (!IsOver(state.maintenance, *serial)) {
    done(absl::FailedPreconditionError(
        fmt::format("window {} is not over; cancel it first", Quoted(name))));
  } else {
    Forget(state, *serial);
    state.writes.After(std::move(done));
  }
}

void TurnCalendar(State& state) {
  Maintenance& maintenance = state.maintenance;
  const Date today = maintenance.DateAt(state.now);
  bool drains_changed = false;
  for (auto& [serial, window] : maintenance.windows) {
    if (maintenance.unstored.contains(serial)) continue;
    if (today >= window.closes() && !IsRunning(maintenance, serial)) {
      Close(state, serial, window, today);
    }
    drains_changed |= UpdateDrain(state, window, today);
    if (IsOver(maintenance, serial) || !window.opens) continue;
    const Date next = today < *window.opens ? *window.opens : window.closes();
    if (next > today)
      maintenance.WakeBy(std::min(maintenance.TimeAt(next), state.now + kCalendarCheck));
  }
  if (drains_changed) ApplyDrains(state);
  PickRun(state, today);
}

void ApplyDrains(State& state) {
  IdVector<LinkId, uint8_t> drained(state.network->link_count());
  for (const auto& [serial, window] : state.maintenance.windows) {
    if (!window.draining) continue;
    for (const LinkId link : LinksNamed(*state.network, window.request.drain)) drained[link] = 1;
  }
  for (const LinkId link : state.network->links()) {
    const bool now = drained[link] != 0;
    if (std::exchange(state.conditions.restrictions[link].drained, now) == now) continue;
    WakeHolders(state, link);
    if (!now) Reopened(state);
  }
}

void Announce(State& state, Serial serial, WindowState entered, std::string detail) {
  Window& window = state.maintenance.windows.at(serial);
  window.state = entered;
  window.detail = std::move(detail);
  state.events.push_back({.kind = Event::Kind::kWindowChanged,
                          .subject = window.request.name,
                          .detail = window.detail,
                          .window_state = entered});
  state.writes.TouchWindow(serial, PendingWrites::WindowPart::kProgress, state.now);
}

}  // namespace lightpath::engine
