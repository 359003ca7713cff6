#include "control/engine/maintenance/move_back.h"

#include <algorithm>

#include "control/base/refusal.h"
#include "control/base/text.h"

namespace lightpath::engine {

namespace {

const migration::Move& NextToUndo(const Window& window) {
  return window.plan->moves[window.moves_made - 1 - window.moves_revisited];
}

}  // namespace

void MoveBack::Work() {
  // Another window's plan counts on the lightpaths staying where they are.
  if (busy_ || calendar_.IsRearranging()) return;
  for (const auto& [serial, window] : calendar_.windows()) {
    if (!window.has_moves_to_undo() || !calendar_.IsOver(serial)) continue;
    if (const Time due = std::max(SteadyTime(window), retry_at_); due > engine_.now()) {
      calendar_.WakeBy(std::min(due, engine_.now() + std::chrono::seconds(1)));
      continue;
    }
    busy_ = true;
    return engine_.Undo(window, NextToUndo(window),
                        [this, serial](const absl::Status& result) { OnEnded(serial, result); });
  }
}

Time MoveBack::SteadyTime(const Window& window) const {
  const State& state = engine_.state();
  Time steady = Time::min();
  for (const LinkId link : LinksNamed(*state.network, window.request.drain)) {
    const LinkRestriction& restriction = state.conditions.restrictions[link];
    if (restriction.cut || restriction.drained || restriction.device_unreachable) return kNever;
    steady = std::max(steady, state.health.since(link) + state.settings.wait_to_restore);
  }
  return steady;
}

void MoveBack::OnEnded(Serial serial, const absl::Status& result) {
  constexpr int kMaxTries = 3;
  busy_ = false;
  calendar_.WakeBy(engine_.now());
  // The lightpath may be busy, or the old channels still held for the move before.
  if (RefusalOf(result) && ++tries_ < kMaxTries) {
    retry_at_ = engine_.now() + std::chrono::milliseconds(200);
    return;
  }
  tries_ = 0;
  if (!calendar_.windows().contains(serial)) return;
  Window& window = calendar_[serial];
  if (result.ok()) ++window.moved_back;
  constexpr size_t kMaxWarnings = 50;
  if (!result.ok() && !absl::IsNotFound(result) && window.warnings.size() < kMaxWarnings) {
    window.warnings.push_back(fmt::format("lightpath {} was not moved back: {}",
                                          Quoted(NextToUndo(window).lightpath), MessageOf(result)));
  }
  if (++window.moves_revisited < window.moves_made)
    return engine_.StoreWindow(serial, PendingWrites::WindowPart::kProgress);
  calendar_.Announce(serial, window.state,
                     fmt::format("{}; {} of {} moves undone", window.detail, window.moved_back,
                                 window.moves_made));
}

}  // namespace lightpath::engine
