#include "plugin/programs/daemon/serving.h"

#include <malloc.h>

#include <set>
#include <thread>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/drivers/drivers.h"
#include "plugin/host/host.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/serving.h"
#include "plugin/programs/daemon/event_logger.h"
#include "plugin/programs/daemon/supervisor.h"
#include "plugin/programs/daemon/web.h"
#include "plugin/runtime/circuits/circuit_message.h"
#include "plugin/runtime/device_set.h"

namespace lightpath::programs {
namespace {

absl::StatusOr<host::Host::Options> HostOptionsOf(const DaemonFlags& flags,
                                                  const ElectedTerm& elected) {
  LP_ASSIGN_OR_RETURN(const uint64_t carrier_mbps,
                      runtime::MbpsOf("--lightpath-gbps", flags.lightpath_gbps));
  return host::Host::Options{.settings = flags.settings,
                             .optimiser = {flags.optimiser, flags.optimiser_memory_mb},
                             .carrier_mbps = carrier_mbps,
                             .emulate = flags.emulate,
                             .switching_delay = flags.switching_delay,
                             .lock_time = flags.lock_time,
                             .device_timeout = flags.device_timeout,
                             .agent_tls = flags.agent_tls,
                             .leadership = elected.leadership,
                             // Emulated devices are this daemon's alone, so they need no fencing.
                             .wrap_driver = flags.emulate ? nullptr : elected.fence,
                             .on_reloaded = elected.on_reloaded};
}

// A warning about the nodes whose lasers nobody is known to tune, leaving out those in `warned`,
// to which it adds them. Empty if there are none.
std::string WarningOfUntunedLasers(const NetworkSpec& spec, std::set<std::string>& warned) {
  const auto network = Network::Build(spec);
  if (!network.ok()) return "";  // Starting the control plane reports that.
  std::vector<std::string> names;
  for (const NodeId id : (*network)->nodes()) {
    const auto is_external = [&](const std::string& port) {
      return (*network)->TunabilityAt(id, port) == Tunability::kExternal;
    };
    const Node& node = (*network)->node(id);
    const std::vector<std::string> listed = (*network)->ListedPorts(id);
    bool any = std::ranges::any_of(listed, is_external);
    for (size_t i = 0; listed.empty() && !any && i < node.add_drop_port_count.value_or(1); ++i) {
      any = is_external(NumberedPort(i));
    }
    if (any && !node.fixed_frequency && warned.insert(node.name).second) names.push_back(node.name);
  }
  if (names.empty()) return "";
  return fmt::format(
      "the daemon tunes no laser on add/drop ports of {}, though a backup or a window may change a "
      "lightpath's frequency. Add transponders, or set fixed_frequency: true if nobody retunes the "
      "lasers, or false if another controller follows the events",
      QuotedList(names, 3));
}

}  // namespace

absl::StatusOr<NetworkFile> LoadWithDevices(const DaemonFlags& flags) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags.network, flags.equipment));
  const auto give_address = [&](const char* kind, const std::string& name, DeviceAccess& device) {
    if (device.address.empty()) device.address = flags.default_device;
    if (!device.address.empty() || flags.emulate) return absl::OkStatus();
    return Invalid(
        "{}: {} {} has no device address; give it one, or use --default-device or --emulate",
        Printable(flags.network), kind, Quoted(name));
  };
  for (Node& node : file.spec.nodes)
    LP_RETURN_IF_ERROR(give_address("node", node.name, node.device));
  for (TransponderSpec& transponder : file.spec.transponders) {
    LP_RETURN_IF_ERROR(give_address("transponder", transponder.name, transponder.device));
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

void Daemon::AnnouncePorts(const api::Server& server, const api::HttpServer* web) {
  if (std::exchange(announced, true)) return;
  flags.listen = server.address();
  Announce("listening on " + flags.listen.ToString());
  if (web == nullptr) return;
  flags.http = web->address();
  Announce(fmt::format("serving http{}://{}", gate->tls() ? "s" : "", flags.http.ToString()));
}

absl::StatusOr<Ending> Serve(Daemon& daemon, NetworkSpec spec, std::unique_ptr<store::Store> store,
                             const ElectedTerm& elected) {
  const DaemonFlags& flags = daemon.flags;
  spdlog::info("starting with {} nodes and {} links{}", spec.nodes.size(), spec.links.size(),
               flags.emulate ? ", all emulated" : "");
  std::set<std::string> warned;
  if (const std::string warning = WarningOfUntunedLasers(spec, warned); !warning.empty()) {
    spdlog::warn("{}", warning);
  }

  LP_ASSIGN_OR_RETURN(host::Host::Options options, HostOptionsOf(flags, elected));
  options.history = elected.history;
  options.history.archive = daemon.archive;
  options.read_network = [&flags, warned]() mutable -> absl::StatusOr<NetworkFile> {
    LP_ASSIGN_OR_RETURN(NetworkFile file, LoadWithDevices(flags));
    if (std::string warning = WarningOfUntunedLasers(file.spec, warned); !warning.empty()) {
      spdlog::warn("{}", warning);
      file.warnings.push_back(std::move(warning));
    }
    return file;
  };
  auto started = host::Host::Start(std::move(spec), std::move(store), std::move(options));
  if (absl::IsFailedPrecondition(started.status())) {
    return Invalid("{}: {}", Printable(flags.network), MessageOf(started.status()));
  }
  LP_ASSIGN_OR_RETURN(const auto host, std::move(started));

  if (elected.release_ports) elected.release_ports();
  LP_RETURN_IF_ERROR(host->Listen(flags.listen, daemon.gate));
  std::unique_ptr<api::HttpServer> web;
  if (!flags.http.host.empty()) {
    const auto more_metrics = [&] {
      return Gauge("history_writable", "0 while events cannot be recorded.",
                   host->history().writable()) +
             (elected.metrics ? elected.metrics() : "");
    };
    LP_ASSIGN_OR_RETURN(web, api::HttpServer::Start(flags.http, daemon.gate,
                                                    WebRoutes(flags, daemon.gate, host->plane(),
                                                              *host->server(), more_metrics)));
  }
  const runtime::EventLog& events = host->plane().events();
  std::thread logger([&] { LogEvents(events, events.start()); });
  host->ReportServing([] {
    static_cast<void>(malloc_trim(0));  // Returns the memory that the first readings took.
    NotifySystemd("READY=1");
  });
  daemon.AnnouncePorts(*host->server(), web.get());

  const bool stopped = WaitForStop([&] { return host->Reload().status(); }, elected.is_over);
  if (stopped) NotifySystemd("STOPPING=1");
  host->Stop(stopped ? std::chrono::seconds(2) : Duration::zero());
  logger.join();
  return stopped ? Ending::kStopped : Ending::kDeposed;
}

}  // namespace lightpath::programs
