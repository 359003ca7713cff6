#include "hal/grpc/grpc_driver.h"

#include <map>
#include <random>
#include <string>
#include <utility>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/address.h"
#include "hal/grpc/agent_session.h"
#include "hal/grpc/completion_loop.h"
#include "hal/grpc/dialling.h"
#include "hal/grpc/wire.h"
#include "lightpath/v1/agent.grpc.pb.h"
#include "lightpath/v1/transponder.grpc.pb.h"

namespace lightpath {
namespace {

struct DeviceApi {
  using Stub = v1::AgentService::Stub;
  using Observer = Device::Observer;
  using WatchRequest = v1::WatchAlarmsRequest;
  using WatchResponse = v1::WatchAlarmsResponse;
  static constexpr auto kPrepareWatch = &Stub::PrepareAsyncWatchAlarms;
  static constexpr const char* kStreamEnded = "the agent ended the alarm stream";

  static void SetName(auto& request, const std::string& name) { request.set_node(name); }

  // `first` is true for the first message of a stream.
  static void Deliver(const WatchResponse& message, bool first, const Observer& observer) {
    if (message.has_inventory()) {
      observer.on_inventory(InventoryOf(message.inventory()));
    } else if (first) {
      observer.on_inventory({});  // Withdraws any inventory of an earlier stream.
    }
    std::vector<std::string> dark;
    for (const v1::Alarm& alarm : message.alarms()) {
      if (alarm.kind() == v1::Alarm::LOSS_OF_SIGNAL) dark.push_back(alarm.port());
    }
    observer.on_alarms(std::move(dark));
  }
};

struct TransponderApi {
  using Stub = v1::TransponderService::Stub;
  using Observer = Transponder::Observer;
  using WatchRequest = v1::WatchReceiversRequest;
  using WatchResponse = v1::WatchReceiversResponse;
  static constexpr auto kPrepareWatch = &Stub::PrepareAsyncWatchReceivers;
  static constexpr const char* kStreamEnded = "the agent ended the stream of receivers";

  static void SetName(auto& request, const std::string& name) { request.set_transponder(name); }

  static void Deliver(const WatchResponse& message, bool /*first*/, const Observer& observer) {
    std::vector<Receiver> receivers;
    receivers.reserve(message.receivers_size());
    for (const v1::Receiver& receiver : message.receivers())
      receivers.push_back(ReceiverOf(receiver));
    observer.on_receivers(std::move(receivers));
  }
};

class GrpcDevice final : public Device {
 public:
  explicit GrpcDevice(std::shared_ptr<AgentSession<DeviceApi>> session)
      : session_(std::move(session)) {}
  ~GrpcDevice() override { session_->Close(); }

  void Watch(Observer observer) override { session_->Watch(std::move(observer)); }

  void Read(ReadDone done) override {
    v1::GetCrossConnectsRequest request;
    session_->Call(&DeviceApi::Stub::AsyncGetCrossConnects, request,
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
        &DeviceApi::Stub::AsyncApply, request,
        [done = std::move(done)](const absl::Status& status, v1::ApplyResponse&) { done(status); });
  }

 private:
  const std::shared_ptr<AgentSession<DeviceApi>> session_;
};

class GrpcTransponder final : public Transponder {
 public:
  explicit GrpcTransponder(std::shared_ptr<AgentSession<TransponderApi>> session)
      : session_(std::move(session)) {}
  ~GrpcTransponder() override { session_->Close(); }

  void Watch(Observer observer) override { session_->Watch(std::move(observer)); }

  void Read(ReadDone done) override {
    v1::GetTuningsRequest request;
    session_->Call(&TransponderApi::Stub::AsyncGetTunings, request,
                   [done = std::move(done)](const absl::Status& status,
                                            const v1::GetTuningsResponse& response) {
                     if (!status.ok()) {
                       done(status);
                       return;
                     }
                     std::vector<Tuning> tunings;
                     tunings.reserve(response.tunings_size());
                     for (const v1::Tuning& found : response.tunings())
                       tunings.push_back(TuningOf(found));
                     done(std::move(tunings));
                   });
  }

