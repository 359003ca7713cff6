#include "hal/grpc/agent_service.h"

#include <optional>
#include <utility>

#include "control/base/mutex.h"
#include "control/base/text.h"
#include "hal/grpc/wire.h"

namespace lightpath {

template <class Request, class Response>
struct AgentService::Unary {
  grpc::ServerContext context;
  Request request;
  grpc::ServerAsyncResponseWriter<Response> writer{&context};

  static void Finish(CompletionLoop& loop, const std::shared_ptr<Unary>& call,
                     const absl::Status& status, const Response& response = {}) {
    call->writer.Finish(response, ToGrpc(status), loop.Then([call](bool) {}));
  }
};

// One WatchAlarms call, with at most one write in flight. Each message holds all alarms, so only
// the newest is queued.
class AgentService::AlarmStream : public std::enable_shared_from_this<AlarmStream> {
 public:
  explicit AlarmStream(CompletionLoop& loop) : loop_(loop) {}

  grpc::ServerContext context;
  v1::WatchAlarmsRequest request;
  grpc::ServerAsyncWriter<v1::WatchAlarmsResponse> writer{&context};

  void Open(Driver& driver) {
    if (const MutexLock lock(mutex_); done_) return;
    absl::StatusOr<std::unique_ptr<Device>> device = driver.Open({request.node()});
    if (!device.ok()) {
      End(device.status());
      return;
    }
    device_ = *std::move(device);
    device_->Watch({[this](const std::vector<std::string>& dark) { Send(dark); },
                    [this](const absl::Status& why) { End(why); },
                    [this](const Inventory& inventory) { Describe(inventory); }});
  }

  // The call has ended, by either side.
  void OnDone() {
    device_.reset();
    const MutexLock lock(mutex_);
    done_ = true;
  }

 private:
  void Send(const std::vector<std::string>& dark) {
    const MutexLock lock(mutex_);
    if (ending_) return;
    next_.emplace();
    for (const std::string& port : dark) {
      v1::Alarm& alarm = *next_->add_alarms();
      alarm.set_port(port);
      alarm.set_kind(v1::Alarm::LOSS_OF_SIGNAL);
    }
    Advance();
  }

  // The inventory is sent with the next message of alarms.
  void Describe(const Inventory& inventory) {
    const MutexLock lock(mutex_);
    Fill(inventory_.emplace(), inventory);
  }

  void End(const absl::Status& why) {
    const MutexLock lock(mutex_);
    if (!ending_) ending_ = why;
    Advance();
  }

  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (busy_ || done_ || (!ending_ && !next_)) return;
    busy_ = true;
    if (ending_) {
      writer.Finish(ToGrpc(*ending_), loop_.Then([self = shared_from_this()](bool) {}));
      return;
    }
    if (inventory_) *next_->mutable_inventory() = *std::exchange(inventory_, std::nullopt);
    writer.Write(*std::exchange(next_, std::nullopt),
                 loop_.Then([self = shared_from_this()](bool ok) {
                   const MutexLock lock(self->mutex_);
                   self->busy_ = !ok;
                   self->Advance();
                 }));
  }

  CompletionLoop& loop_;
  std::unique_ptr<Device> device_;  // For the loop's thread only.
  Mutex mutex_;
  std::optional<v1::WatchAlarmsResponse> next_ ABSL_GUARDED_BY(mutex_);
  std::optional<v1::Inventory> inventory_ ABSL_GUARDED_BY(mutex_);
  std::optional<absl::Status> ending_ ABSL_GUARDED_BY(mutex_);
  bool busy_ ABSL_GUARDED_BY(mutex_) = false;
  bool done_ ABSL_GUARDED_BY(mutex_) = false;
};

AgentService::AgentService(grpc::ServerBuilder& builder, Driver& driver)
    : driver_(driver), unstarted_(builder.AddCompletionQueue()) {
  builder.RegisterService(&service_);
  queue_ = unstarted_.get();
}

