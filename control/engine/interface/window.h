// A maintenance window, as it goes into and comes out of the engine. See maintenance.proto.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/migration/snapshot.h"
#include "control/migration/usage.h"
#include "control/migration/verification.h"
#include "lightpath/event.h"
#include "lightpath/time.h"

namespace lightpath::engine {

// Windows that are not yet over.
inline constexpr size_t kMaxWindows = 256;
// Windows that are over. Older ones are erased.
inline constexpr size_t kWindowsRemembered = 64;

// The large parts of a window. A plan that a Window points to is never changed, only replaced.
struct WindowPlan {
  std::shared_ptr<const Network> network;  // What the routes' ids refer to.
  std::vector<migration::Move> moves;      // Those that have been made come first.
  std::shared_ptr<const migration::HeldSpectrum> before;
  std::shared_ptr<const migration::HeldSpectrum> after;
  // What a dry run proposed, in order of name.
  std::vector<std::string> proposed_lightpaths;
  std::vector<std::string> proposed_outages;

  // The lightpaths whose moves interrupt them, in order of name.
  std::vector<std::string> Outages() const;
  // Keeps the first `made` moves, and appends a new plan whose steps are numbered from 1.
  void ReplaceMovesAfter(size_t made, std::vector<migration::Move> rest);
  // Sets the two lists of what is proposed from the moves.
  void RecordProposal();
};

struct Window {
  WindowRequest request;
  WindowState state = WindowState::kScheduled;
  std::string detail;
  std::optional<Date> opens;  // Its present or next opening. A dry run may have none yet.
  bool approved = false;

  std::shared_ptr<const WindowPlan> plan;  // Null until it first runs.
  size_t moves_made = 0;
  bool stepping = false;  // The step after the moves made may have begun.
  size_t revisions = 0;   // How often it has had to plan again.
  migration::Usage before;
  migration::Usage after;
  migration::Bounds bounds;
  // The bounds hold for the lightpaths that the plan serves: `seen_count` of them, all with serial
  // numbers up to `seen_serial`.
  size_t seen_count = 0;
  uint64_t seen_serial = 0;

  std::vector<std::string> stranded;  // In order of name.
  size_t hits = 0;
  size_t bystanders = 0;
  std::vector<std::string> warnings;

  // For move_back: how many of the moves made, from the last, have been dealt with, and how many of
  // those were undone.
  size_t moves_revisited = 0;
  size_t moved_back = 0;

  // These are not stored.
  bool draining = false;
  bool paused = false;

  // A dry run that has not been approved. It plans, but neither drains nor moves.
  bool tentative() const { return request.dry_run && !approved; }
  bool has_moves_to_undo() const { return request.move_back && moves_revisited < moves_made; }
  Date closes() const { return opens ? *opens + request.duration : Date::max(); }
  bool IsOpen(Date date) const {
    return !tentative() && state != WindowState::kCancelled && opens && *opens <= date &&
           date < closes();
  }
  // Whether it tries to reroute that booking off its drained links when it opens.
  bool Reroutes(const LightpathRequest& booked) const {
    return booked.start_time < closes() && !booked.pinned &&
           std::ranges::count(request.pinned, booked.name) == 0;
  }

  // Its work in the present or last opening has ended.
  bool finished() const { return state >= WindowState::kDone && state <= WindowState::kFailed; }
};

// Called once, from inside the engine, which it must not call back.
using WindowAnswer = std::function<void(absl::StatusOr<Window>)>;

// Work for the optimiser. It cancels any earlier job.
struct PlanJob {
  uint64_t number = 0;
  std::shared_ptr<const migration::Snapshot> snapshot;  // Null if the job only cancels.
  Duration time_limit{};
  Duration patience{};  // The engine waits no longer than this for the answer.
};

}  // namespace lightpath::engine
