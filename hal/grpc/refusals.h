// How a refusal travels with a failed call.
#pragma once

#include <string>

#include <absl/status/status.h>
#include <absl/strings/cord.h>
#include <grpcpp/client_context.h>

#include "hal/grpc/wire.h"
#include "lightpath/v1/refusal.pb.h"

namespace lightpath {

// The key in the trailing metadata.
inline constexpr const char* kRefusalKey = "lightpath-refusal-bin";

// A finished call's status, which keeps its refusal for RefusalIn.
inline absl::Status FromGrpc(const grpc::Status& status, const grpc::ClientContext& context) {
  absl::Status result = FromGrpc(status);
  const auto& trailers = context.GetServerTrailingMetadata();
  if (const auto found = trailers.find(kRefusalKey); found != trailers.end()) {
    result.SetPayload(kRefusalKey,
                      absl::Cord(std::string(found->second.data(), found->second.size())));
  }
  return result;
}

// Empty if none came.
inline v1::Refusal RefusalIn(const absl::Status& status) {
  v1::Refusal refusal;
  if (const auto payload = status.GetPayload(kRefusalKey))
    refusal.ParseFromString(std::string(*payload));
  return refusal;
}

}  // namespace lightpath
