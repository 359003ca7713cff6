#pragma once

#include <atomic>
#include <filesystem>
#include <stop_token>

#include "plugin/programs/daemon/flags.h"
#include "plugin/store/etcd/mirror.h"

namespace lightpath::programs {

// Whether a standby could take over with its network file, as that is on disk. It logs each change.
class Readiness {
 public:
  // The flags must outlive this.
  explicit Readiness(const DaemonFlags& flags) : flags_(flags) {}

  // Checks again if the file or the records have changed. For one thread at a time.
  void Update(const store::etcd::Mirror& records, const std::stop_token& stop);

  // For any thread.
  bool ready() const { return ready_; }

 private:
  const DaemonFlags& flags_;
  std::optional<std::filesystem::file_time_type> file_time_;
  absl::StatusOr<NetworkSpec> spec_;
  uint64_t revisions_ = 0;  // Their sum, over the records that were last checked.
  Time next_check_;
  int failures_ = 0;  // In a row.
  std::atomic<bool> ready_ = true;
};

}  // namespace lightpath::programs
