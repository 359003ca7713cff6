#include "control/engine/maintenance/calendar.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/base/check.h"
#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/maintenance/drains.h"

namespace lightpath::engine {
namespace {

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

absl::Status CheckDrainOptions(const WindowRequest& request) {
  if (request.drain.empty() && (request.drain_only || request.move_back))
    return Invalid("a drain needs a link, a node or a risk group");
  if (request.move_back && request.repeat_every)
    return Invalid("a window that repeats cannot move_back");
  return absl::OkStatus();
}

// The first opening that has not closed by `today`.
Date NextOpening(const WindowRequest& request, Date first, Date today) {
  if (!request.repeat_every || today < first + request.duration) return first;
  return first +
         ((today - first - request.duration) / *request.repeat_every + 1) * *request.repeat_every;
}

// Whether the two can be open at one time. A dry run without a start is taken to open today.
bool MayCoincide(const Window& a, const Window& b, Date today) {
  if (a.request.repeat_every && b.request.repeat_every) return true;
  if (b.request.repeat_every) return MayCoincide(b, a, today);
  const Date b_opens = b.opens.value_or(today);
  const Date a_opens = NextOpening(a.request, a.opens.value_or(today), b_opens);
  return a_opens < b_opens + b.request.duration && b_opens < a_opens + a.request.duration;
}

}  // namespace

Window& Calendar::operator[](Serial serial) {
  const auto found = windows_.find(serial);
  LP_CHECK(found != windows_.end());
  return found->second;
}

absl::StatusOr<Serial> Calendar::Named(const std::string& name) const {
  for (const auto& [serial, window] : windows_) {
    if (window.request.name == name) return serial;
  }
  return absl::NotFoundError(fmt::format("no window is named {}", Quoted(name)));
}

bool Calendar::IsOver(Serial serial) const {
  const Window& window = windows_.at(serial);
  return window.finished() && !window.draining && running_ != serial &&
         (!window.request.repeat_every || window.state == WindowState::kCancelled);
}

void Calendar::Load(Serial serial, Window window) {
  last_serial_ = std::max(last_serial_, serial);
  windows_[serial] = std::move(window);
}

absl::Status Calendar::CheckNew(const WindowRequest& request) const {
  const State& state = engine_.state();
  LP_RETURN_IF_ERROR(CheckName("the window's name", request.name));
  LP_RETURN_IF_ERROR(CheckTimes(request, today()));
  LP_RETURN_IF_ERROR(CheckDrainOptions(request));
  LP_RETURN_IF_ERROR(Within(
      "drain", state.network->RisksNamed(request.drain, Network::Unknown::kRefuse).status()));
  for (const std::string& name : request.pinned) {
    if (state.lightpaths.Find(name) == nullptr)
      return Invalid("pinned: no lightpath is named {}", Quoted(name));
  }
  const size_t ahead =
      std::ranges::count_if(windows_, [&](const auto& entry) { return !IsOver(entry.first); });
  if (ahead >= kMaxWindows) {
    return Refuse(Reason::kOverloaded,
                  fmt::format("{} windows are not yet over, which is the limit", kMaxWindows));
  }
  return state.writes.health();
}

// FAILED_PRECONDITION for a drain_only window that would cut a node off without being confirmed.
absl::StatusOr<std::vector<std::string>> Calendar::WarningsFor(const Window& window) const {
  const WindowRequest& request = window.request;
  std::vector<std::string> warnings;
  if (request.drain.empty()) return warnings;
  if (!request.drain_only) {
    warnings.emplace_back(
        "this window may also move lightpaths that are not on its drained links; a drain moves "
        "only those that are");
  }
  std::vector<const WindowRequest*> others;
  for (const auto& [serial, other] : windows_) {
    if (&other != &window && !IsOver(serial) && !other.tentative() &&
        other.state != WindowState::kCancelled && MayCoincide(window, other, today())) {
      others.push_back(&other.request);
    }
  }
  std::string isolation = DescribeIsolation(*engine_.state().network, request, others);
  if (isolation.empty()) return warnings;
  if (request.drain_only && !request.confirm_isolation)
    return absl::FailedPreconditionError(isolation + "; confirm the isolation to go ahead");
  warnings.push_back(std::move(isolation));
  return warnings;
}

absl::StatusOr<Serial> Calendar::Add(WindowRequest request) {
  LP_RETURN_IF_ERROR(CheckNew(request));
  Window window;
  // A dry run without a start time opens when it is approved.
  if (request.start_time || !request.dry_run) {
    window.opens = NextOpening(request, request.start_time.value_or(today()), today());
  }
  window.request = std::move(request);
  LP_ASSIGN_OR_RETURN(window.warnings, WarningsFor(window));
  EraseOldest();
  const Serial serial = ++last_serial_;
  windows_[serial] = std::move(window);
  unstored_.insert(serial);
  engine_.StoreWindow(serial, PendingWrites::WindowPart::kAll);
  return serial;
}

absl::Status Calendar::Approve(Serial serial) {
  Window& window = (*this)[serial];
  if (window.state != WindowState::kProposed) {
    return absl::FailedPreconditionError(fmt::format(
        "window {} has no plan that waits for approval: it {}", Quoted(window.request.name),
        !window.request.dry_run ? "is not a dry run"
        : window.finished()     ? "is over"
                                : "is still being planned"));
  }
  LP_ASSIGN_OR_RETURN(window.warnings, WarningsFor(window));
  window.approved = true;
  if (!window.opens) window.opens = today();
  unstored_.insert(serial);
  Announce(serial, WindowState::kScheduled, "approved", engine_.caller());
  return absl::OkStatus();
}

void Calendar::WithdrawApproval(Serial serial) {
  Window& window = (*this)[serial];
  if (window.state != WindowState::kScheduled) return;
  window.approved = false;
  window.opens = window.request.start_time;
  Announce(serial, WindowState::kProposed, "its approval could not be stored");
}

void Calendar::Erase(Serial serial) {
  LP_CHECK(running_ != serial);
  windows_.erase(serial);
  engine_.StoreWindow(serial, PendingWrites::WindowPart::kAll);
}

void Calendar::EraseOldest() {
  std::vector<Serial> over;
  for (const auto& [serial, window] : windows_) {
    if (IsOver(serial)) over.push_back(serial);
  }
  for (size_t i = 0; i + kWindowsRemembered < over.size(); ++i) Erase(over[i]);
}

void Calendar::Announce(Serial serial, WindowState entered, std::string detail,
                        std::string caller) {
  Window& window = (*this)[serial];
  window.state = entered;
  window.detail = std::move(detail);
  engine_.Emit({.kind = Event::Kind::kWindowChanged,
                .subject = window.request.name,
                .detail = window.detail,
                .window_state = entered,
                .caller = std::move(caller)});
  engine_.StoreWindow(serial, PendingWrites::WindowPart::kProgress);
}

void Calendar::Advance() {
  bool drains_changed = false;
  for (auto& [serial, window] : windows_) {
    if (unstored_.contains(serial)) continue;
    if (today() >= window.closes() && running_ != serial) Close(serial, window);
    drains_changed |= UpdateDrain(window);
    if (IsOver(serial) || !window.opens) continue;
    const Date next = today() < *window.opens ? *window.opens : window.closes();
    if (next > today()) WakeBy(engine_.state().clock.WakeFor(next, engine_.now()));
  }
  if (drains_changed) ApplyDrains();
}

// Ends the present opening of a window that is not running, and schedules the next if it repeats.
void Calendar::Close(Serial serial, Window& window) {
  LP_CHECK(window.opens.has_value());
  if (window.tentative() && !window.finished()) {
    Announce(serial, WindowState::kCancelled, "it was not approved in time");
  } else if (window.state == WindowState::kScheduled) {
    Announce(serial, WindowState::kFailed,
             "it closed before it could run: the daemon was down, or another window was running");
  }
  if (window.request.repeat_every && window.state != WindowState::kCancelled) {
    window.opens = NextOpening(window.request, *window.opens, today());
    Announce(serial, WindowState::kScheduled, "last time: " + window.detail);
  }
}

// Returns whether the drain began or ended.
bool Calendar::UpdateDrain(Window& window) {
  const bool draining = window.IsOpen(today()) && !window.request.drain.empty();
  if (std::exchange(window.draining, draining) == draining) return false;
  if (draining) engine_.RerouteBookings(window);
  engine_.Emit(
      {.kind = Event::Kind::kWindowChanged,
       .subject = window.request.name,
       .detail = (draining ? "drains " : "no longer drains ") + Describe(window.request.drain),
       .window_state = window.state,
       .links = DrainedLinkNames(*engine_.state().network, window.request)});
  return true;
}

void Calendar::ApplyDrains() {
  const Network& network = *engine_.state().network;
  IdVector<LinkId, uint8_t> drained(network.link_count());
  for (const auto& [serial, window] : windows_) {
    if (!window.draining) continue;
    for (const LinkId link : LinksNamed(network, window.request.drain)) drained[link] = 1;
  }
  for (const LinkId link : network.links()) engine_.SetDrained(link, drained[link] != 0);
}

std::optional<Serial> Calendar::NextToRun() const {
  if (IsRearranging()) return std::nullopt;
  std::optional<Serial> dry_run;
  for (const auto& [serial, window] : windows_) {
    if (window.state != WindowState::kScheduled || unstored_.contains(serial)) continue;
    if (window.IsOpen(today())) return serial;
    if (window.tentative() && !dry_run) dry_run = serial;
  }
  return running_ ? std::nullopt : dry_run;
}

}  // namespace lightpath::engine
