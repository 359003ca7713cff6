#include "plugin/programs/daemon/flags.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/common/client_flags.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/serving.h"
#include "plugin/runtime/circuits/circuit_message.h"

namespace lightpath::programs {

void DaemonFlags::AddTo(Program& program) {
  program.TakesSettings();
  program.Flag("--check", check, "Only check the settings and the files that they name");
  program.Address("--against", against,
                  "With --check: compare the network with this daemon's lightpaths");
  AddClientTlsFlags(program, "against-", against_tls, "that daemon");
  program.Text("--network", "FILE", network, "The network (required); SIGHUP reads it again");
  AddEquipmentFlag(program, equipment);
  program.Text("--state-dir", "DIR", state_dir,
               "Where the history is kept, and the store unless it is in etcd");
  program.Count("--history-events", history.events, 1, 1'000'000'000, "The most events to keep");
  program.Span("--history-age", history.age, "The longest to keep an event");
  program.Address("--listen", listen, "Where to serve gRPC; port 0 picks a free one");
  program.Address("--http", http, "Where to serve the console, TAPI and metrics");
  AddServingFlags(program, gate);
  program.Span("--wait-to-restore", settings.wait_to_restore,
               "How long a repaired route must be fault-free before traffic reverts");
  program.Span("--hold-off", settings.hold_off, "How long a cut must last to be acted on");
  program.Text("--policy", "POLICY", policy,
               "How routes and channels are chosen, such as adaptive:first-fit or alternate:5:km");
  program.Choice("--tapi-protection", ClassNames(), tapi_protection,
                 "The class of the lightpaths that TAPI makes");
  program.Number("--lightpath-gbps", "RATE", lightpath_gbps,
                 "The capacity of a lightpath that is set up for circuits; 100 by default");
  program.Text(
      "--default-device", "ADDRESS", default_device,
      "The device of nodes and transponders that name none, such as grpc://127.0.0.1:7001");
  AddClientTlsFlags(program, "agent-", agent_tls, "agents at grpcs://");
  program.Span("--device-timeout", device_timeout,
               "How long one call to a device may take, unless it is emulated");
  program.Span("--audit-interval", settings.audit_interval, "How often each device is read back");
  program.Span("--fault-pause", settings.fault_pause,
               "How long a window's moves wait after a fault");
  program.Text("--optimiser", "FILE", optimiser,
               "In place of the lightpath-plan beside this program");
  program.Count("--optimiser-memory-mb", optimiser_memory_mb, 64, 1 << 30,
                "Megabytes that the optimiser may take");
  program.Flag("--emulate", emulate, "Emulate every device inside this process");
  program.Span("--switching-delay", switching_delay, "How long an emulated device takes");
  program.Span("--lock-time", lock_time, "How long an emulated receiver takes to lock");
  program.Text("--restore-backup", "FILE", restore, "Start a new state folder from this backup");
  program.Text("--etcd", "HOST:PORT,...", etcd,
               "Keep the store in this cluster, and lead only if elected");
  AddClientTlsFlags(program, "etcd-", etcd_tls, "etcd");
  program.Text("--etcd-prefix", "TEXT", etcd_prefix, "What our keys start with");
  program.Span("--lease", lease, "How long a leader may be silent before it is replaced");
  program.Address("--advertise", advertise, "What standbys tell callers, in place of --listen");
  program.Choice("--copy-store", {"to-etcd", "from-etcd"}, copy,
                 "Only copy between the state folder and etcd");
}

absl::Status DaemonFlags::ValidateStore() {
  if (!copy.empty() && (etcd.empty() || state_dir.empty() || check)) {
    return Invalid("--copy-store needs --etcd and --state-dir, and no --check");
  }
  std::error_code ignored;
  if (!restore.empty() && !std::filesystem::is_regular_file(restore, ignored)) {
    return Invalid("--restore-backup: {} is not a usable backup: there is no such file",
                   Printable(restore));
  }
  if (std::filesystem::exists(state_dir, ignored) &&
      !std::filesystem::is_directory(state_dir, ignored)) {
    return Invalid("--state-dir: {} is not a folder", Printable(state_dir));
  }
  if (etcd.empty()) {
    return state_dir.empty() && !check ? Invalid("--state-dir is required; see --help")
                                       : absl::OkStatus();
  }
  if (!restore.empty() && copy != "to-etcd")
    return Invalid("a backup goes into etcd with --restore-backup and --copy-store to-etcd");
  if (lease < std::chrono::seconds(2)) return Invalid("--lease must be at least 2s");
  if (copy.empty() && advertise.host.empty() &&
      (listen.host == "0.0.0.0" || listen.host == "[::]")) {
    return Invalid("with --listen {}, standbys need --advertise to tell callers of this daemon",
                   listen.ToString());
  }
  if (!etcd_prefix.ends_with('/')) etcd_prefix += '/';
  LP_ASSIGN_OR_RETURN(etcd_members, ParseAddresses("--etcd", etcd));
  if (etcd_tls.ca.empty() && !gate.insecure &&
      !std::ranges::all_of(etcd_members, &HostPort::IsLoopback)) {
    return Invalid("etcd beyond the loopback needs --etcd-ca; or --insecure");
  }
  return CheckClientTls(etcd_tls, "etcd-");
}

absl::Status DaemonFlags::Validate() {
  if (network.empty() && copy.empty()) return Invalid("--network is required; see --help");
  LP_RETURN_IF_ERROR(ValidateStore());
  LP_RETURN_IF_ERROR(runtime::MbpsOf("--lightpath-gbps", lightpath_gbps).status());
  if (!against.host.empty() && !check) return Invalid("--against needs --check");
  LP_RETURN_IF_ERROR(CheckClientTls(against_tls, "against-"));
  if (emulate && !default_device.empty()) {
    return Invalid("--default-device has no meaning with --emulate");
  }
  if (!emulate && switching_delay > Duration::zero()) {
    return Invalid("--switching-delay needs --emulate");
  }
  if (!emulate && lock_time > Duration::zero()) {
    return Invalid(
        "--lock-time needs --emulate; for a real transponder, set lock_time in the network file");
  }
  if (!optimiser.empty() && access(optimiser.c_str(), X_OK) != 0) {
    return Invalid("--optimiser: {} is not a program that can be run", Printable(optimiser));
  }
  if (device_timeout <= Duration::zero()) return Invalid("--device-timeout must be above 0");
  if (settings.audit_interval < std::chrono::milliseconds(10)) {
    return Invalid("--audit-interval must be at least 10ms");
  }
  if (http.port != 0 && http.ToString() == listen.ToString()) {
    return Invalid("--http and --listen need a port each");
  }
  LP_ASSIGN_OR_RETURN(settings.policy, routing::ParsePolicy(policy));
  return CheckClientTls(agent_tls, "agent-");
}

}  // namespace lightpath::programs
