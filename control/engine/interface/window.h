// A maintenance window, as it goes into and comes out of the engine. See maintenance.proto.
#pragma once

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

inline constexpr size_t kMaxWindows = 256;
// Of those that are over. Older ones are forgotten.
inline constexpr size_t kWindowsRemembered = 64;

// The large parts of a window. They are replaced, and never changed.
struct WindowPlan {
  std::shared_ptr<const Network> network;  // What the routes' ids refer to.
  std::vector<migration::Move> moves;      // Those that have been made come first.
  std::shared_ptr<const migration::HeldSpectrum> before;
  std::shared_ptr<const migration::HeldSpectrum> after;
  // What a dry run proposed, in order of name.
  std::vector<std::string> proposed_lightpaths;
  std::vector<std::string> proposed_outages;

  // In order of name.
  std::vector<std::string> Outages() const;
};

struct Window {
  WindowRequest request;
  WindowState state = WindowState::kScheduled;
  std::string detail;
  std::optional<Date> opens;  // The present or next time.
  bool approved = false;

  std::shared_ptr<const WindowPlan> plan;  // Null until it first runs.
  size_t moves_made = 0;
  bool stepping = false;  // The step after those may have begun.
  size_t revisions = 0;
  migration::Usage before;
  migration::Usage after;
  migration::Bounds bounds;
  // The lightpaths with routes that the bounds speak of: so many, with serial numbers up to this.
  size_t seen_count = 0;
  uint64_t seen_serial = 0;

  // These are not stored.
  bool draining = false;
  bool paused = false;

  // It only plans.
  bool tentative() const { return request.dry_run && !approved; }
  Date closes() const { return opens ? *opens + request.duration : Date::max(); }
  bool IsOpen(Date date) const {
    return !tentative() && state != WindowState::kCancelled && *opens <= date && date < closes();
  }
  // Its work in the present or last opening has ended.
  bool finished() const { return state >= WindowState::kDone && state <= WindowState::kFailed; }
};

// Called once, from inside the engine, which it must not call back.
using WindowAnswer = std::function<void(absl::StatusOr<Window>)>;

// Work for the optimiser, in place of any before it.
struct PlanJob {
  uint64_t number = 0;
  std::shared_ptr<const migration::Snapshot> snapshot;  // Null if there is nothing to do but stop.
  Duration time_limit{};
  Duration patience{};  // After this, no answer is awaited.
};

}  // namespace lightpath::engine
