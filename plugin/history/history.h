#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "control/base/mutex.h"
#include "lightpath/operations.h"
#include "plugin/history/archive.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::history {

// Records a control plane's events in an archive, and answers questions about the past. It reads
// the event log on a thread of its own, so the engine never waits for it. Thread-safe.
class History {
 public:
  struct Options {
    std::shared_ptr<Archive> archive;

    // With standbys. The first fetches what earlier leaders have recorded, and is called until it
    // succeeds. The second passes each batch on.
    std::function<absl::Status()> fetch;
    std::function<absl::Status(const store::HistoryBatch&)> publish;
  };

  // The control plane must outlive this.
  History(runtime::ControlPlane& plane, Options options);

  // Records what is left.
  ~History();

  absl::StatusOr<std::vector<PastEvent>> Find(const HistoryQuery& query);
  absl::StatusOr<AvailabilityReport> Report(const AvailabilityQuery& query);

  // Whether the last attempt to record succeeded.
  bool writable() const { return writable_; }

 private:
  // Records the new events, and that the daemon has been watching until now.
  void CatchUp();
  bool Record(store::HistoryBatch batch) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Publish();

  // Returns how long to wait until the next time.
  Duration Poll();

  runtime::ControlPlane& plane_;
  const Options options_;

  Mutex mutex_;
  uint64_t last_ ABSL_GUARDED_BY(mutex_);  // The number of the last event that is dealt with.
  Date watching_since_ ABSL_GUARDED_BY(mutex_);
  Time recorded_at_ ABSL_GUARDED_BY(mutex_) = Time::min();
  bool fetched_ ABSL_GUARDED_BY(mutex_) = false;
  std::deque<store::HistoryBatch> unpublished_ ABSL_GUARDED_BY(mutex_);
  std::atomic<bool> writable_ = true;
  std::jthread recorder_;
};

}  // namespace lightpath::history
