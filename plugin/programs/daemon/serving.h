// The daemon while it is in charge of the network.
#pragma once

#include <functional>
#include <memory>

#include <absl/status/statusor.h>

#include "config/network_file.h"
#include "hal/drivers/drivers.h"
#include "plugin/api/grpc/server.h"
#include "plugin/api/http/http_server.h"
#include "plugin/programs/daemon/flags.h"

namespace lightpath::programs {

// The network file, with a device for each node.
absl::StatusOr<NetworkFile> LoadWithDevices(const DaemonFlags& flags);

// Whether the drivers would take its addresses and logins. It touches no device.
absl::Status CheckDevices(const DaemonFlags& flags, const NetworkSpec& spec);

// What outlasts one spell in charge.
struct Daemon {
  // The first time, it announces the ports, and keeps those that were picked.
  void AnnouncePorts(const api::Server& server, const api::HttpServer* web);

  DaemonFlags flags;
  std::shared_ptr<const Gate> gate;
  bool announced = false;
};

// What an election adds.
struct ElectedTerm {
  Leadership leadership;
  std::function<std::unique_ptr<Driver>(std::unique_ptr<Driver>)> fence;
  std::function<bool()> is_over;
  // Called once the store is loaded, just before the ports are needed.
  std::function<void()> release_ports;
  std::function<void(NetworkSpec)> on_reloaded;
};

enum class Ending : uint8_t { kStopped, kDeposed };

// Until a signal, or the end of the elected.
absl::StatusOr<Ending> Serve(Daemon& daemon, NetworkSpec spec, std::unique_ptr<store::Store> store,
                             const ElectedTerm& elected = {});

}  // namespace lightpath::programs
