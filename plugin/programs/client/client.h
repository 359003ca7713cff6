#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include <absl/status/statusor.h>
#include <grpcpp/channel.h>

#include "control/network/address.h"
#include "hal/grpc/refusals.h"
#include "lightpath/time.h"
#include "lightpath/v1/circuit.grpc.pb.h"
#include "lightpath/v1/emulator.grpc.pb.h"
#include "lightpath/v1/event.grpc.pb.h"
#include "lightpath/v1/lightpath.grpc.pb.h"
#include "lightpath/v1/maintenance.grpc.pb.h"
#include "lightpath/v1/network.grpc.pb.h"
#include "lightpath/v1/operations.grpc.pb.h"
#include "lightpath/v1/store.grpc.pb.h"

namespace lightpath::programs {

using Lightpaths = v1::LightpathService::Stub;
using Networks = v1::NetworkService::Stub;
using Windows = v1::MaintenanceService::Stub;
using Events = v1::EventService::Stub;
using Stores = v1::StoreService::Stub;
using Grooming = v1::CircuitService::Stub;
using Emulators = v1::EmulatorService::Stub;
using Operations = v1::OperationsService::Stub;

// A connection to a daemon or an agent. Any method of any stub is called by its address:
//   client.Call(&Lightpaths::GetLightpath, request)
class Client {
 public:
  // Without a time-out, calls may take for ever.
  Client(const HostPort& server, std::optional<Duration> timeout, const TlsFiles& tls = {});

  template <class Stub, class Request, class Response>
  absl::StatusOr<Response> Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                             Response*),
                                const Request& request) const {
    grpc::ClientContext context;
    Prepare(context);
    Response response;
    const grpc::Status status = (stub<Stub>().*method)(&context, request, &response);
    if (!status.ok()) return Explain(context, status);
    return response;
  }

  // Passes on each message of a stream, until it ends or `visit` returns false.
  template <class Stub, class Request, class Response, class Visit>
  absl::Status Stream(std::unique_ptr<grpc::ClientReader<Response>> (Stub::*method)(
                          grpc::ClientContext*, const Request&),
                      const Request& request, Visit visit) const {
    grpc::ClientContext context;
    Prepare(context);
    const auto reader = (stub<Stub>().*method)(&context, request);
    bool wanted = true;
    for (Response response; reader->Read(&response);) {
      if (!wanted || visit(response)) continue;
      wanted = false;
      context.TryCancel();
    }
    const grpc::Status status = reader->Finish();
    return status.ok() || !wanted ? absl::OkStatus() : Explain(context, status);
  }

  // All pages as one, with the first one's last_event.
  absl::StatusOr<v1::ListLightpathsResponse> ListAll(v1::ListLightpathsRequest request = {}) const;
  // Waits until the daemon serves, or the time-out passes.
  absl::Status WaitUntilServing() const;

  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  template <class Stub>
  Stub& stub() const {
    return *std::get<std::unique_ptr<Stub>>(stubs_);
  }

 private:
  void Prepare(grpc::ClientContext& context) const;
  absl::Status Explain(const grpc::ClientContext& context, const grpc::Status& status) const;

  HostPort server_;
  std::optional<Duration> timeout_;
  std::shared_ptr<grpc::Channel> channel_;
  std::tuple<std::unique_ptr<Lightpaths>, std::unique_ptr<Networks>, std::unique_ptr<Windows>,
             std::unique_ptr<Events>, std::unique_ptr<Stores>, std::unique_ptr<Emulators>,
             std::unique_ptr<Grooming>, std::unique_ptr<Operations>>
      stubs_;
};

// Polls a window until its plan waits for approval, or its present or next opening has ended.
// `visit` gets the result of each poll.
absl::StatusOr<v1::Window> AwaitWindow(
    const Client& daemon, v1::Window window,
    const std::function<void(const v1::Window&)>& visit = nullptr);

// Follows the lightpath's light through an emulator, both ways unless it is one-way, and calls
// `visit` for each beam. Returns whether it arrives at the right port in each direction, and
// the receiver has locked if that port has a transponder.
absl::StatusOr<bool> TraceLightpath(
    const Client& emulator, const v1::Lightpath& lightpath,
    const std::function<void(const v1::TraceLightRequest&, const v1::Beam&)>& visit = nullptr);

}  // namespace lightpath::programs
