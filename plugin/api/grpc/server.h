#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "hal/emulator/emulator.h"
#include "plugin/base/access/gate.h"
#include "plugin/runtime/control_plane.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace lightpath::runtime {
class Circuits;
}

namespace lightpath::history {
class History;
}

namespace lightpath::api {

// Reads the network file again and applies it. Returns its warnings.
using Reload =
    std::function<absl::StatusOr<std::vector<std::string>>(const runtime::RevisionTerms&)>;

// A gRPC server, with the health and reflection services. What it serves must outlive it.
class Server {
 public:
  struct Parts {
    runtime::ControlPlane* plane = nullptr;  // Every service of the daemon but circuits.
    Reload reload;
    history::History* history = nullptr;
    runtime::Circuits* circuits = nullptr;
    Emulator* emulator = nullptr;      // EmulatorService.
    Driver* agent_for = nullptr;       // AgentService and TransponderService.
    std::shared_ptr<const Gate> gate;  // Without one, anybody may do anything.
    // Set on a standby, which refuses every call. It gives the leader's address, or "" if none
    // leads.
    std::function<std::string()> leader;
  };

  static absl::StatusOr<std::unique_ptr<Server>> Start(const HostPort& listen, const Parts& parts);
  virtual ~Server() = default;

  // With the port that was picked, if 0 was asked for.
  virtual const HostPort& address() const = 0;
  // What the health service says; at first, that it is not serving.
  virtual void SetServing(bool serving) = 0;

  // The full names of our own services.
  virtual std::vector<std::string> services() const = 0;
  // A channel for callers inside the process. It bypasses the gate and the audit log, so they must
  // apply both themselves.
  virtual std::shared_ptr<grpc::Channel> Connect() = 0;
};

// Sends what the gRPC library has to say, such as why a handshake failed, to our log.
// It also turns off the detection of deadlocks in gRPC's mutexes, which Debian's build has on.
void SetUpGrpc();

}  // namespace lightpath::api
