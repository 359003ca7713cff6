#include "plugin/program/serving.h"

#include <csignal>
#include <cstdio>

#include <spdlog/spdlog.h>

#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "plugin/program/table.h"

namespace lightpath {
namespace {

sigset_t Awaited() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, number);
  return signals;
}

}  // namespace

void BlockSignals() {
  const sigset_t signals = Awaited();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  for (const int number : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(number, SIG_IGN));
}

void Announce(const HostPort& address) {
  if (!address.IsLoopback()) {
    spdlog::warn("anyone who can reach {} has full control: there is no authentication",
                 address.ToString());
  }
  Print(fmt::format("listening on {}\n", address.ToString()));
  if (std::fflush(stdout) != 0) std::clearerr(stdout);  // Nobody has to be reading.
}

void WaitForStop(const std::function<absl::Status()>& on_hangup) {
  const sigset_t signals = Awaited();
  for (int number = 0; sigwait(&signals, &number) == 0 && number == SIGHUP;) {
    if (const absl::Status result = on_hangup(); !result.ok()) {
      spdlog::error("the network was not reloaded: {}", Printable(MessageOf(result), 20'000));
    }
  }
  spdlog::info("stopping");
}

absl::StatusOr<NetworkFile> LoadNetwork(const std::filesystem::path& file) {
  LP_ASSIGN_OR_RETURN(NetworkFile network, ReadNetworkFile(file));
  for (const std::string& warning : network.warnings) {
    spdlog::warn("{}: {}", Printable(file.string()), warning);
  }
  return network;
}

}  // namespace lightpath
