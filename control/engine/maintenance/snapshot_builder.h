#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

#include <absl/container/btree_set.h>

#include "control/base/work_list.h"
#include "control/engine/model/state.h"
#include "control/migration/snapshot.h"

namespace lightpath::engine {

// What a window's later plans leave alone, because it has got in the way of an earlier one.
struct Exclusions {
  absl::btree_set<std::string> lightpaths;
  absl::btree_set<NodeId> nodes;
};

// Copies the live network for the optimiser. It copies a few lightpaths at a time, so that a fault
// never waits for it. A lightpath that changes meanwhile is copied again.
class SnapshotBuilder {
 public:
  SnapshotBuilder(const State& state, const Window& window, const Exclusions& exclusions);

  void OnLightpathChanged(LightpathId id) { changed_.Add(id); }
  // A link has opened since the start, so lightpaths may be up on one that the snapshot has as cut.
  bool IsOutdated(const State& state) const {
    return state.agenda.link_openings() != link_openings_;
  }
  // Returns whether the snapshot is complete, as of this moment.
  bool CopySome(const State& state, const Window& window);
  // Takes the complete snapshot. Its limit on moves is left for the caller to set.
  std::shared_ptr<migration::Snapshot> Finish();
  // Gives the snapshot up. The job that it returns frees the copies.
  std::function<void()> Discard();

  // Whether a lightpath on a drained link had to be pinned because it was busy for a moment. A
  // later snapshot may let it move.
  bool skipped_busy() const { return skipped_busy_; }

 private:
  migration::SnapshotEntry EntryOf(const State& state, const Window& window,
                                   const Lightpath& lightpath);

  // Until Finish, its entries are indexed by the engine's ids, and have gaps.
  std::shared_ptr<migration::Snapshot> snapshot_;
  absl::btree_set<std::string> pinned_;
  absl::btree_set<LinkId> drained_;  // By this window.
  uint64_t link_openings_;
  size_t next_arc_ = 0;
  size_t next_id_ = 0;
  absl::btree_set<LightpathId> gaps_;
  WorkList<LightpathId> changed_;
  bool skipped_busy_ = false;
};

}  // namespace lightpath::engine
