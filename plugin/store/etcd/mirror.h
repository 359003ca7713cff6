#pragma once

#include <cstdint>
#include <map>
#include <string>

#include <absl/status/status.h>

#include "plugin/store/etcd/cluster.h"

namespace lightpath::store::etcd {

// A copy of the keys in one folder, which a standby keeps so as to take over quickly. It never asks
// for an old revision, so etcd may compact at any time. The copy is exact if nobody wrote during
// the last Refresh.
class Mirror {
 public:
  struct Copy {
    int64_t revision;
    std::string value;
  };

  // The folder's name ends in a slash.
  Mirror(Cluster& cluster, const std::string& folder)
      : cluster_(cluster), start_(cluster.KeyOf(folder)) {}

  // Lists the keys, and fetches the values that have changed.
  absl::Status Refresh(const std::stop_token& stop = {});
  void Clear() { copies_.clear(); }

  // By the whole key.
  const std::map<std::string, Copy>& copies() const { return copies_; }
  const std::string& start() const { return start_; }
  // Just past the folder's last key.
  std::string end() const { return start_.substr(0, start_.size() - 1) + "0"; }

 private:
  absl::Status Merge(const pb::Outcome::Read& listed, const std::string& from,
                     const std::string& to, const std::stop_token& stop);

  Cluster& cluster_;
  const std::string start_;
  std::map<std::string, Copy> copies_;
};

}  // namespace lightpath::store::etcd
