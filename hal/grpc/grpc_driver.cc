#include "hal/grpc/grpc_driver.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <random>
#include <set>
#include <string>
#include <utility>

#include <grpcpp/alarm.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/address.h"
#include "hal/grpc/completion_loop.h"
#include "hal/grpc/dialling.h"
#include "hal/grpc/wire.h"
#include "lightpath/v1/agent.grpc.pb.h"

namespace lightpath {
namespace {

using Stub = v1::AgentService::Stub;
using std::chrono::milliseconds;

constexpr milliseconds kFirstRetry{50};
constexpr milliseconds kLongestRetry{1000};

// Measured on the monotonic clock, so that setting the date times nothing out.
gpr_timespec In(Duration wait) {
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_nanos(std::chrono::nanoseconds(wait).count(), GPR_TIMESPAN));
}

// One node's calls and alarm stream. Continuations keep it alive until they have all run.
class Session : public std::enable_shared_from_this<Session> {
 public:
  Session(CompletionLoop& loop, std::shared_ptr<Stub> stub, std::string node, Duration timeout,
          v1::CallOrder order)
      : loop_(loop),
        stub_(std::move(stub)),
        node_(std::move(node)),
        timeout_(timeout),
        order_(std::move(order)) {}

  void Watch(Device::Observer observer) {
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
    request.set_node(node_);
    *request.mutable_order() = order_;
    request.mutable_order()->set_sequence(++last_sequence);

    const auto call = std::make_shared<Pending>();
    call->context.set_deadline(In(timeout_));
    const MutexLock lock(mutex_);
    calls_.insert(&call->context);
    call->reader = (*stub_.*start)(&call->context, request, loop_.queue());
    call->reader->Finish(
        &call->response, &call->status,
        loop_.Then([self = shared_from_this(), call, done = std::move(done)](bool) {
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
    std::unique_ptr<grpc::ClientAsyncReader<v1::WatchAlarmsResponse>> reader;
    v1::WatchAlarmsResponse message;
    grpc::Status status;
    bool heard = false;
    bool timed_out = false;
  };
  using Step = void (Session::*)(bool ok);

  // Shared by all sessions, since a revised network may open the same node again.
  static inline std::atomic<uint64_t> last_sequence = 0;

  void Forget(grpc::ClientContext& context) {
    const MutexLock lock(mutex_);
    calls_.erase(&context);
  }

  // The tag for an operation, whose step then runs with mutex_ held.
  void* Then(Step step) {
    return loop_.Then([self = shared_from_this(), step](bool ok) {
      const MutexLock lock(self->mutex_);
      (*self.*step)(ok);
    });
  }

  // Replaces the timer. Its step does not run if it is replaced or cancelled in turn.
  void After(Duration wait, Step step) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (timer_) timer_->Cancel();
    timer_ = std::make_shared<grpc::Alarm>();
    timer_->Set(loop_.queue(), In(wait),
                loop_.Then([self = shared_from_this(), timer = timer_, step](bool fired) {
                  const MutexLock lock(self->mutex_);
                  if (self->timer_ != timer) return;
                  self->timer_.reset();
                  if (fired && !self->closed_) (*self.*step)(true);
                }));
  }

  void Connect(bool /*ok*/ = true) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    stream_ = std::make_unique<Stream>();
    v1::WatchAlarmsRequest request;
    request.set_node(node_);
    stream_->reader = stub_->PrepareAsyncWatchAlarms(&stream_->context, request, loop_.queue());
    stream_->reader->StartCall(Then(&Session::ReadNext));
    After(timeout_, &Session::CheckHeard);
  }

  void CheckHeard(bool /*ok*/) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!stream_ || stream_->heard) return;
    stream_->timed_out = true;
    stream_->context.TryCancel();
  }

  void ReadNext(bool ok) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (ok) {
      stream_->reader->Read(&stream_->message, Then(&Session::OnMessage));
    } else {
      stream_->reader->Finish(&stream_->status, Then(&Session::OnEnd));
    }
  }

  void OnMessage(bool ok) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (ok && !closed_) {
      retry_ = kFirstRetry;
      if (stream_->message.has_inventory()) {
        observer_.on_inventory(InventoryOf(stream_->message.inventory()));
      } else if (!std::exchange(stream_->heard, true)) {
        observer_.on_inventory({});  // Withdraws any inventory of an earlier stream.
      }
      stream_->heard = true;
      std::vector<std::string> dark;
      for (const v1::Alarm& alarm : stream_->message.alarms()) {
        if (alarm.kind() == v1::Alarm::LOSS_OF_SIGNAL) dark.push_back(alarm.port());
      }
      observer_.on_alarms(std::move(dark));
    }
    ReadNext(ok);
  }

  void OnEnd(bool /*ok*/) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    absl::Status why = FromGrpc(stream_->status);
    if (why.ok()) why = absl::UnavailableError("the agent ended the alarm stream");
    if (stream_->timed_out) why = absl::DeadlineExceededError("the agent did not answer in time");
    stream_.reset();
    if (closed_) return;
    observer_.on_lost(std::move(why));
    After(std::exchange(retry_, std::min(2 * retry_, kLongestRetry)), &Session::Connect);
  }

  CompletionLoop& loop_;
  const std::shared_ptr<Stub> stub_;
  const std::string node_;
  const Duration timeout_;
  const v1::CallOrder order_;  // All but the sequence.

  Mutex mutex_;
  Device::Observer observer_ ABSL_GUARDED_BY(mutex_);
  std::set<grpc::ClientContext*> calls_ ABSL_GUARDED_BY(mutex_);
  std::unique_ptr<Stream> stream_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<grpc::Alarm> timer_ ABSL_GUARDED_BY(mutex_);
  milliseconds retry_ ABSL_GUARDED_BY(mutex_) = kFirstRetry;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

