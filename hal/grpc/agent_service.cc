#include "hal/grpc/agent_service.h"

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "hal/grpc/wire.h"

namespace lightpath {

template <class Request, class Response>
class AgentService::Unary : public std::enable_shared_from_this<Unary<Request, Response>> {
 public:
  explicit Unary(CompletionLoop& loop) : loop_(loop) {}

  grpc::ServerContext context;
  Request request;
  grpc::ServerAsyncResponseWriter<Response> writer{&context};

  void Finish(const absl::Status& status, const Response& response = {}) {
    writer.Finish(response, ToGrpc(status), loop_.Then([self = this->shared_from_this()](bool) {}));
  }

 private:
  CompletionLoop& loop_;
};

// One call that watches a device, with at most one write in flight. Each message holds the whole
// state, so only the newest is queued.
template <class Request, class Response>
class AgentService::Stream : public std::enable_shared_from_this<Stream<Request, Response>> {
 public:
  explicit Stream(CompletionLoop& loop) : loop_(loop) {}

  grpc::ServerContext context;
  Request request;
  grpc::ServerAsyncWriter<Response> writer{&context};

  // Keeps the device open until the call ends.
  template <class Watched>
  void Watch(std::unique_ptr<Watched> device, typename Watched::Observer observer) {
    if (const MutexLock lock(mutex_); done_) return;
    device->Watch(std::move(observer));
    device_ = std::move(device);
  }

  // Changes the next message, without sending it.
  template <class Change>
  void Stage(Change change) {
    const MutexLock lock(mutex_);
    change(next_);
  }

  template <class Change>
  void Send(Change change) {
    const MutexLock lock(mutex_);
    change(next_);
    ready_ = true;
    Advance();
  }

  void Finish(const absl::Status& why) {
    const MutexLock lock(mutex_);
    if (!ending_) ending_ = why;
    Advance();
  }

  // The call has ended, by either side.
  void OnDone() {
    device_.reset();
    const MutexLock lock(mutex_);
    done_ = true;
  }

 private:
  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (busy_ || done_ || (!ending_ && !ready_)) return;
    busy_ = true;
    if (ending_) {
      writer.Finish(ToGrpc(*ending_), loop_.Then([self = this->shared_from_this()](bool) {}));
      return;
    }
    ready_ = false;
    writer.Write(std::exchange(next_, {}), loop_.Then([self = this->shared_from_this()](bool ok) {
      const MutexLock lock(self->mutex_);
      self->busy_ = !ok;
      self->Advance();
    }));
  }

  CompletionLoop& loop_;
  std::shared_ptr<void> device_;  // A Device or a Transponder. For the loop's thread only.
  Mutex mutex_;
  Response next_ ABSL_GUARDED_BY(mutex_);
  bool ready_ ABSL_GUARDED_BY(mutex_) = false;  // next_ is to be sent.
  std::optional<absl::Status> ending_ ABSL_GUARDED_BY(mutex_);
  bool busy_ ABSL_GUARDED_BY(mutex_) = false;
  bool done_ ABSL_GUARDED_BY(mutex_) = false;
};

AgentService::AgentService(grpc::ServerBuilder& builder, Driver& driver)
    : driver_(driver), unstarted_(builder.AddCompletionQueue()) {
  builder.RegisterService(&node_service_);
  builder.RegisterService(&transponder_service_);
  queue_ = unstarted_.get();
}

template <class Call, class Service, class Method>
void AgentService::Accept(Service& service, Method request,
                          absl::Status (AgentService::*serve)(Call&)) {
  const auto call = std::make_shared<Call>(*loop_);
  void* done = nullptr;
  if constexpr (requires { call->OnDone(); }) {
    done = loop_->Then([call](bool) { call->OnDone(); });
    call->context.AsyncNotifyWhenDone(done);
  }
  const auto on_call = [this, &service, request, serve, call, done](bool ok) {
    if (!ok) {
      if (done != nullptr) loop_->Discard(done);
      return;
    }
    Accept(service, request, serve);
    if (const absl::Status status = (this->*serve)(*call); !status.ok()) call->Finish(status);
  };
  (service.*request)(&call->context, &call->request, &call->writer, queue_, queue_,
                     loop_->Then(on_call));
}

void AgentService::Start() {
  using Nodes = v1::AgentService::AsyncService;
  using Transponders = v1::TransponderService::AsyncService;
  loop_ = std::make_unique<CompletionLoop>(std::move(unstarted_));
  Accept(node_service_, &Nodes::RequestGetCrossConnects, &AgentService::Read);
  Accept(node_service_, &Nodes::RequestApply, &AgentService::Apply);
  Accept(node_service_, &Nodes::RequestWatchAlarms, &AgentService::WatchAlarms);
  Accept(transponder_service_, &Transponders::RequestGetTunings, &AgentService::GetTunings);
  Accept(transponder_service_, &Transponders::RequestTune, &AgentService::Tune);
  Accept(transponder_service_, &Transponders::RequestWatchReceivers, &AgentService::WatchReceivers);
}

