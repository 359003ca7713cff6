#include "control/engine/maintenance/maintenance.h"

#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/maintenance/drains.h"
#include "control/engine/maintenance/usage_count.h"

namespace lightpath::engine {

void Maintenance::Start() {
  AdvanceCalendar();
  calendar_.WakeBy(engine_.now());
}

void Maintenance::Create(WindowRequest request, WindowAnswer answer) {
  if (const absl::StatusOr<Serial> existing = calendar_.Named(request.name); existing.ok()) {
    if (calendar_[*existing].request == request) {
      return AnswerOnceStored(*existing, std::move(answer));
    }
    return answer(absl::AlreadyExistsError(fmt::format(
        "window {} exists, and was made by a different request", Quoted(request.name))));
  }
  const absl::StatusOr<Serial> added = calendar_.Add(std::move(request));
  if (!added.ok()) return answer(added.status());
  AnswerOnceStored(*added, std::move(answer),
                   [this, serial = *added, caller = engine_.caller()](bool ok) {
                     if (!ok) {
                       calendar_.Erase(serial);
                     } else if (calendar_[serial].state == WindowState::kScheduled) {
                       calendar_.Announce(serial, WindowState::kScheduled, "", caller);
                     }
                   });
}

void Maintenance::Approve(const std::string& name, WindowAnswer answer) {
  const absl::StatusOr<Serial> found = calendar_.Named(name);
  if (!found.ok()) return answer(found.status());
  if (const absl::Status& store = engine_.state().writes.health(); !store.ok())
    return answer(store);
  if (calendar_[*found].approved) return AnswerOnceStored(*found, std::move(answer));
  if (const absl::Status approved = calendar_.Approve(*found); !approved.ok()) {
    return answer(approved);
  }
  AnswerOnceStored(*found, std::move(answer), [this, serial = *found](bool ok) {
    if (!ok) calendar_.WithdrawApproval(serial);
  });
}

void Maintenance::Cancel(const std::string& name, WindowAnswer answer) {
  const absl::StatusOr<Serial> serial = calendar_.Named(name);
  if (!serial.ok()) return answer(serial.status());
  if (calendar_[*serial].state != WindowState::kCancelled) {
    if (calendar_.IsOver(*serial)) {
      return answer(absl::FailedPreconditionError(fmt::format("window {} is over", Quoted(name))));
    }
    // Stopping does not wait for the store.
    calendar_.Announce(*serial, WindowState::kCancelled, "it was cancelled", engine_.caller());
    Work();
  }
  AnswerOnceStored(*serial, std::move(answer));
}

void Maintenance::Delete(const std::string& name, Done done) {
  const absl::StatusOr<Serial> serial = calendar_.Named(name);
  if (!serial.ok()) return done(serial.status());
  if (const absl::Status& store = engine_.state().writes.health(); !store.ok()) return done(store);
  if (!calendar_.IsOver(*serial)) {
    return done(absl::FailedPreconditionError(
        fmt::format("window {} is not over; cancel it first", Quoted(name))));
  }
  calendar_.Erase(*serial);
  engine_.AfterStore(std::move(done));
}

absl::StatusOr<Window> Maintenance::Get(const std::string& name) const {
  LP_ASSIGN_OR_RETURN(const Serial serial, calendar_.Named(name));
  return ViewOf(calendar_.windows().at(serial));
}

std::vector<Window> Maintenance::List() const {
  std::vector<Window> windows;
  for (const auto& [serial, window] : calendar_.windows()) windows.push_back(ViewOf(window));
  return windows;
}

void Maintenance::Work() {
  calendar_.ClearWake();
  runner_.RetryFailedWrite();
  AdvanceCalendar();
  const bool was_running = IsRunning();
  runner_.Work();
  if (was_running && !IsRunning()) AdvanceCalendar();
  move_back_.Work();
  engine_.Evaluate();
}

std::optional<Window> Maintenance::RecordOf(Serial serial) const {
  const auto found = calendar_.windows().find(serial);
  if (found == calendar_.windows().end()) return std::nullopt;
  return found->second;
}

void Maintenance::OnNetworkChanged() {
  OnFault(fmt::format("the network {} has changed", Quoted(engine_.state().network->name())));
  calendar_.ApplyDrains();
  runner_.HoldChannels();
}

absl::Status Maintenance::CheckMayUpdate(const std::string& name, bool renames) const {
  for (const auto& [serial, window] : calendar_.windows()) {
    if (window.stepping &&
        std::ranges::count(NextStep(window), name, &migration::Move::lightpath) > 0) {
      return Refuse(Reason::kInterrupted, fmt::format("window {} is moving lightpath {}",
                                                      Quoted(window.request.name), Quoted(name)));
    }
    if (!renames || (calendar_.IsOver(serial) && !window.has_moves_to_undo())) continue;
    if (std::ranges::count(window.request.pinned, name) > 0 ||
        (window.plan &&
         std::ranges::count(window.plan->moves, name, &migration::Move::lightpath) > 0)) {
      return absl::FailedPreconditionError(fmt::format(
          "window {} pins or moves lightpath {} by its name; rename it once that is over",
          Quoted(window.request.name), Quoted(name)));
    }
  }
  return absl::OkStatus();
}

void Maintenance::AdvanceCalendar() {
  calendar_.Advance();
  if (const std::optional<Serial> next = calendar_.NextToRun()) runner_.Start(*next);
}

// While a window drains, what it says of the lightpaths on drained links is of this moment.
Window Maintenance::ViewOf(Window window) const {
  if (window.draining) window.after[migration::Deficit::kDraining] = CountDraining(engine_.state());
  if (window.draining || !window.finished()) {
    window.stranded =
        StrandedBy(engine_.state(), window,
                   window.finished() ? PlannedMoves::kIgnore : PlannedMoves::kSuppose);
  }
  return window;
}

void Maintenance::AnswerOnceStored(Serial serial, WindowAnswer answer,
                                   std::function<void(bool ok)> on_stored) {
  engine_.AfterStore([this, serial, answer = std::move(answer),
                      on_stored = std::move(on_stored)](const absl::Status& result) {
    if (on_stored) {
      calendar_.OnStored(serial);
      if (calendar_.windows().contains(serial)) on_stored(result.ok());
    }
    AdvanceCalendar();
    if (!result.ok()) {
      answer(result);
    } else if (calendar_.windows().contains(serial)) {
      answer(ViewOf(calendar_[serial]));
    } else {
      answer(Refuse(Reason::kInterrupted, "the window was deleted meanwhile"));
    }
  });
}

}  // namespace lightpath::engine
