#pragma once

#include <memory>
#include <string>

#include <absl/container/flat_hash_map.h>
#include <grpcpp/server_builder.h>

#include "hal/device/driver.h"
#include "hal/grpc/completion_loop.h"
#include "lightpath/v1/agent.grpc.pb.h"

namespace lightpath {

// Serves a driver's devices as AgentService, on one thread however many nodes are watched.
//
// Construct it before the server is built, and Start it after. Stop it between the server's
// shutdown and its destruction. A device is opened for each call, so that must be cheap.
class AgentService {
 public:
  AgentService(grpc::ServerBuilder& builder, Driver& driver);
  void Start();
  void Stop();

 private:
  class AlarmStream;
  template <class Request, class Response>
  struct Unary;

  void AcceptRead();
  void AcceptApply();
  void AcceptWatch();
  // Records the call's place in the order. PERMISSION_DENIED if a newer leader has called. ABORTED
  // if a later call of the same daemon has overtaken it.
  absl::Status CheckOrder(const std::string& node, const v1::CallOrder& order);

  Driver& driver_;
  v1::AgentService::AsyncService service_;
  absl::flat_hash_map<std::string, v1::CallOrder> latest_;  // For the loop's thread only.
  grpc::ServerCompletionQueue* queue_ = nullptr;
  std::unique_ptr<grpc::ServerCompletionQueue> unstarted_;
  std::unique_ptr<CompletionLoop> loop_;
};

}  // namespace lightpath
