#pragma once

#include <functional>
#include <string>
#include <utility>

#include <grpcpp/generic/async_generic_service.h>

#include "plugin/api/grpc/methods.h"

namespace lightpath::api {

// A standby's only service. It refuses every call, with the leader's address in the message and in
// lightpath-leader.
class StandbyService final : public grpc::CallbackGenericService {
 public:
  explicit StandbyService(std::function<std::string()> leader) : leader_(std::move(leader)) {}

  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override {
    struct Reactor final : grpc::ServerGenericBidiReactor {
      void OnDone() override { delete this; }
    };
    const std::string leader = leader_();
    if (!leader.empty()) context->AddTrailingMetadata("lightpath-leader", leader);
    auto* reactor = new Reactor;
    reactor->Finish({grpc::UNAVAILABLE, StandbyMessage(leader)});
    return reactor;
  }

 private:
  const std::function<std::string()> leader_;
};

}  // namespace lightpath::api
