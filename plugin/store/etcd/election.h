#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <thread>

#include <absl/status/statusor.h>

#include "plugin/store/etcd/cluster.h"

namespace lightpath::store::etcd {

inline constexpr const char* kLeaderKey = "leader";
inline constexpr const char* kConsoleKey = "console";  // The URL of the leader's console.

// One daemon's time as the leader. It renews its lease on a thread of its own, and gives it up when
// it is destroyed. Thread-safe.
class Term {
 public:
  struct Result {
    std::unique_ptr<Term> won;
    std::string leader;  // Who leads if it was not won; empty if that is not known.
  };
  // Takes the leader's key if nobody has it. The cluster must outlive the term.
  static absl::StatusOr<Result> Contest(Cluster& cluster, const std::string& address,
                                        Duration lease, const std::string& console = "");
  ~Term();

  // The term's number, which is higher than any before. It is at least the time in milliseconds, so
  // that it goes on rising when the store has moved to another cluster.
  uint64_t number() const { return number_; }
  // An empty transaction with a condition that holds only during this term.
  pb::TxnRequest Guarded() const;

  // Whether the lease is still valid by our own clock, so that nobody else can have been elected.
  bool certain() const {
    return !over_ && std::chrono::steady_clock::now() < certain_until_.load();
  }
  bool over() const { return over_; }
  void End() { over_ = true; }

 private:
  Term(Cluster& cluster, const pb::LeaseState& lease, Time granted);
  // Returns how long to wait until the next time.
  Duration Renew();

  Cluster& cluster_;
  const int64_t lease_;
  const Duration length_;
  // These two are set by Contest, before the renewer starts.
  uint64_t number_ = 0;
  int64_t revision_ = 0;  // At which the leader's key was made.
  std::atomic<Time> certain_until_;
  std::atomic<bool> over_ = false;
  bool doubted_ = false;  // As the log last said. For the renewer's thread only.
  std::jthread renewer_;
};

}  // namespace lightpath::store::etcd
