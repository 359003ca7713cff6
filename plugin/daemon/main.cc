// lightpathd: puts the parts together, and serves until it is told to stop.
#include <malloc.h>
#include <sys/resource.h>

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
#include "plugin/daemon/flags.h"
#include "plugin/daemon/supervisor.h"
#include "plugin/daemon/web.h"
#include "plugin/program/serving.h"
#include "plugin/program/table.h"
#include "plugin/runtime/device_set.h"
#include "plugin/server/server.h"
#include "plugin/store/sqlite_store.h"

namespace lightpath {
namespace {

absl::StatusOr<NetworkFile> LoadWithDevices(const DaemonFlags& flags) {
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

// Tells the health service and systemd when both the server and the control plane are ready, in
// either order.
class Readiness {
 public:
  void SetServer(Server* server) {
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
    server_->SetServing(true);
    TellSupervisor("READY=1");
  }

  std::mutex mutex_;
  Server* server_ = nullptr;
  bool ready_ = false;
};

// Touches no port, store or device, so it can run beside the daemon.
absl::Status Check(const DaemonFlags& flags, NetworkSpec spec) {
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  if (!flags.emulate) {
    const auto driver = NewDriverByScheme(flags.device_timeout, flags.agent_tls);
    LP_RETURN_IF_ERROR(
        Within(Printable(flags.network), DeviceSet::Open(*driver, *network, nullptr).status()));
  }
  Print(fmt::format("the settings and the network are sound: {} nodes and {} links\n",
                    network->nodes().size(), network->links().size()));
  return absl::OkStatus();
}

absl::Status Serve(const DaemonFlags& flags, const std::shared_ptr<const Gate>& gate,
                   NetworkSpec spec) {
  LP_RETURN_IF_ERROR(CheckCanListen(flags.listen));
  if (!flags.http.host.empty()) LP_RETURN_IF_ERROR(CheckCanListen(flags.http));
  LP_ASSIGN_OR_RETURN(auto store, OpenSqliteStore(flags.state_dir, flags.restore));

  std::unique_ptr<Driver> driver;
  Emulator* emulator = nullptr;
  if (flags.emulate) {
    LP_ASSIGN_OR_RETURN(auto network, Network::Build(spec));
    driver = std::make_unique<Emulator>(std::move(network));
    emulator = static_cast<Emulator*>(driver.get());
    emulator->SetDelay(flags.switching_delay);
  } else {
    driver = NewDriverByScheme(flags.device_timeout, flags.agent_tls);
  }
  spdlog::info("starting with {} nodes and {} links{}", spec.nodes.size(), spec.links.size(),
               flags.emulate ? ", all emulated" : "");

  Readiness readiness;
  auto started = ControlPlane::Start(std::move(spec), std::move(store), *driver,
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
  const Server::Parts parts{
      .plane = plane.get(), .reload = reload, .emulator = emulator, .gate = gate};
  LP_ASSIGN_OR_RETURN(const auto server, Server::Start(flags.listen, parts));
  std::unique_ptr<HttpServer> web;
  if (!flags.http.host.empty()) {
    LP_ASSIGN_OR_RETURN(web, HttpServer::Start(flags.http, gate, WebRoutes(flags, parts, *server)));
  }
  std::thread logger([&] { LogEvents(plane->events(), plane->events().start()); });
  readiness.SetServer(server.get());
  Announce("listening on " + server->address().ToString());
  if (web) {
    Announce(fmt::format("serving http{}://{}", gate->tls() ? "s" : "", web->address().ToString()));
  }

  WaitForStop([&] { return reload().status(); });
  TellSupervisor("STOPPING=1");
  readiness.SetServer(nullptr);
  server->SetServing(false);
  plane->Stop(std::chrono::seconds(2));
  logger.join();
  return absl::OkStatus();
}

absl::Status Run(DaemonFlags& flags) {
  LP_RETURN_IF_ERROR(flags.Settle());
  LP_ASSIGN_OR_RETURN(const auto gate, Gate::Open(flags.gate));
  LP_RETURN_IF_ERROR(gate->CheckExposure("--listen", flags.listen));
  if (!flags.http.host.empty()) LP_RETURN_IF_ERROR(gate->CheckExposure("--http", flags.http));
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadWithDevices(flags));
  return flags.check ? Check(flags, std::move(file.spec))
                     : Serve(flags, gate, std::move(file.spec));
}

// A NETCONF device takes six, so the usual 1,024 would not last a national network.
void AllowMoreDescriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace
}  // namespace lightpath

int main(int argc, char** argv) {
  lightpath::BlockSignals();
  lightpath::AllowMoreDescriptors();
  // Requests hop between threads, and with an arena each, freed memory would be stranded.
  mallopt(M_ARENA_MAX, 2);  // NOLINT(concurrency-mt-unsafe): no other thread has started.
  lightpath::DaemonFlags flags;
  lightpath::Program program("lightpathd", "Provisions and protects lightpaths in a WDM network.");
  flags.AddTo(program);
  lightpath::LogForGrpc();
  program.Does([&] { return lightpath::Run(flags); });
  return program.Run(argc, argv);
}
