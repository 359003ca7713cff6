// The daemon while it is in charge of the network.
#pragma once

#include <functional>
#include <memory>

#include <absl/status/statusor.h>

#include "config/network_file.h"
#include "hal/drivers/drivers.h"
#include "plugin/api/grpc/server.h"
#include "plugin/api/http/http_server.h"
#include "plugin/history/history.h"
#include "plugin/programs/daemon/flags.h"

namespace lightpath::programs {

// The network file, with a device for each node.
absl::StatusOr<NetworkFile> LoadWithDevices(const DaemonFlags& flags);

// Whether the drivers would take its addresses and logins. It touches no device.
absl::Status CheckDevices(const DaemonFlags& flags, const NetworkSpec& spec);

// The state that a daemon keeps while it changes between leader and standby.
struct Daemon {
  // Prints the ports, the first time only. Those picked for port 0 are kept for later servers.
  void AnnouncePorts(const api::Server& server, const api::HttpServer* web);

  DaemonFlags flags;
  std::shared_ptr<const Gate> gate;
  std::shared_ptr<history::Archive> archive;
  bool announced = false;
};

// What serving as an elected leader adds. All is empty for a daemon with a store of its own.
struct ElectedTerm {
  Leadership leadership;
  std::function<std::unique_ptr<Driver>(std::unique_ptr<Driver>)> fence;  // See store/etcd/fence.h.
  std::function<bool()> is_over;
  // Closes the standby's servers. Called once the store is loaded, just before the ports are
  // needed.
  std::function<void()> release_ports;
  std::function<void(NetworkSpec)> on_reloaded;
  history::History::Options history;     // Without the archive.
  std::function<std::string()> metrics;  // More, in Prometheus's text format.
};

enum class Ending : uint8_t { kStopped, kDeposed };

// Runs the control plane and its servers until a signal, or the end of the term.
absl::StatusOr<Ending> Serve(Daemon& daemon, NetworkSpec spec, std::unique_ptr<store::Store> store,
                             const ElectedTerm& elected = {});

}  // namespace lightpath::programs