class GrpcDevice final : public Device {
 public:
  explicit GrpcDevice(std::shared_ptr<Session> session) : session_(std::move(session)) {}
  ~GrpcDevice() override { session_->Close(); }

  void Watch(Observer observer) override { session_->Watch(std::move(observer)); }

  void Read(ReadDone done) override {
    v1::GetCrossConnectsRequest request;
    session_->Call(&Stub::AsyncGetCrossConnects, request,
                   [done = std::move(done)](const absl::Status& status,
                                            v1::GetCrossConnectsResponse& response) {
                     if (!status.ok()) {
                       done(status);
                       return;
                     }
                     std::vector<CrossConnect> table;
                     table.reserve(response.cross_connects_size());
                     for (auto& found : *response.mutable_cross_connects()) {
                       table.push_back(TakeFrom(found));
                     }
                     done(std::move(table));
                   });
  }

  void Apply(Batch batch, ApplyDone done) override {
    google::protobuf::Arena arena;
    auto& request = *google::protobuf::Arena::CreateMessage<v1::ApplyRequest>(&arena);
    for (std::string& id : batch.remove_ids) request.add_remove_ids(std::move(id));
    for (CrossConnect& added : batch.add) Fill(*request.add_add(), std::move(added));
    session_->Call(
        &Stub::AsyncApply, request,
        [done = std::move(done)](const absl::Status& status, v1::ApplyResponse&) { done(status); });
  }

 private:
  const std::shared_ptr<Session> session_;
};

class GrpcDriver final : public Driver {
 public:
  GrpcDriver(Duration timeout, const TlsFiles& tls, uint64_t term)
      : timeout_(timeout),
        tls_(tls.ca.empty() ? nullptr : ClientCredentials(tls)),
        loop_(std::make_unique<grpc::CompletionQueue>()) {
    std::random_device entropy;
    order_.set_run(std::uniform_int_distribution<uint64_t>(1)(entropy));
    order_.set_term(term);
  }

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    const bool secure = node.device.address.starts_with("grpcs://");
    const std::string_view scheme = secure ? "grpcs://" : "grpc://";
    if (secure && !tls_) {
      return Invalid("{} needs the CA of the agent's certificate", Quoted(node.device.address));
    }
    if (!node.device.address.starts_with(scheme)) {
      return Invalid("no driver serves {}; an address looks like grpc://host:port",
                     Quoted(node.device.address));
    }
    if (node.device != DeviceAccess{node.device.address, node.device.timeout}) {
      return Invalid("login, power and one_object_per_edit are not for a gRPC agent");
    }
    LP_ASSIGN_OR_RETURN(const HostPort target,
                        ParseHostPort(node.device.address.substr(scheme.size())));
    return std::make_unique<GrpcDevice>(std::make_shared<Session>(
        loop_, StubFor(target, secure), node.name, node.device.timeout.value_or(timeout_), order_));
  }

 private:
  std::shared_ptr<Stub> StubFor(const HostPort& target, bool secure) {
    const MutexLock lock(mutex_);
    std::weak_ptr<Stub>& known = stubs_[{target.ToString(), secure}];
    if (std::shared_ptr<Stub> stub = known.lock()) return stub;
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
    arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestRetry.count());
    // Agents reject pings that come more often. With keep-alive set, the kernel also gives up on a
    // connection whose data goes unacknowledged, so an audit finds a dead peer.
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 6 * 60 * 1000);
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    arguments.SetMaxReceiveMessageSize(64 << 20);
    std::shared_ptr<Stub> stub = v1::AgentService::NewStub(
        Dial(target, secure ? tls_ : grpc::InsecureChannelCredentials(), arguments));
    known = stub;
    return stub;
  }

  const Duration timeout_;
  const std::shared_ptr<grpc::ChannelCredentials> tls_;
  v1::CallOrder order_;
  Mutex mutex_;
  std::map<std::pair<std::string, bool>, std::weak_ptr<Stub>> stubs_ ABSL_GUARDED_BY(mutex_);
  CompletionLoop loop_;
};

}  // namespace

std::unique_ptr<Driver> NewGrpcDriver(Duration timeout, const TlsFiles& tls, uint64_t term) {
  return std::make_unique<GrpcDriver>(timeout, tls, term);
}

}  // namespace lightpath
