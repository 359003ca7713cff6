// What the engine knows of windows. windows.cc keeps their calendar, window_run.cc takes one from
// its snapshot to its last move, and stepping.cc makes one step.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>

#include "control/base/work_list.h"
#include "control/engine/interface/messages.h"
#include "control/engine/interface/window.h"

namespace lightpath::engine {

// A snapshot in the making. It is copied a little at a time, so that a fault never waits for it,
// and a lightpath that changes meanwhile is copied again.
struct SnapshotBuilder {
  std::shared_ptr<migration::Snapshot> snapshot;  // By the engine's ids, with gaps.
  size_t next = 0;
  WorkList<LightpathId> changed;
  absl::btree_set<std::string> pinned;
  bool passed_over = false;  // A lightpath on a drained link, which was busy for the moment.
};

// The step that a window is making.
struct Step {
  std::vector<LightpathId> members;  // In the order of its moves.
  std::vector<Serial> serials;
  bool outage = false;
  bool undone = false;
  absl::btree_set<NodeId> refusing;
};

// The one window that is planning or moving.
struct Run {
  enum class Phase : uint8_t {
    kResting,  // Until `resume_at`.
    kCopying,
    kPlanning,
    kChoosing,    // The next step.
    kAnnouncing,  // It to the store.
    kStepping,
  };

  Serial window = 0;
  Phase phase = Phase::kResting;
  Time resume_at;
  Time answer_due;
  std::string fault;  // What has happened since the last look, if anything.
  int snapshots = 0;
  int fruitless = 0;  // Plans in a row that were outdated before their first step.
  std::optional<SnapshotBuilder> draft;
  bool passed_over = false;  // By the last draft.
  Step step;
  // Left alone for the rest of the run, since they have got in its way.
  absl::btree_set<std::string> excluded_lightpaths;
  absl::btree_set<NodeId> excluded_nodes;
};

struct Maintenance {
  absl::btree_map<Serial, Window> windows;
  // Created or approved, and not to be acted on before that is stored.
  absl::btree_set<Serial> unstored;
  Serial last_serial = 0;
  Date date_at_zero;  // Of the engine's clock.
  Time wake = kNever;

  std::optional<Run> run;
  uint64_t last_job = 0;
  std::optional<PlanJob> job;  // Not yet taken.

  // Writes of the run's progress that have not ended, and whether the last to end failed.
  int saving = 0;
  bool unsaved = false;

  Window& running() { return windows.at(run->window); }
  // Lightpaths are being moved, or are about to be.
  bool busy() const { return run && !windows.at(run->window).tentative(); }
  Date DateAt(Time time) const { return date_at_zero + time.time_since_epoch(); }
  Time TimeAt(Date date) const { return date == Date::max() ? kNever : Time(date - date_at_zero); }

  void WakeBy(Time time) { wake = std::min(wake, time); }
};

}  // namespace lightpath::engine