void AgentService::Start() {
  loop_ = std::make_unique<CompletionLoop>(std::move(unstarted_));
  AcceptRead();
  AcceptApply();
  AcceptWatch();
}

void AgentService::Stop() {
  if (loop_) loop_->Join();
}

void AgentService::AcceptRead() {
  using Call = Unary<v1::GetCrossConnectsRequest, v1::GetCrossConnectsResponse>;
  const auto call = std::make_shared<Call>();
  const auto answer = [&loop = *loop_, call](absl::StatusOr<std::vector<CrossConnect>> table) {
    v1::GetCrossConnectsResponse response;
    if (table.ok()) {
      for (CrossConnect& found : *table) Fill(*response.add_cross_connects(), std::move(found));
    }
    Call::Finish(loop, call, table.status(), response);
  };
  service_.RequestGetCrossConnects(&call->context, &call->request, &call->writer, queue_, queue_,
                                   loop_->Then([this, call, answer](bool ok) {
                                     if (!ok) return;
                                     AcceptRead();
                                     const absl::Status order =
                                         CheckOrder(call->request.node(), call->request.order());
                                     auto device = driver_.Open({call->request.node()});
                                     if (absl::IsPermissionDenied(order)) device = order;
                                     if (device.ok()) {
                                       (*device)->Read(answer);
                                     } else {
                                       answer(device.status());
                                     }
                                   }));
}

void AgentService::AcceptApply() {
  using Call = Unary<v1::ApplyRequest, v1::ApplyResponse>;
  const auto call = std::make_shared<Call>();
  const auto answer = [&loop = *loop_, call](const absl::Status& result) {
    Call::Finish(loop, call, result);
  };
  service_.RequestApply(&call->context, &call->request, &call->writer, queue_, queue_,
                        loop_->Then([this, call, answer](bool ok) {
                          if (!ok) return;
                          AcceptApply();
                          v1::ApplyRequest& request = call->request;
                          auto device = driver_.Open({request.node()});
                          const absl::Status order = CheckOrder(request.node(), request.order());
                          if (!order.ok()) device = order;
                          if (!device.ok()) {
                            answer(device.status());
                            return;
                          }
                          Batch batch{{request.remove_ids().begin(), request.remove_ids().end()},
                                      {}};
                          batch.add.reserve(request.add_size());
                          for (v1::CrossConnect& added : *request.mutable_add())
                            batch.add.push_back(TakeFrom(added));
                          (*device)->Apply(std::move(batch), answer);
                        }));
}

void AgentService::AcceptWatch() {
  const auto stream = std::make_shared<AlarmStream>(*loop_);
  void* const done = loop_->Then([stream](bool) { stream->OnDone(); });
  stream->context.AsyncNotifyWhenDone(done);
  service_.RequestWatchAlarms(&stream->context, &stream->request, &stream->writer, queue_, queue_,
                              loop_->Then([this, stream, done](bool ok) {
                                if (!ok) {
                                  loop_->Discard(done);
                                  return;
                                }
                                AcceptWatch();
                                stream->Open(driver_);
                              }));
}

absl::Status AgentService::CheckOrder(const std::string& node, const v1::CallOrder& order) {
  if (order.run() == 0 && order.term() == 0) return absl::OkStatus();
  // Callers choose the names, so the map needs a bound.
  if (latest_.size() > 2 * kMaxNodes) latest_.clear();
  v1::CallOrder& latest = latest_[node];
  const uint64_t term = std::max(latest.term(), order.term());
  if (order.term() != 0 && order.term() < term) {
    return absl::PermissionDeniedError(
        fmt::format("term {} is over: a leader of term {} has called", order.term(), term));
  }
  if (order.run() == latest.run() && order.sequence() < latest.sequence()) {
    return absl::AbortedError("a later call has overtaken this one");
  }
  latest = order;
  latest.set_term(term);
  return absl::OkStatus();
}

}  // namespace lightpath
