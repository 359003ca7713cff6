#pragma once

#include <prometheus/histogram.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "control/base/mutex.h"
#include "plugin/runtime/event_log.h"

namespace lightpath::api {

// The counters and histograms that are derived from the event log. Thread-safe.
class History {
 public:
  struct Totals {
    prometheus::ClientMetric setup;
    std::array<prometheus::ClientMetric, 3> switch_over;  // By the role that took the traffic.
    absl::flat_hash_map<Event::Kind, uint64_t> events;
    uint64_t missed = 0;
    bool store_writable = true;
  };

  explicit History(const runtime::EventLog& events);

  // Takes in the events that have come since the last call.
  void CatchUp();
  Totals Read();

 private:
  void Take(const runtime::NumberedEvent& numbered) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const runtime::EventLog& events_;
  Mutex mutex_;
  uint64_t last_ ABSL_GUARDED_BY(mutex_);
  Totals totals_ ABSL_GUARDED_BY(mutex_);
  prometheus::Histogram setup_ ABSL_GUARDED_BY(mutex_);
  std::array<prometheus::Histogram, 3> switch_over_ ABSL_GUARDED_BY(mutex_);
  // When each lightpath that is still being set up was stored.
  absl::flat_hash_map<std::string, Date> setup_since_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath::api
