#pragma once

#include <memory>

#include <grpcpp/server_builder.h>

#include "hal/device/driver.h"
#include "hal/grpc/call_orders.h"
#include "hal/grpc/completion_loop.h"
#include "lightpath/v1/agent.grpc.pb.h"
#include "lightpath/v1/transponder.grpc.pb.h"

namespace lightpath {

// Serves a driver's nodes as AgentService and its transponders as TransponderService, on one thread
// however many are watched.
//
// Construct it before the server is built, and Start it after. Stop it between the server's
// shutdown and its destruction. A device is opened for each call, so that must be cheap.
class AgentService {
 public:
  AgentService(grpc::ServerBuilder& builder, Driver& driver);
  void Start();
  void Stop();

 private:
  template <class Request, class Response>
  class Unary;
  template <class Request, class Response>
  class Stream;
  using AlarmStream = Stream<v1::WatchAlarmsRequest, v1::WatchAlarmsResponse>;
  using ReceiverStream = Stream<v1::WatchReceiversRequest, v1::WatchReceiversResponse>;

  // Passes each call of one method to `serve`. `request` is the service's RequestMETHOD.
  template <class Call, class Service, class Method>
  void Accept(Service& service, Method request, absl::Status (AgentService::*serve)(Call&));

  // These answer the call later, or else return why it is refused.
  absl::Status Read(Unary<v1::GetCrossConnectsRequest, v1::GetCrossConnectsResponse>& call);
  absl::Status Apply(Unary<v1::ApplyRequest, v1::ApplyResponse>& call);
  absl::Status WatchAlarms(AlarmStream& stream);
  absl::Status GetTunings(Unary<v1::GetTuningsRequest, v1::GetTuningsResponse>& call);
  absl::Status Tune(Unary<v1::TuneRequest, v1::TuneResponse>& call);
  absl::Status WatchReceivers(ReceiverStream& stream);

  Driver& driver_;
  v1::AgentService::AsyncService node_service_;
  v1::TransponderService::AsyncService transponder_service_;
  // For the loop's thread only.
  CallOrders node_orders_{2 * kMaxNodes};
  CallOrders transponder_orders_{2 * kMaxTransponders};
  grpc::ServerCompletionQueue* queue_ = nullptr;
  std::unique_ptr<grpc::ServerCompletionQueue> unstarted_;
  std::unique_ptr<CompletionLoop> loop_;
};

}  // namespace lightpath
