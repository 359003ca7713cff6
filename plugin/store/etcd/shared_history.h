#pragma once

#include <functional>
#include <map>
#include <stop_token>
#include <string>

#include "control/base/mutex.h"
#include "lightpath/store/records.pb.h"
#include "plugin/store/etcd/election.h"

namespace lightpath::store::etcd {

// The latest batches of the history, which the leader leaves in etcd for the other daemons. Each
// daemon copies them into its own archive, so etcd holds only a few megabytes. Thread-safe.
class SharedHistory {
 public:
  using Add = std::function<absl::Status(const HistoryBatch&)>;

  // The cluster must outlive this.
  SharedHistory(Cluster& cluster, Add add) : cluster_(cluster), add_(std::move(add)) {}

  // Passes the batches that it has not seen yet to `add`.
  absl::Status Fetch(const std::stop_token& stop = {});

  // Adds a batch, and erases the oldest ones to make room.
  absl::Status Publish(const Term& term, const HistoryBatch& batch);

 private:
  Cluster& cluster_;
  const Add add_;
  Mutex mutex_;
  std::map<std::string, size_t> sizes_ ABSL_GUARDED_BY(mutex_);  // Of the known batches, by key.
  int64_t fetched_ ABSL_GUARDED_BY(mutex_) = 0;  // The latest revision that has been passed on.
};

}  // namespace lightpath::store::etcd
