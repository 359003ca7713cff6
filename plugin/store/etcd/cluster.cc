#include "plugin/store/etcd/cluster.h"

#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/grpc/dialling.h"
#include "lightpath/store/etcd.grpc.pb.h"

namespace lightpath::store::etcd {

Cluster::Cluster(const std::vector<HostPort>& members, const TlsFiles& tls, std::string prefix)
    : members_(members), prefix_(std::move(prefix)) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  const auto credentials = ClientCredentials(tls);
  for (const HostPort& member : members) {
    channels_.push_back(Dial(member, credentials, arguments));
  }
}

template <class Response, class Call>
absl::StatusOr<Response> Cluster::Ask(Duration timeout, Call call) {
  size_t turn = turn_;
  const size_t member = turn % size();
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + timeout);
  // With this, a member that is cut off from the quorum fails the call at once.
  context.AddMetadata("hasleader", "true");
  Response response;
  const grpc::Status status = call(channels_[member], context, response);
  const Time now = std::chrono::steady_clock::now();
  if (status.error_message().find("database space exceeded") != std::string::npos)
    full_until_ = now + std::chrono::seconds(30);
  if (status.ok()) {
    reachable_until_ = now + std::chrono::seconds(5);
    return response;
  }
  turn_.compare_exchange_strong(turn, turn + 1);
  return absl::Status(static_cast<absl::StatusCode>(status.error_code()),
                      fmt::format("etcd at {}: {}", members_[member].ToString(),
                                  Printable(status.error_message())));
}

absl::StatusOr<pb::TxnResponse> Cluster::Run(const pb::TxnRequest& request, Duration timeout,
                                             const std::stop_token& stop) {
  return Ask<pb::TxnResponse>(timeout, [&](const auto& channel, auto& context, auto& response) {
    const std::stop_callback cancel(stop, [&] { context.TryCancel(); });
    return pb::KV::Stub(channel).Txn(&context, request, &response);
  });
}

absl::StatusOr<pb::Outcome::Read> Cluster::Read(const pb::Operation::Read& range, Duration timeout,
                                                const std::stop_token& stop) {
  pb::TxnRequest request;
  *request.add_operations()->mutable_read() = range;
  absl::StatusOr<pb::TxnResponse> response = Run(request, timeout, stop);
  for (size_t tries = 1; tries < size() && !response.ok(); ++tries)
    response = Run(request, timeout, stop);
  LP_RETURN_IF_ERROR(response.status());
  if (response->outcomes_size() != 1) return absl::InternalError("etcd has not answered a read");
  return std::move(*response->mutable_outcomes(0)->mutable_read());
}

absl::StatusOr<pb::Entry> Cluster::Get(const std::string& name, Duration timeout) {
  pb::Operation::Read range;
  range.set_key(KeyOf(name));
  LP_ASSIGN_OR_RETURN(const pb::Outcome::Read found, Read(range, timeout));
  return found.entries().empty() ? pb::Entry() : found.entries(0);
}

absl::StatusOr<pb::LeaseState> Cluster::Grant(Duration time, Duration timeout) {
  pb::LeaseGrantRequest request;
  request.set_seconds(std::chrono::ceil<std::chrono::seconds>(time).count());
  return Ask<pb::LeaseState>(timeout, [&](const auto& channel, auto& context, auto& response) {
    return pb::Lease::Stub(channel).LeaseGrant(&context, request, &response);
  });
}

absl::StatusOr<pb::LeaseState> Cluster::Renew(int64_t lease, Duration timeout) {
  pb::LeaseId request;
  request.set_id(lease);
  return Ask<pb::LeaseState>(timeout, [&](const auto& channel, auto& context, auto& response) {
    pb::Lease::Stub stub(channel);
    const auto stream = stub.LeaseKeepAlive(&context);
    stream->WriteLast(request, {});
    const bool answered = stream->Read(&response);
    const grpc::Status status = stream->Finish();
    if (answered) return grpc::Status::OK;
    return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "the lease was not renewed") : status;
  });
}

absl::Status Cluster::Revoke(int64_t lease, Duration timeout) {
  pb::LeaseId request;
  request.set_id(lease);
  return Ask<pb::LeaseState>(timeout,
                             [&](const auto& channel, auto& context, auto& response) {
                               return pb::Lease::Stub(channel).LeaseRevoke(&context, request,
                                                                           &response);
                             })
      .status();
}

void RequireCreated(pb::TxnRequest& request, const std::string& key, int64_t revision) {
  pb::Compare& condition = *request.add_conditions();
  condition.set_target(pb::Compare::CREATE);
  condition.set_key(key);
  condition.set_create_revision(revision);
}

void RequireModified(pb::TxnRequest& request, const std::string& key, int64_t revision) {
  pb::Compare& condition = *request.add_conditions();
  condition.set_target(pb::Compare::MOD);
  condition.set_key(key);
  condition.set_mod_revision(revision);
}

pb::Operation Put(const std::string& key, std::string value, int64_t lease) {
  pb::Operation operation;
  operation.mutable_put()->set_key(key);
  operation.mutable_put()->set_value(std::move(value));
  operation.mutable_put()->set_lease(lease);
  return operation;
}

pb::Operation Erase(const std::string& key, const std::string& end) {
  pb::Operation operation;
  operation.mutable_erase()->set_key(key);
  operation.mutable_erase()->set_end(end);
  return operation;
}

}  // namespace lightpath::store::etcd
