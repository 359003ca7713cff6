// The programs as real processes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plugin/base/process/scratch_folder.h"
#include "plugin/programs/client/served_process.h"
#include "tests/support/checks.h"
#include "tests/support/programs.h"

namespace lightpath {

// A daemon and an agent on a triangle with a spur.
class Lab : public testing::Test {
 protected:
  void SetUp() override {
    WriteNetwork(network_, Sketch("AB BC CA CD", 8));
    agent_ = programs::ServedProcess::Start("lightpath-agent", {"--network", network_},
                                            scratch_ / "agent.log")
                 .value();
    ASSERT_TRUE(Ok(StartDaemon()));
  }

  // A sanitizer's finding shows in the exit code.
  void TearDown() override {
    if (daemon_) {
      EXPECT_EQ(daemon_->Stop(), 0) << ReadFile(scratch_ / "daemon.log");
    }
    EXPECT_EQ(agent_->Stop(), 0) << ReadFile(scratch_ / "agent.log");
  }

  std::vector<std::string> Flags(const std::string& state = "state") const {
    return {
        "--network",         network_, "--state-dir",      scratch_ / state,
        "--wait-to-restore", "0s",     "--default-device", "grpc://" + agent_->address.ToString()};
  }

  // Kills the one before, if there is one.
  absl::Status StartDaemon(const std::vector<std::string>& more = {},
                           const std::string& state = "state") {
    daemon_.reset();
    std::vector<std::string> flags = Flags(state);
    flags.insert(flags.end(), more.begin(), more.end());
    auto started = programs::ServedProcess::Start("lightpathd", flags, scratch_ / "daemon.log");
    if (!started.ok()) return started.status();
    daemon_ = *std::move(started);
    return daemon_->client.WaitUntilServing();
  }

  Ran Ctl(std::vector<std::string> arguments) const {
    if (arguments.front() == "emulator") {
      arguments.insert(arguments.begin() + 1, {"--agent", agent_->address.ToString()});
    }
    arguments.insert(arguments.begin(), {"--server", daemon_->address.ToString()});
    return RunProgram("lightpathctl", arguments);
  }

  bool Becomes(const std::string& name, const std::string& state) const {
    return Eventually([&] { return Says(Ctl({"get", name}), 0, "  " + state + "\n"); });
  }

  ScratchFolder scratch_;
  const std::string network_ = scratch_ / "network.json";
  std::optional<programs::ServedProcess> agent_;
  std::optional<programs::ServedProcess> daemon_;
};

}  // namespace lightpath
