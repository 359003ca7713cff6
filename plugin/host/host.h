// The one place where a control plane is assembled, for both lightpathd and the library.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/network_file.h"
#include "control/base/mutex.h"
#include "hal/drivers/drivers.h"
#include "plugin/api/grpc/server.h"
#include "plugin/history/history.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::host {

// Owns a driver, the control plane on it with its store, the history and circuits on that, and the
// gRPC server for them all. They start in that order, and are destroyed in reverse.
//
// Call Start, then Listen if there is to be a gRPC port, then ReportServing. Those and Stop are for
// the owner's thread. The other methods may be called from any.
class Host {
 public:
  struct Options {
    engine::Settings settings;
    runtime::Optimiser::Options optimiser;
    uint64_t carrier_mbps = 100'000;  // The capacity of each lightpath that is set up for circuits.

    // Every device is emulated, or else each gets the driver that its address names.
    bool emulate = false;
    Duration switching_delay{};  // Of emulated devices.
    Duration lock_time{};        // Of emulated receivers.
    Duration device_timeout{};
    TlsFiles agent_tls;
    Leadership leadership;
    // May put a driver in front of that one, as for fencing or for a program's own devices.
    std::function<std::unique_ptr<Driver>(std::unique_ptr<Driver>)> wrap_driver;

    // For Reload: the first reads the network file, and the second, if set, hears that it is in
    // use.
    std::function<absl::StatusOr<NetworkFile>()> read_network;
    std::function<void(NetworkSpec)> on_reloaded;

    history::History::Options history;  // It must have an archive.
  };

  // Loads the store, and returns while the devices are still being read. FAILED_PRECONDITION if the
  // network contradicts stored lightpaths.
  static absl::StatusOr<std::unique_ptr<Host>> Start(NetworkSpec spec,
                                                     std::unique_ptr<store::Store> store,
                                                     Options options);
  ~Host();

  // Until each device has been read, or has been found unreachable.
  void WaitUntilReady();
  // Opens the gRPC port. Without a gate, every caller is an operator.
  absl::Status Listen(const HostPort& address, std::shared_ptr<const Gate> gate = nullptr);
  // Makes the health service say SERVING, and calls `then`, as soon as the control plane is ready.
  // That may be at once, or later on the engine's thread. It needs the gRPC port.
  void ReportServing(std::function<void()> then = nullptr);
  // Refuses new calls, and gives those under way `grace` to finish. The light is left as it is.
  void Stop(Duration grace);

  // Reads the network file again and applies it. Returns its warnings.
  absl::StatusOr<std::vector<std::string>> Reload(const runtime::RevisionTerms& terms = {});

  runtime::ControlPlane& plane() { return *plane_; }
  history::History& history() { return *history_; }
  // Null before Listen.
  api::Server* server() { return server_.get(); }

 private:
  explicit Host(Options options);

  absl::Status OpenDriver(const NetworkSpec& spec);
  void OnReady();

  const Options options_;
  Mutex reloading_;  // Held through a reload, so that the file that is read last is applied last.

  Mutex mutex_;
  ConditionVariable became_ready_;
  bool ready_ ABSL_GUARDED_BY(mutex_) = false;
  std::function<void()> report_when_ready_ ABSL_GUARDED_BY(mutex_);

  std::unique_ptr<Driver> driver_;
  Emulator* emulator_ = nullptr;  // Part of the driver, if the devices are emulated.
  std::unique_ptr<runtime::ControlPlane> plane_;
  std::unique_ptr<history::History> history_;
  std::unique_ptr<runtime::Circuits> circuits_;
  std::unique_ptr<api::Server> server_;
};

}  // namespace lightpath::host
