// A program that embeds the library, as a user's would, and serves its gRPC port until SIGTERM. It
// takes the flags by which the tests start a daemon.
#include <csignal>
#include <iostream>
#include <map>
#include <string>

#include "lightpath/controller.h"

int main(int argc, char** argv) {
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop, nullptr);

  std::map<std::string, std::string> flags;
  for (int i = 1; i + 1 < argc; i += 2) flags[argv[i]] = argv[i + 1];
  const auto controller = lightpath::Controller::Start({.network = flags["--network"],
                                                        .state_dir = flags["--state-dir"],
                                                        .emulate = true,
                                                        .listen = flags["--listen"]});
  if (!controller.ok()) {
    std::cerr << controller.status().message() << '\n';
    return 1;
  }
  std::cout << "listening on " << (*controller)->address() << '\n' << std::flush;
  int received = 0;
  return sigwait(&stop, &received);
}
