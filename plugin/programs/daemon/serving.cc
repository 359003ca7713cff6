#include "plugin/programs/daemon/serving.h"

#include <malloc.h>

#include <thread>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/drivers/drivers.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/serving.h"
#include "plugin/programs/daemon/event_logger.h"
#include "plugin/programs/daemon/supervisor.h"
#include "plugin/programs/daemon/web.h"
#include "plugin/runtime/circuits/circuit_message.h"
#include "plugin/runtime/circuits/circuits.h"
#include "plugin/runtime/device_set.h"

namespace lightpath::programs {
namespace {

// Tells the health service and systemd when both the server and the control plane are ready, in
// either order.
class Readiness {
 public:
  void SetServer(api::Server* server) {
    const std::lock_guard lock(mutex_);
    server_ = server;
    Tell();
  }
  void SetReady() {
    const std::lock_guard lock(mutex_);
    ready_ = true;
    Tell();
  }

 private:
  void Tell() {
    if (server_ == nullptr || !ready_) return;
    static_cast<void>(malloc_trim(0));  // What the store and the devices were read into.
    server_->SetServing(true);
    TellSupervisor("READY=1");
  }

  std::mutex mutex_;
  api::Server* server_ = nullptr;
  bool ready_ = false;
};

}  // namespace

absl::StatusOr<NetworkFile> LoadWithDevices(const DaemonFlags& flags) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags.network));
  for (Node& node : file.spec.nodes) {
    if (node.device.address.empty()) node.device.address = flags.default_device;
    if (node.device.address.empty() && !flags.emulate) {
      return Invalid(
          "{}: node {} has no device address; give it one, or use --default-device or --emulate",
          Printable(flags.network), Quoted(node.name));
    }
  }
  return file;
}

absl::Status CheckDevices(const DaemonFlags& flags, const NetworkSpec& spec) {
  if (flags.emulate) return absl::OkStatus();
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(spec));
  const auto driver = NewDriverByScheme(flags.device_timeout, flags.agent_tls);
  return Within(Printable(flags.network),
                runtime::DeviceSet::Open(*driver, *network, nullptr).status());
}

void Daemon::Settle(const api::Server& server, const api::HttpServer* web) {
  if (std::exchange(announced, true)) return;
  flags.listen = server.address();
  Announce("listening on " + flags.listen.ToString());
  if (web == nullptr) return;
  flags.http = web->address();
  Announce(fmt::format("serving http{}://{}", gate->tls() ? "s" : "", flags.http.ToString()));
}

absl::StatusOr<Ending> Serve(Daemon& daemon, NetworkSpec spec, std::unique_ptr<store::Store> store,
                             const Mandate& mandate) {
  const DaemonFlags& flags = daemon.flags;
  std::unique_ptr<Driver> driver;
  Emulator* emulator = nullptr;
  if (flags.emulate) {
    LP_ASSIGN_OR_RETURN(auto network, Network::Build(spec));
    driver = std::make_unique<Emulator>(std::move(network));
    emulator = static_cast<Emulator*>(driver.get());
    emulator->SetDelay(flags.switching_delay);
  } else {
    driver = NewDriverByScheme(flags.device_timeout, flags.agent_tls, mandate.leadership);
    if (mandate.fence) driver = mandate.fence(std::move(driver));
  }
  spdlog::info("starting with {} nodes and {} links{}", spec.nodes.size(), spec.links.size(),
               flags.emulate ? ", all emulated" : "");

  LP_ASSIGN_OR_RETURN(const uint64_t capacity,
                      runtime::MbpsOf("--lightpath-gbps", flags.lightpath_gbps));
  std::vector<grooming::Circuit> stored;
  Readiness readiness;
  auto started =
      runtime::ControlPlane::Start(std::move(spec), std::move(store), *driver,
                                   {.settings = flags.settings,
                                    .optimiser = {flags.optimiser, flags.optimiser_memory_mb},
                                    .load_circuit = runtime::CircuitLoader(stored),
                                    .on_ready = [&readiness] { readiness.SetReady(); }});
  if (absl::IsFailedPrecondition(started.status())) {
    return Invalid("{}: {}", Printable(flags.network), MessageOf(started.status()));
  }
  LP_ASSIGN_OR_RETURN(const auto plane, std::move(started));
  runtime::Circuits circuits(*plane, capacity, std::move(stored));

  std::mutex reloading;  // So that the file that is read last is applied last.
  const api::Reload reload = [&]() -> absl::StatusOr<std::vector<std::string>> {
    const std::lock_guard lock(reloading);
    LP_ASSIGN_OR_RETURN(NetworkFile revised, LoadWithDevices(flags));
    LP_RETURN_IF_ERROR(plane->Revise(revised.spec));
    if (mandate.on_revised) mandate.on_revised(std::move(revised.spec));
    return std::move(revised.warnings);
  };
  const api::Server::Parts parts{.plane = plane.get(),
                                 .reload = reload,
                                 .circuits = &circuits,
                                 .emulator = emulator,
                                 .gate = daemon.gate};
  if (mandate.make_way) mandate.make_way();
  LP_ASSIGN_OR_RETURN(const auto server, api::Server::Start(flags.listen, parts));
  std::unique_ptr<api::HttpServer> web;
  if (!flags.http.host.empty()) {
    LP_ASSIGN_OR_RETURN(
        web, api::HttpServer::Start(flags.http, daemon.gate, WebRoutes(flags, parts, *server)));
  }
  std::thread logger([&] { LogEvents(plane->events(), plane->events().start()); });
  readiness.SetServer(server.get());
  daemon.Settle(*server, web.get());

  const bool stopped = WaitForStop([&] { return reload().status(); }, mandate.is_over);
  if (stopped) TellSupervisor("STOPPING=1");
  readiness.SetServer(nullptr);
  server->SetServing(false);
  plane->Stop(stopped ? std::chrono::seconds(2) : Duration::zero());
  logger.join();
  return stopped ? Ending::kStopped : Ending::kDeposed;
}

}  // namespace lightpath::programs
