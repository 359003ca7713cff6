// lightpathd: puts the parts together, and serves until it is told to stop.
#include <malloc.h>
#include <unistd.h>

#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "hal/drivers/drivers.h"
#include "hal/emulator/emulator.h"
#include "plugin/daemon/event_logger.h"
#include "plugin/program/command_line.h"
#include "plugin/program/serving.h"
#include "plugin/runtime/control_plane.h"
#include "plugin/server/server.h"
#include "plugin/store/sqlite_store.h"

namespace lightpath {
namespace {

struct Flags {
  std::string network;
  std::string state_dir;
  HostPort listen{"127.0.0.1", 7400};
  Settings settings;
  bool emulate = false;
  Duration switching_delay{};
  std::string default_device;
  Duration device_timeout = std::chrono::seconds(5);
  std::string restore;
  std::string optimiser;
  std::string policy = NameOf(kDefaultPolicy);
  uint64_t optimiser_memory_mb = Optimiser::Options().memory_limit_mb;
};

absl::Status Check(const Flags& flags) {
  if (flags.state_dir.empty()) return Invalid("--state-dir is empty");
  if (flags.emulate && !flags.default_device.empty()) {
    return Invalid("--default-device has no meaning with --emulate");
  }
  if (!flags.emulate && flags.switching_delay > Duration::zero()) {
    return Invalid("--switching-delay needs --emulate");
  }
  if (!flags.optimiser.empty() && access(flags.optimiser.c_str(), X_OK) != 0) {
    return Invalid("--optimiser: {} is not a program that can be run", Printable(flags.optimiser));
  }
  if (flags.device_timeout <= Duration::zero()) return Invalid("--device-timeout must be above 0");
  if (flags.settings.audit_interval < std::chrono::milliseconds(10)) {
    return Invalid("--audit-interval must be at least 10ms");
  }
  return absl::OkStatus();
}

absl::StatusOr<NetworkFile> LoadWithDevices(const Flags& flags) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags.network));
  for (Node& node : file.spec.nodes) {
    if (node.device.address.empty()) node.device.address = flags.default_device;
    if (node.device.address.empty() && !flags.emulate) {
      return Invalid(
          "{}: node {} has no device address; give it one, or use --default-device or "
          "--emulate",
          Printable(flags.network), Quoted(node.name));
    }
  }
  return file;
}

// Tells the health service when both the server and the control plane are ready, in either order.
class Readiness {
 public:
  void SetServer(Server* server) {
    const std::lock_guard lock(mutex_);
    server_ = server;
    if (server_ != nullptr) server_->SetServing(ready_);
  }
  void SetReady() {
    const std::lock_guard lock(mutex_);
    ready_ = true;
    if (server_ != nullptr) server_->SetServing(true);
  }

 private:
  std::mutex mutex_;
  Server* server_ = nullptr;
  bool ready_ = false;
};

absl::Status Serve(const Flags& flags) {
  LP_RETURN_IF_ERROR(Check(flags));
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadWithDevices(flags));
  LP_RETURN_IF_ERROR(CheckCanListen(flags.listen));
  LP_ASSIGN_OR_RETURN(auto store, OpenSqliteStore(flags.state_dir, flags.restore));

  std::unique_ptr<Driver> driver;
  Emulator* emulator = nullptr;
  if (flags.emulate) {
    LP_ASSIGN_OR_RETURN(auto network, Network::Build(file.spec));
    driver = std::make_unique<Emulator>(std::move(network));
    emulator = static_cast<Emulator*>(driver.get());
    emulator->SetDelay(flags.switching_delay);
  } else {
    driver = NewDriverByScheme(flags.device_timeout);
  }
  spdlog::info("starting with {} nodes and {} links{}", file.spec.nodes.size(),
               file.spec.links.size(), flags.emulate ? ", all emulated" : "");

  Readiness readiness;
  auto started = ControlPlane::Start(std::move(file.spec), std::move(store), *driver,
                                     {.settings = flags.settings,
                                      .optimiser = {flags.optimiser, flags.optimiser_memory_mb},
                                      .on_ready = [&readiness] { readiness.SetReady(); }});
  if (absl::IsFailedPrecondition(started.status())) {
    return Invalid("{}: {}", Printable(flags.network), MessageOf(started.status()));
  }
  LP_ASSIGN_OR_RETURN(const auto plane, std::move(started));

  std::mutex reloading;  // So that the file that is read last is applied last.
  const Reload reload = [&]() -> absl::StatusOr<std::vector<std::string>> {
    const std::lock_guard lock(reloading);
    LP_ASSIGN_OR_RETURN(NetworkFile revised, LoadWithDevices(flags));
    LP_RETURN_IF_ERROR(plane->Revise(std::move(revised.spec)));
    return std::move(revised.warnings);
  };
  LP_ASSIGN_OR_RETURN(
      const auto server,
      Server::Start(flags.listen, {.plane = plane.get(), .reload = reload, .emulator = emulator}));
  std::thread logger([&] { LogEvents(plane->events(), plane->events().start()); });
  readiness.SetServer(server.get());
  Announce(server->address());

  WaitForStop([&] { return reload().status(); });
  readiness.SetServer(nullptr);
  server->SetServing(false);
  plane->Stop(std::chrono::seconds(2));
  logger.join();
  return absl::OkStatus();
}

}  // namespace
}  // namespace lightpath

int main(int argc, char** argv) {
  using Need = lightpath::Command::Need;
  lightpath::BlockSignals();
  // Requests hop between threads, and with an arena each, freed memory would be stranded.
  mallopt(M_ARENA_MAX, 2);  // NOLINT(concurrency-mt-unsafe): no other thread has started.
  lightpath::Flags flags;
  lightpath::Program program("lightpathd", "Provisions and protects lightpaths in a WDM network.");
  program.Text("--network", "FILE", flags.network, "The network; SIGHUP reads it again",
               Need::kRequired);
  program.Text("--state-dir", "DIR", flags.state_dir, "Where the store is kept", Need::kRequired);
  program.Address("--listen", flags.listen, "Where to serve gRPC; port 0 picks a free one");
  program.Span("--wait-to-restore", flags.settings.wait_to_restore,
               "How long a repaired route must be whole before traffic goes home");
  program.Span("--hold-off", flags.settings.hold_off, "How long a cut must last to be acted on");
  program.Text("--policy", "POLICY", flags.policy,
               "How routes and channels are chosen, such as adaptive:first-fit or alternate:5:km");
  program.Text("--default-device", "ADDRESS", flags.default_device,
               "The device of nodes that name none, such as grpc://127.0.0.1:7001");
  program.Span("--device-timeout", flags.device_timeout,
               "How long one call to a device may take, unless it is emulated");
  program.Span("--audit-interval", flags.settings.audit_interval,
               "How often each device is read back");
  program.Span("--fault-pause", flags.settings.fault_pause,
               "How long a window's moves wait after a fault");
  program.Text("--optimiser", "FILE", flags.optimiser,
               "In place of the lightpath-plan beside this program");
  program.Count("--optimiser-memory", flags.optimiser_memory_mb, 64, 1 << 30,
                "Megabytes that the optimiser may take");
  program.Flag("--emulate", flags.emulate, "Emulate every device inside this process");
  program.Span("--switching-delay", flags.switching_delay, "How long an emulated device takes");
  program.Text("--restore", "FILE", flags.restore, "Start a new state folder from this backup");
  program.Does([&]() -> absl::Status {
    LP_ASSIGN_OR_RETURN(flags.settings.policy, lightpath::ParsePolicy(flags.policy));
    return lightpath::Serve(flags);
  });
  return program.Run(argc, argv);
}
