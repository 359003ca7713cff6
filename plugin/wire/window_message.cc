#include "plugin/wire/window_message.h"

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/wire/lightpath_message.h"
#include "plugin/wire/survey_message.h"

namespace lightpath::wire {
namespace {

static_assert(static_cast<int>(WindowState::kProposed) == v1::Window::PROPOSED);
static_assert(static_cast<int>(WindowGoal::kFewestMoves) + 1 == v1::Window::FEWEST_MOVES);
static_assert(static_cast<int>(migration::Move::Kind::kOutage) == v1::Move::OUTAGE);

migration::Usage UsageOf(const v1::Usage& message, uint32_t channels) {
  migration::Usage usage{static_cast<int>(channels), static_cast<int64_t>(message.channel_links()),
                         static_cast<int64_t>(message.spare_channel_links())};
  usage[migration::Deficit::kSignal] = message.down();
  usage[migration::Deficit::kDraining] = message.undrained();
  usage[migration::Deficit::kBackup] = message.unprotected();
  usage[migration::Deficit::kRoutes] = message.waiting();
  return usage;
}

void Fill(v1::Window& message, const WindowRequest& request) {
  message.set_name(request.name);
  if (request.start_time) *message.mutable_start_time() = MessageOf(*request.start_time);
  *message.mutable_duration() = MessageOf(request.duration);
  if (request.repeat_every) *message.mutable_repeat_every() = MessageOf(*request.repeat_every);
  message.set_goal(GoalMessage(request.goal));
  message.set_dry_run(request.dry_run);
  if (!request.drain.empty()) wire::Fill(*message.mutable_drain(), request.drain);
  message.mutable_pinned()->Assign(request.pinned.begin(), request.pinned.end());
  if (request.max_moves != kAnyMoves) message.set_max_moves(request.max_moves);
  message.set_allow_outages(request.allow_outages);
  if (request.planning_time) *message.mutable_planning_time() = MessageOf(*request.planning_time);
  if (request.move_time) *message.mutable_move_time() = MessageOf(*request.move_time);
  message.set_drain_only(request.drain_only);
  message.set_move_back(request.move_back);
  message.set_confirm_isolation(request.confirm_isolation);
}

}  // namespace

absl::StatusOr<WindowGoal> WindowGoalOf(v1::Window::Goal goal) {
  if (!v1::Window::Goal_IsValid(goal)) return Invalid("goal {} is unknown", static_cast<int>(goal));
  return goal == v1::Window::GOAL_UNSPECIFIED ? WindowGoal::kPack
                                              : static_cast<WindowGoal>(goal - 1);
}

v1::Window::Goal GoalMessage(WindowGoal goal) {
  return static_cast<v1::Window::Goal>(static_cast<int>(goal) + 1);
}

absl::StatusOr<WindowRequest> RequestOf(const v1::Window& message) {
  LP_RETURN_IF_ERROR(CheckKnown(message));
  LP_RETURN_IF_ERROR(CheckKnown(message.drain()));
  WindowRequest request{.name = message.name(),
                        .dry_run = message.dry_run(),
                        .drain = ElementsOf(message.drain()),
                        .pinned = {message.pinned().begin(), message.pinned().end()},
                        .max_moves = message.has_max_moves() ? message.max_moves() : kAnyMoves,
                        .allow_outages = message.allow_outages(),
                        .drain_only = message.drain_only(),
                        .move_back = message.move_back(),
                        .confirm_isolation = message.confirm_isolation()};
  LP_ASSIGN_OR_RETURN(request.goal, WindowGoalOf(message.goal()));
  LP_RETURN_IF_ERROR(
      ReadDate("start_time", message.has_start_time(), message.start_time(), request.start_time));
  std::optional<Duration> duration;
  LP_RETURN_IF_ERROR(ReadDuration("duration", true, message.duration(), duration));
  request.duration = *duration;
  LP_RETURN_IF_ERROR(ReadDuration("repeat_every", message.has_repeat_every(),
                                  message.repeat_every(), request.repeat_every));
  LP_RETURN_IF_ERROR(ReadDuration("planning_time", message.has_planning_time(),
                                  message.planning_time(), request.planning_time));
  LP_RETURN_IF_ERROR(
      ReadDuration("move_time", message.has_move_time(), message.move_time(), request.move_time));
  return request;
}

absl::StatusOr<engine::Window> WindowOf(const v1::Window& message) {
  if (message.state() < v1::Window::SCHEDULED || message.state() > v1::Window::PROPOSED) {
    return Invalid("state {} is unknown", static_cast<int>(message.state()));
  }
  engine::Window window{.state = static_cast<WindowState>(message.state()),
                        .detail = message.detail(),
                        .moves_made = message.moves_made(),
                        .revisions = message.revisions(),
                        .before = UsageOf(message.before(), message.channels_before()),
                        .after = UsageOf(message.after(), message.channels_after()),
                        .bounds = {static_cast<int>(message.channels_lower_bound()),
                                   static_cast<int64_t>(message.channel_links_lower_bound())},
                        .stranded = {message.stranded().begin(), message.stranded().end()},
                        .hits = message.hits(),
                        .bystanders = message.bystanders(),
                        .warnings = {message.warnings().begin(), message.warnings().end()},
                        .moved_back = message.moved_back()};
  LP_ASSIGN_OR_RETURN(window.request, RequestOf(message));
  if (message.has_open_time()) {
    LP_ASSIGN_OR_RETURN(window.opens, DateOf(message.open_time()));
  }
  return window;
}

void Fill(v1::Window& message, const engine::Window& window) {
  Fill(message, window.request);
  message.set_state(static_cast<v1::Window::State>(window.state));
  message.set_detail(window.detail);
  if (window.opens) *message.mutable_open_time() = MessageOf(*window.opens);
  message.set_draining(window.draining);
  message.set_paused(window.paused);
  message.mutable_stranded()->Assign(window.stranded.begin(), window.stranded.end());
  message.mutable_warnings()->Assign(window.warnings.begin(), window.warnings.end());
  if (!window.plan) return;
  message.set_channels_before(window.before.channels);
  message.set_channels_after(window.after.channels);
  message.set_channels_lower_bound(window.bounds.channels);
  message.set_channel_links_lower_bound(window.bounds.channel_links);
  message.set_moves_made(window.moves_made);
  message.set_moves_planned(window.plan->moves.size());
  message.set_revisions(window.revisions);
  message.set_hits(window.hits);
  message.set_bystanders(window.bystanders);
  message.set_moved_back(window.moved_back);
  Fill(*message.mutable_before(), window.before);
  Fill(*message.mutable_after(), window.after);
}

void Fill(v1::Usage& message, const migration::Usage& usage) {
  message.set_channel_links(usage.channel_links);
  message.set_spare_channel_links(usage.spare_channel_links);
  message.set_down(usage[migration::Deficit::kSignal]);
  message.set_undrained(usage[migration::Deficit::kDraining]);
  message.set_unprotected(usage[migration::Deficit::kBackup]);
  message.set_waiting(usage[migration::Deficit::kRoutes]);
}

absl::StatusOr<migration::Move> MoveOf(const Network& network, const v1::Move& message) {
  migration::Move move{.step = message.step(), .lightpath = message.lightpath()};
  LP_ASSIGN_OR_RETURN(move.to, RoutesOf(network, message.working(), message.backup()));
  LP_ASSIGN_OR_RETURN(move.from, RoutesOf(network, message.old_working(), message.old_backup()));
  return move;
}

void Fill(v1::Move& message, const Network& network, const migration::Move& move) {
  message.set_step(move.step);
  message.set_lightpath(move.lightpath);
  message.set_kind(static_cast<v1::Move::Kind>(move.kind));
  message.set_parking(move.parking);
  if (!move.from.working.empty()) Fill(*message.mutable_old_working(), network, move.from.working);
  if (!move.from.backup.empty()) Fill(*message.mutable_old_backup(), network, move.from.backup);
  if (!move.to.working.empty()) Fill(*message.mutable_working(), network, move.to.working);
  if (!move.to.backup.empty()) Fill(*message.mutable_backup(), network, move.to.backup);
}

void Fill(v1::WindowSpectrum& message, const engine::WindowPlan& plan) {
  for (const auto& [spectrum, links] : {std::pair(plan.before.get(), message.mutable_before()),
                                        std::pair(plan.after.get(), message.mutable_after())}) {
    if (spectrum == nullptr) continue;
    Fill(*links, *spectrum);
    message.set_channels(
        std::max<uint32_t>(message.channels(), spectrum->network->grid().channels));
  }
}

}  // namespace lightpath::wire
