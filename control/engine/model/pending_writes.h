#pragma once

#include <optional>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/status/status.h>

#include "control/engine/interface/messages.h"

namespace lightpath::engine {

// The changes that are not yet in the store, and the callers that wait for them. One write is in
// flight at a time, and takes everything that has changed since the last (group commit).
class PendingWrites {
 public:
  enum class WindowPart : uint8_t { kProgress, kAll };
  struct Changes {
    absl::btree_map<Serial, LightpathId> lightpaths;
    absl::btree_map<Serial, WindowPart> windows;
    bool reports = false;
  };

  // The change is written by `deadline`, or with any earlier write.
  void Touch(Serial serial, LightpathId id, Time deadline);
  void TouchWindow(Serial serial, WindowPart part, Time deadline);
  void TouchReports(Time deadline);
  // Writes now, and calls `done` once all that was touched so far is stored, or has failed to be.
  void After(Done done);

  // What to write, if a write is due. End must follow.
  const Changes* Begin(Time now);
  // After a failure, every waiter is called, newest first, and the changes are tried again later.
  void End(const absl::Status& result, Time now);

  Time next_wake() const { return in_flight_ ? kNever : deadline_; }
  // OK if the last write succeeded. Otherwise it is the refusal to give to requests for changes.
  const absl::Status& health() const { return health_; }

 private:
  Changes pending_;
  std::vector<Done> waiting_;
  Time deadline_ = kNever;
  std::optional<Changes> in_flight_;
  std::vector<Done> waiting_in_flight_;
  absl::Status health_;
};

}  // namespace lightpath::engine
