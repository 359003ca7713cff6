#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "control/base/mutex.h"
#include "lightpath/operations.h"
#include "lightpath/store/records.pb.h"
#include "plugin/store/sqlite/sqlite.h"

namespace lightpath::history {

struct Retention {
  uint64_t events = 10'000'000;
  Duration age = kMaxDuration;
};

// Past events, and the periods in which they were watched for, in an SQLite file of their own. The
// file is apart from the store, so that neither its size nor its failure can hold up a change. It
// is opened when it is first needed. Thread-safe.
class Archive {
 public:
  Archive(const std::filesystem::path& folder, Retention retention)
      : file_(folder / "history.db"), retention_(retention) {}

  // All or nothing. Events that it has already are skipped. Some that are beyond the retention go.
  absl::Status Add(const store::HistoryBatch& batch);

  // Oldest first.
  absl::StatusOr<std::vector<PastEvent>> Find(const HistoryQuery& query);

  // Visits the events since that date that end an outage, rename a lightpath or delete one, in
  // order.
  absl::Status ForEachOutage(Date since, absl::FunctionRef<void(const PastEvent&)> visit);

  // The parts of the period in which events may have been missed, or are no longer kept.
  absl::StatusOr<std::vector<AvailabilityReport::Period>> Unwatched(
      AvailabilityReport::Period period);

 private:
  // Events are ordered by their time in nanoseconds, and then by their number.
  using Key = std::pair<int64_t, int64_t>;

  // Some events with that index entry, strictly between the two keys. An empty entry stands for
  // all.
  enum class Order : bool { kOldestFirst, kLatestFirst };
  absl::StatusOr<std::vector<PastEvent>> Read(const std::string& entry, Key after, Key before,
                                              Order order);

  absl::StatusOr<store::Database*> Open() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Named(const absl::Status& status) const;

  const std::filesystem::path file_;
  const Retention retention_;
  Mutex mutex_;
  std::optional<store::Database> database_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath::history
