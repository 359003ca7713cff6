// The daemon's side of a conversation with an agent about one node or one transponder: calls with
// a deadline and a place in the call order, and a stream that is opened again whenever it ends.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <set>
#include <string>
#include <utility>

#include <grpcpp/alarm.h>
#include <grpcpp/client_context.h>
#include <grpcpp/support/async_stream.h>
#include <grpcpp/support/async_unary_call.h>

#include "control/base/mutex.h"
#include "hal/grpc/completion_loop.h"
#include "hal/grpc/wire.h"
#include "lightpath/time.h"

namespace lightpath {

inline constexpr std::chrono::milliseconds kFirstAgentRetry{50};
inline constexpr std::chrono::milliseconds kLongestAgentRetry{1000};

// Measured on the monotonic clock, so that setting the date times nothing out.
inline gpr_timespec DeadlineIn(Duration wait) {
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_nanos(std::chrono::nanoseconds(wait).count(), GPR_TIMESPAN));
}

// `Api` adapts it to a service, as DeviceApi in grpc_driver.cc does. Continuations keep a session
// alive until they have all run.
template <class Api>
class AgentSession : public std::enable_shared_from_this<AgentSession<Api>> {
 public:
  using Stub = typename Api::Stub;
  using Observer = typename Api::Observer;

  AgentSession(CompletionLoop& loop, std::unique_ptr<Stub> stub, std::string name, Duration timeout,
               v1::CallOrder order)
      : loop_(loop),
        stub_(std::move(stub)),
        name_(std::move(name)),
        timeout_(timeout),
        order_(std::move(order)) {}

  void Watch(Observer observer) {
    const MutexLock lock(mutex_);
    observer_ = std::move(observer);
    Connect();
  }

  template <class Request, class Response, class Done>
  void Call(std::unique_ptr<grpc::ClientAsyncResponseReader<Response>> (Stub::*start)(
                grpc::ClientContext*, const Request&, grpc::CompletionQueue*),
            Request& request, Done done) {
    struct Pending {
      grpc::ClientContext context;
      std::unique_ptr<grpc::ClientAsyncResponseReader<Response>> reader;
      Response response;
      grpc::Status status;
    };
    Api::SetName(request, name_);
    *request.mutable_order() = order_;
    request.mutable_order()->set_sequence(++last_sequence);

    const auto call = std::make_shared<Pending>();
    call->context.set_deadline(DeadlineIn(timeout_));
    const MutexLock lock(mutex_);
    calls_.insert(&call->context);
    call->reader = (*stub_.*start)(&call->context, request, loop_.queue());
    call->reader->Finish(
        &call->response, &call->status,
        loop_.Then([self = this->shared_from_this(), call, done = std::move(done)](bool) {
          self->Forget(call->context);
          done(FromGrpc(call->status), call->response);
        }));
  }

  void Close() {
    const MutexLock lock(mutex_);
    closed_ = true;
    for (grpc::ClientContext* context : calls_) context->TryCancel();
    if (stream_) stream_->context.TryCancel();
    if (timer_) timer_->Cancel();
  }

 private:
  struct Stream {
    grpc::ClientContext context;
    std::unique_ptr<grpc::ClientAsyncReader<typename Api::WatchResponse>> reader;
    typename Api::WatchResponse message;
    grpc::Status status;
    bool heard = false;
    bool timed_out = false;
  };
  using Step = void (AgentSession::*)(bool ok);

  // Shared by all sessions, since a revised network may open the same device again.
  static inline std::atomic<uint64_t> last_sequence = 0;

  void Forget(grpc::ClientContext& context) {
    const MutexLock lock(mutex_);
    calls_.erase(&context);
  }

  // The tag for an operation, whose step then runs with mutex_ held.
  void* Then(Step step) {
    return loop_.Then([self = this->shared_from_this(), step](bool ok) {
      const MutexLock lock(self->mutex_);
      (*self.*step)(ok);
    });
  }

  // Replaces the timer. Its step does not run if it is replaced or cancelled in turn.
  void After(Duration wait, Step step) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (timer_) timer_->Cancel();
    timer_ = std::make_shared<grpc::Alarm>();
    timer_->Set(loop_.queue(), DeadlineIn(wait),
                loop_.Then([self = this->shared_from_this(), timer = timer_, step](bool fired) {
                  const MutexLock lock(self->mutex_);
                  if (self->timer_ != timer) return;
                  self->timer_.reset();
                  if (fired && !self->closed_) (*self.*step)(true);
                }));
  }

  void Connect(bool /*ok*/ = true) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    stream_ = std::make_unique<Stream>();
    typename Api::WatchRequest request;
    Api::SetName(request, name_);
    stream_->reader = (*stub_.*Api::kPrepareWatch)(&stream_->context, request, loop_.queue());
    stream_->reader->StartCall(Then(&AgentSession::ReadNext));
    After(timeout_, &AgentSession::CheckHeard);
  }

  void CheckHeard(bool /*ok*/) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!stream_ || stream_->heard) return;
    stream_->timed_out = true;
    stream_->context.TryCancel();
  }

  void ReadNext(bool ok) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (ok) {
      stream_->reader->Read(&stream_->message, Then(&AgentSession::OnMessage));
    } else {
      stream_->reader->Finish(&stream_->status, Then(&AgentSession::OnEnd));
    }
  }

  void OnMessage(bool ok) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (ok && !closed_) {
      retry_ = kFirstAgentRetry;
      Api::Deliver(stream_->message, !std::exchange(stream_->heard, true), observer_);
    }
    ReadNext(ok);
  }

  void OnEnd(bool /*ok*/) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    absl::Status why = FromGrpc(stream_->status);
    if (why.ok()) why = absl::UnavailableError(Api::kStreamEnded);
    if (stream_->timed_out) why = absl::DeadlineExceededError("the agent did not answer in time");
    stream_.reset();
    if (closed_) return;
    observer_.on_lost(std::move(why));
    After(std::exchange(retry_, std::min(2 * retry_, kLongestAgentRetry)), &AgentSession::Connect);
  }

  CompletionLoop& loop_;
  const std::unique_ptr<Stub> stub_;
  const std::string name_;
  const Duration timeout_;
  const v1::CallOrder order_;  // All but the sequence.

  Mutex mutex_;
  Observer observer_ ABSL_GUARDED_BY(mutex_);
  std::set<grpc::ClientContext*> calls_ ABSL_GUARDED_BY(mutex_);
  std::unique_ptr<Stream> stream_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<grpc::Alarm> timer_ ABSL_GUARDED_BY(mutex_);
  std::chrono::milliseconds retry_ ABSL_GUARDED_BY(mutex_) = kFirstAgentRetry;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace lightpath
