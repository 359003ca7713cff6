#include "plugin/programs/client/client.h"

#include <thread>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/grpc/dialling.h"

namespace lightpath::programs {
namespace {

std::shared_ptr<grpc::Channel> Connect(const HostPort& server, const TlsFiles& tls) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  return Dial(server, ClientCredentials(tls), arguments);
}

}  // namespace

Client::Client(const HostPort& server, std::optional<Duration> timeout, const TlsFiles& tls)
    : server_(server),
      timeout_(timeout),
      channel_(Connect(server, tls)),
      stubs_(v1::LightpathService::NewStub(channel_), v1::NetworkService::NewStub(channel_),
             v1::MaintenanceService::NewStub(channel_), v1::EventService::NewStub(channel_),
             v1::StoreService::NewStub(channel_), v1::EmulatorService::NewStub(channel_),
             v1::CircuitService::NewStub(channel_), v1::OperationsService::NewStub(channel_)) {}

absl::StatusOr<v1::ListLightpathsResponse> Client::ListAll(
    v1::ListLightpathsRequest request) const {
  v1::ListLightpathsResponse all;
  do {
    LP_ASSIGN_OR_RETURN(v1::ListLightpathsResponse page,
                        Call(&Lightpaths::ListLightpaths, request));
    if (all.last_event() == 0) all.set_last_event(page.last_event());
    for (v1::Lightpath& found : *page.mutable_lightpaths())
      *all.add_lightpaths() = std::move(found);
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

absl::Status Client::WaitUntilServing() const {
  const Time deadline = timeout_ ? std::chrono::steady_clock::now() + *timeout_ : kNever;
  v1::ListLightpathsRequest request;
  request.set_page_size(1);
  for (;;) {
    absl::Status status = Call(&Lightpaths::ListLightpaths, request).status();
    if (!absl::IsUnavailable(status) || std::chrono::steady_clock::now() > deadline) return status;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

void Client::Prepare(grpc::ClientContext& context) const {
  if (timeout_) context.set_deadline(std::chrono::system_clock::now() + *timeout_);
}

absl::Status Client::Explain(const grpc::ClientContext& context, const grpc::Status& status) const {
  absl::Status error = FromGrpc(status, context);
  if (error.GetPayload(kRefusalKey)) return error;
  if (absl::IsUnimplemented(error)) {
    return absl::UnimplementedError(
        fmt::format("{} does not offer this service", server_.ToString()));
  }
  if (absl::IsDeadlineExceeded(error)) {
    return absl::DeadlineExceededError("no answer came in time; a change that has begun goes on");
  }
  if (!absl::IsUnavailable(error)) return error;
  if (MessageOf(error).ends_with("Socket closed")) {
    return Within(server_.ToString(),
                  absl::UnavailableError("the connection was closed: the server has stopped, or "
                                         "it wants TLS and a certificate that it trusts"));
  }
  return Within(server_.ToString(), error);
}

absl::StatusOr<v1::Window> AwaitWindow(const Client& daemon, v1::Window window,
                                       const std::function<void(const v1::Window&)>& visit) {
  v1::GetWindowRequest request;
  request.set_name(window.name());
  // A window that repeats may go straight on to its next opening.
  const std::string opening = window.open_time().SerializeAsString();
  while (window.state() < v1::Window::DONE &&
         (!window.has_repeat_every() || window.open_time().SerializeAsString() == opening)) {
    if (visit) visit(window);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    LP_ASSIGN_OR_RETURN(window, daemon.Call(&Windows::GetWindow, request));
  }
  return window;
}

absl::StatusOr<bool> TraceLightpath(
    const Client& emulator, const v1::Lightpath& lightpath,
    const std::function<void(const v1::TraceLightRequest&, const v1::Beam&)>& visit) {
  v1::TraceLightRequest from;
  from.set_node(lightpath.source());
  from.set_port(lightpath.source_port());
  v1::TraceLightRequest to;
  to.set_node(lightpath.destination());
  to.set_port(lightpath.destination_port());
  bool lit = true;
  for (int direction = 0; direction < (lightpath.unidirectional() ? 1 : 2); ++direction) {
    LP_ASSIGN_OR_RETURN(const auto trace, emulator.Call(&Emulators::TraceLight, from));
    bool arrives = false;
    for (const v1::Beam& beam : trace.beams()) {
      if (visit) visit(from, beam);
      const bool locked =
          !beam.has_receiver() || beam.receiver().state() != v1::Receiver::LOSS_OF_SIGNAL;
      arrives |= beam.fate() == v1::Beam::RECEIVED && beam.node() == to.node() &&
                 beam.port() == to.port() && locked;
    }
    lit = lit && arrives;
    std::swap(from, to);
  }
  return lit;
}

}  // namespace lightpath::programs
