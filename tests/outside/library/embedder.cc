// A program that embeds the library, as a user's would, and serves its gRPC port until SIGTERM. It
// takes the flags by which the tests start a daemon.
#include <csignal>
#include <iostream>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "lightpath/controller.h"

namespace {

// The transponder at the address "own". A port's receiver locks as soon as its laser is on.
class OwnTransponder final : public lightpath::Transponder {
 public:
  void Watch(Observer observer) override {
    observer_ = std::move(observer);
    observer_.on_receivers({});
  }
  void Read(ReadDone done) override {
    std::vector<lightpath::Tuning> tunings;
    tunings.reserve(ports_.size());
    for (const auto& [name, tuning] : ports_) tunings.push_back(tuning);
    done(tunings);
  }
  void Tune(std::vector<lightpath::Tuning> tunings, TuneDone done) override {
    for (const lightpath::Tuning& tuning : tunings) ports_[tuning.port] = tuning;
    done(absl::OkStatus());
    std::vector<lightpath::Receiver> receivers;
    for (const auto& [name, tuning] : ports_) {
      if (tuning.enabled) receivers.push_back({name, lightpath::Receiver::State::kLocked, -17});
    }
    observer_.on_receivers(receivers);
  }

 private:
  Observer observer_;
  std::map<std::string, lightpath::Tuning> ports_;
};

std::unique_ptr<lightpath::Transponder> OpenOwn(const std::string& /*name*/,
                                                const std::string& address) {
  return address == "own" ? std::make_unique<OwnTransponder>() : nullptr;
}

}  // namespace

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
                                                        .listen = flags["--listen"],
                                                        .open_transponder = OpenOwn});
  if (!controller.ok()) {
    std::cerr << controller.status().message() << '\n';
    return 1;
  }
  std::cout << "listening on " << (*controller)->address() << '\n' << std::flush;
  int received = 0;
  if (sigwait(&stop, &received) != 0) return 1;
  for (const auto& found :
       (*controller)->List().value_or(std::vector<lightpath::LightpathStatus>())) {
    for (const lightpath::TransceiverStatus& end : found.transceivers) {
      if (end.receiver)
        std::cerr << end.transponder << " receives " << end.receiver->power_dbm.value_or(0) << '\n';
    }
  }
  return 0;
}