  void Tune(std::vector<Tuning> tunings, TuneDone done) override {
    v1::TuneRequest request;
    for (const Tuning& tuning : tunings) Fill(*request.add_tunings(), tuning);
    session_->Call(&TransponderApi::Stub::AsyncTune, request,
                   [done = std::move(done)](const absl::Status& status, const v1::TuneResponse&) {
                     done(status);
                   });
  }

 private:
  const std::shared_ptr<AgentSession<TransponderApi>> session_;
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
    LP_ASSIGN_OR_RETURN(auto session, NewSession<DeviceApi>(node.name, node.device));
    return std::make_unique<GrpcDevice>(std::move(session));
  }

  absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
      const TransponderSpec& spec) override {
    if (!spec.modes.empty() || spec.degrade_ber) {
      return Invalid(
          "modes and degrade_ber are not for a gRPC agent, which is told each mode by name and "
          "reports signal degrade itself");
    }
    LP_ASSIGN_OR_RETURN(auto session, NewSession<TransponderApi>(spec.name, spec.device));
    return std::make_unique<GrpcTransponder>(std::move(session));
  }

 private:
  template <class Api>
  absl::StatusOr<std::shared_ptr<AgentSession<Api>>> NewSession(const std::string& name,
                                                                const DeviceAccess& device) {
    const bool secure = device.address.starts_with("grpcs://");
    const std::string_view scheme = secure ? "grpcs://" : "grpc://";
    if (secure && !tls_) {
      return Invalid("{} needs the CA of the agent's certificate", Quoted(device.address));
    }
    if (!device.address.starts_with(scheme)) {
      return Invalid("no driver serves {}; an address looks like grpc://host:port",
                     Quoted(device.address));
    }
    if (device != DeviceAccess{device.address, device.timeout}) {
      return Invalid("login, power and one_object_per_edit are not for a gRPC agent");
    }
    LP_ASSIGN_OR_RETURN(const HostPort target, ParseHostPort(device.address.substr(scheme.size())));
    return std::make_shared<AgentSession<Api>>(
        loop_, std::make_unique<typename Api::Stub>(ChannelTo(target, secure)), name,
        device.timeout.value_or(timeout_), order_);
  }

  std::shared_ptr<grpc::Channel> ChannelTo(const HostPort& target, bool secure) {
    const MutexLock lock(mutex_);
    std::weak_ptr<grpc::Channel>& known = channels_[{target.ToString(), secure}];
    if (std::shared_ptr<grpc::Channel> channel = known.lock()) return channel;
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
    arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestAgentRetry.count());
    // Agents reject pings that come more often. With keep-alive set, the kernel also gives up on a
    // connection whose data goes unacknowledged, so an audit finds a dead peer.
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 6 * 60 * 1000);
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    // After a burst of readings, gRPC would keep megabytes of buffers for the socket.
    arguments.SetInt(GRPC_ARG_TCP_MAX_READ_CHUNK_SIZE, 64 << 10);
    arguments.SetMaxReceiveMessageSize(64 << 20);
    std::shared_ptr<grpc::Channel> channel =
        Dial(target, secure ? tls_ : grpc::InsecureChannelCredentials(), arguments);
    known = channel;
    return channel;
  }

  const Duration timeout_;
  const std::shared_ptr<grpc::ChannelCredentials> tls_;
  v1::CallOrder order_;
  Mutex mutex_;
  std::map<std::pair<std::string, bool>, std::weak_ptr<grpc::Channel>> channels_
      ABSL_GUARDED_BY(mutex_);
  CompletionLoop loop_;
};

}  // namespace

std::unique_ptr<Driver> NewGrpcDriver(Duration timeout, const TlsFiles& tls, uint64_t term) {
  return std::make_unique<GrpcDriver>(timeout, tls, term);
}

}  // namespace lightpath
