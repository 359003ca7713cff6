// lightpathd: checks its flags, opens the store, and serves until it is told to stop.
#include <malloc.h>
#include <sys/resource.h>

#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/api/grpc/server.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/programs/common/serving.h"
#include "plugin/programs/daemon/check.h"
#include "plugin/programs/daemon/flags.h"
#include "plugin/programs/daemon/standby.h"
#include "plugin/store/sqlite/sqlite_store.h"

namespace lightpath::programs {
namespace {

absl::Status Run(DaemonFlags& flags) {
  LP_RETURN_IF_ERROR(flags.Validate());
  if (!flags.copy.empty()) return CopyStores(flags);
  LP_ASSIGN_OR_RETURN(const auto gate, Gate::Open(flags.gate));
  LP_RETURN_IF_ERROR(gate->CheckExposure("--listen", flags.listen));
  if (!flags.http.host.empty()) LP_RETURN_IF_ERROR(gate->CheckExposure("--http", flags.http));
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadWithDevices(flags));
  if (flags.check) return CheckSetUp(flags, file.spec);

  LP_RETURN_IF_ERROR(CheckCanListen(flags.listen));
  if (!flags.http.host.empty()) LP_RETURN_IF_ERROR(CheckCanListen(flags.http));
  // With etcd and no state folder, the history lasts as long as the process. Its latest part then
  // comes back from etcd.
  std::optional<ScratchFolder> scratch;
  if (flags.state_dir.empty()) scratch.emplace();
  Daemon daemon{
      flags, gate,
      std::make_shared<history::Archive>(
          scratch ? *scratch / "history" : std::filesystem::path(flags.state_dir), flags.history)};
  if (!flags.etcd_members.empty()) return ServeWithElection(daemon, std::move(file.spec));
  LP_ASSIGN_OR_RETURN(auto store, store::OpenSqliteStore(flags.state_dir, flags.restore));
  return Serve(daemon, std::move(file.spec), std::move(store)).status();
}

// Each NETCONF device takes six descriptors, so the usual 1,024 are too few for a national network.
void AllowMoreDescriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace
}  // namespace lightpath::programs

int main(int argc, char** argv) {
  lightpath::programs::BlockSignals();
  lightpath::programs::AllowMoreDescriptors();
  // Requests pass between threads. With a malloc arena for each thread, memory freed into one could
  // not be reused by the others.
  mallopt(M_ARENA_MAX, 2);  // NOLINT(concurrency-mt-unsafe): no other thread has started.
  // Small freed blocks would pile up in malloc's fast bins, and a later call would merge them all
  // at once, which can hold up the engine for many milliseconds.
  mallopt(M_MXFAST, 0);  // NOLINT(concurrency-mt-unsafe): as above.
  lightpath::programs::DaemonFlags flags;
  lightpath::programs::Program program("lightpathd",
                                       "Provisions and protects lightpaths in a WDM network.");
  flags.AddTo(program);
  lightpath::api::SetUpGrpc();
  program.Does([&] { return lightpath::programs::Run(flags); });
  return program.Run(argc, argv);
}
