#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "lightpath/store/etcd.pb.h"
#include "lightpath/time.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace lightpath::store::etcd {

namespace pb = etcdserverpb;

// Calls to an etcd cluster. Each goes to one member, and after a failure the next goes to another.
// Thread-safe.
class Cluster {
 public:
  // All keys start with the prefix.
  Cluster(const std::vector<HostPort>& members, const TlsFiles& tls, std::string prefix);

  std::string KeyOf(const std::string& name) const { return prefix_ + name; }

  // Runs a transaction. After an error its outcome is unknown, and it may still take effect later.
  absl::StatusOr<pb::TxnResponse> Run(const pb::TxnRequest& request, Duration timeout,
                                      const std::stop_token& stop = {});
  // Tries each member in turn.
  absl::StatusOr<pb::Outcome::Read> Read(const pb::Operation::Read& range, Duration timeout,
                                         const std::stop_token& stop = {});
  // A key that is missing gives an entry whose revisions are 0.
  absl::StatusOr<pb::Entry> Get(const std::string& name, Duration timeout);

  absl::StatusOr<pb::LeaseState> Grant(Duration time, Duration timeout);
  absl::StatusOr<pb::LeaseState> Renew(int64_t lease, Duration timeout);
  absl::Status Revoke(int64_t lease, Duration timeout);

  // Whether a member has answered in the last few seconds. Leaders and standbys call all the time.
  bool reachable() const { return std::chrono::steady_clock::now() < reachable_until_.load(); }

  // Whether a write has lately been refused for lack of space.
  bool full() const { return std::chrono::steady_clock::now() < full_until_.load(); }

  size_t size() const { return channels_.size(); }

 private:
  template <class Response, class Call>
  absl::StatusOr<Response> Ask(Duration timeout, Call call);

  const std::vector<HostPort> members_;
  const std::string prefix_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;
  std::atomic<size_t> turn_ = 0;
  std::atomic<Time> reachable_until_{};
  std::atomic<Time> full_until_{};
};

// These add to a transaction.
void RequireCreated(pb::TxnRequest& request, const std::string& key, int64_t revision);
void RequireModified(pb::TxnRequest& request, const std::string& key, int64_t revision);
pb::Operation Put(const std::string& key, std::string value, int64_t lease = 0);
pb::Operation Erase(const std::string& key, const std::string& end = "");

}  // namespace lightpath::store::etcd