void AgentService::Stop() {
  if (loop_) loop_->Join();
}

absl::Status AgentService::Read(
    Unary<v1::GetCrossConnectsRequest, v1::GetCrossConnectsResponse>& call) {
  LP_RETURN_IF_ERROR(node_orders_.AdmitRead(call.request.node(), call.request.order()));
  LP_ASSIGN_OR_RETURN(const auto device, driver_.Open({call.request.node()}));
  device->Read([self = call.shared_from_this()](absl::StatusOr<std::vector<CrossConnect>> table) {
    v1::GetCrossConnectsResponse response;
    if (table.ok()) {
      for (CrossConnect& found : *table) Fill(*response.add_cross_connects(), std::move(found));
    }
    self->Finish(table.status(), response);
  });
  return absl::OkStatus();
}

absl::Status AgentService::Apply(Unary<v1::ApplyRequest, v1::ApplyResponse>& call) {
  v1::ApplyRequest& request = call.request;
  LP_RETURN_IF_ERROR(node_orders_.AdmitWrite(request.node(), request.order()));
  LP_ASSIGN_OR_RETURN(const auto device, driver_.Open({request.node()}));
  Batch batch{{request.remove_ids().begin(), request.remove_ids().end()}, {}};
  batch.add.reserve(request.add_size());
  for (v1::CrossConnect& added : *request.mutable_add()) batch.add.push_back(TakeFrom(added));
  device->Apply(std::move(batch), [self = call.shared_from_this()](const absl::Status& result) {
    self->Finish(result);
  });
  return absl::OkStatus();
}

absl::Status AgentService::WatchAlarms(AlarmStream& stream) {
  LP_ASSIGN_OR_RETURN(auto device, driver_.Open({stream.request.node()}));
  const auto on_alarms = [&stream](const std::vector<std::string>& dark) {
    stream.Send([&](v1::WatchAlarmsResponse& message) {
      message.clear_alarms();
      for (const std::string& port : dark) {
        v1::Alarm& alarm = *message.add_alarms();
        alarm.set_port(port);
        alarm.set_kind(v1::Alarm::LOSS_OF_SIGNAL);
      }
    });
  };
  // The inventory is sent with the next message of alarms.
  const auto on_inventory = [&stream](const Inventory& inventory) {
    stream.Stage([&](v1::WatchAlarmsResponse& message) {
      message.clear_inventory();
      Fill(*message.mutable_inventory(), inventory);
    });
  };
  stream.Watch(
      std::move(device),
      {on_alarms, [&stream](const absl::Status& why) { stream.Finish(why); }, on_inventory});
  return absl::OkStatus();
}

absl::Status AgentService::GetTunings(Unary<v1::GetTuningsRequest, v1::GetTuningsResponse>& call) {
  const std::string& name = call.request.transponder();
  LP_RETURN_IF_ERROR(transponder_orders_.AdmitRead(name, call.request.order()));
  LP_ASSIGN_OR_RETURN(const auto transponder, driver_.OpenTransponder({name}));
  transponder->Read(
      [self = call.shared_from_this()](const absl::StatusOr<std::vector<Tuning>>& tunings) {
        v1::GetTuningsResponse response;
        if (tunings.ok()) {
          for (const Tuning& found : *tunings) Fill(*response.add_tunings(), found);
        }
        self->Finish(tunings.status(), response);
      });
  return absl::OkStatus();
}

absl::Status AgentService::Tune(Unary<v1::TuneRequest, v1::TuneResponse>& call) {
  const std::string& name = call.request.transponder();
  LP_RETURN_IF_ERROR(transponder_orders_.AdmitWrite(name, call.request.order()));
  LP_ASSIGN_OR_RETURN(const auto transponder, driver_.OpenTransponder({name}));
  std::vector<Tuning> tunings;
  tunings.reserve(call.request.tunings_size());
  for (const v1::Tuning& tuning : call.request.tunings()) tunings.push_back(TuningOf(tuning));
  transponder->Tune(std::move(tunings), [self = call.shared_from_this()](
                                            const absl::Status& result) { self->Finish(result); });
  return absl::OkStatus();
}

absl::Status AgentService::WatchReceivers(ReceiverStream& stream) {
  LP_ASSIGN_OR_RETURN(auto transponder, driver_.OpenTransponder({stream.request.transponder()}));
  const auto on_receivers = [&stream](const std::vector<Receiver>& receivers) {
    stream.Send([&](v1::WatchReceiversResponse& message) {
      message.clear_receivers();
      for (const Receiver& receiver : receivers) Fill(*message.add_receivers(), receiver);
    });
  };
  stream.Watch(std::move(transponder),
               {on_receivers, [&stream](const absl::Status& why) { stream.Finish(why); }});
  return absl::OkStatus();
}

}  // namespace lightpath
