#include "plugin/programs/daemon/check.h"

#include <fstream>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/programs/client/client.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/daemon/serving.h"
#include "plugin/store/codec.h"
#include "plugin/store/sqlite/sqlite_store.h"

namespace lightpath::programs {
namespace {

// Loads a backup of the daemon's store on the network, as a start would.
absl::Status Compare(const DaemonFlags& flags, const NetworkSpec& spec) {
  const ScratchFolder scratch;
  std::ofstream backup(scratch / "backup", std::ios::binary);
  const Client daemon(flags.against, std::chrono::minutes(1), flags.against_tls);
  LP_RETURN_IF_ERROR(daemon.Stream(&Stores::BackUpStore, v1::BackUpStoreRequest(),
                                   [&](const v1::BackUpStoreResponse& response) {
                                     return static_cast<bool>(backup << response.chunk());
                                   }));
  if (!backup.flush()) return absl::InternalError("cannot write a temporary copy of the store");
  LP_ASSIGN_OR_RETURN(const auto copy,
                      store::OpenSqliteStore(scratch / "state", scratch / "backup"));
  LP_ASSIGN_OR_RETURN(
      const std::vector<std::string> at_risk,
      store::CheckAgainst([&](const auto& visit) { return copy->ReadAll(visit); }, spec));
  Print(fmt::format("it fits the lightpaths of {}\n", flags.against.ToString()));
  if (!at_risk.empty()) {
    Print(
        fmt::format("warning: these would run a risk that they were routed to avoid: {}. If that "
                    "is new, reload with --accept-risks\n",
                    QuotedList(at_risk, 50)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckSetUp(const DaemonFlags& flags, const NetworkSpec& spec) {
  LP_RETURN_IF_ERROR(CheckDevices(flags, spec));
  Print(fmt::format("the settings and the network are sound: {} nodes and {} links\n",
                    spec.nodes.size(), spec.links.size()));
  return flags.against.host.empty() ? absl::OkStatus() : Compare(flags, spec);
}

}  // namespace lightpath::programs
