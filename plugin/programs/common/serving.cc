#include "plugin/programs/common/serving.h"

#include <netdb.h>
#include <sys/socket.h>

#include <cerrno>
#include <csignal>
#include <cstdio>

#include <spdlog/spdlog.h>

#include "control/base/text.h"
#include "plugin/base/log/log.h"
#include "plugin/base/process/descriptor.h"
#include "plugin/programs/common/table.h"

namespace lightpath::programs {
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

absl::Status CheckCanListen(const HostPort& address) {
  const std::string host = address.BareHost();
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(host.c_str(), std::to_string(address.port).c_str(), &hints, &found)) {
    return Invalid("cannot listen on {}: {}", address.ToString(), gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);
  int error = 0;
  for (; found != nullptr && error != EADDRINUSE; found = found->ai_next) {
    const Descriptor probe(socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int on = 1;
    setsockopt(probe.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    if (bind(probe.get(), found->ai_addr, found->ai_addrlen) == 0) return absl::OkStatus();
    error = errno;
  }
  return absl::UnavailableError(fmt::format("cannot listen on {}: {}", address.ToString(),
                                            std::generic_category().message(error)));
}

void AddServingFlags(Program& program, Gate::Options& gate) {
  program.Text("--tls-certificate", "FILE", gate.tls.certificate,
               "Serve TLS with this certificate and its chain; renewals need no restart");
  program.Text("--tls-key", "FILE", gate.tls.key, "Its private key");
  program.Text("--client-ca", "FILE", gate.tls.ca, "The CAs that vouch for callers");
  program.Text("--access", "FILE", gate.access, "The callers and their roles");
  program.Flag("--insecure", gate.insecure,
               "Listen beyond the loopback without those, and let anyone in");
  const auto format = std::make_shared<std::string>("text");
  program.Choice("--log-format", {"text", "json"}, *format, "Of standard error");
  program.Before([&program, format] {
    if (*format == "json") StartLog(program.name(), LogFormat::kJson);
    return absl::OkStatus();
  });
}

void Announce(const std::string& line) {
  Print(line + "\n");
  if (std::fflush(stdout) != 0) std::clearerr(stdout);  // Nobody has to be reading.
}

bool WaitForStop(const std::function<absl::Status()>& on_hangup,
                 const std::function<bool()>& is_over) {
  const sigset_t signals = Awaited();
  constexpr timespec kPoll{.tv_nsec = 40'000'000};
  while (!is_over || !is_over()) {
    const int number = sigtimedwait(&signals, nullptr, is_over ? &kPoll : nullptr);
    if (number < 0) continue;
    if (number != SIGHUP) {
      spdlog::info("stopping");
      return true;
    }
    spdlog::info("SIGHUP asks for the network to be read again");
    if (const absl::Status result = on_hangup(); !result.ok()) {
      spdlog::error("the network was not reloaded: {}", Printable(MessageOf(result), 20'000));
    }
  }
  return false;
}

}  // namespace lightpath::programs
