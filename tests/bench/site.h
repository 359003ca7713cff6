#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hal/emulator/emulator.h"
#include "plugin/api/grpc/server.h"
#include "plugin/base/process/scratch_folder.h"
#include "tests/bench/bench.h"

namespace lightpath {

// A daemon in a process of its own, with many lightpaths. Its agent is in this process, so that a
// benchmark can cut fibres and see each batch arrive.
class Site final : private Driver {
 public:
  struct Resident {
    std::string name;
    std::string port;  // At the source. No other lightpath has one of that name.
    Protection protection;
    std::vector<std::string> working;  // The links.
  };
  using Ends = std::function<std::pair<size_t, size_t>(Dice&)>;  // Indexes of two nodes.

  // Asks for so many lightpaths. Three in five are shared-protected, one is restorable, and one is
  // unprotected. Those that are refused are left out.
  static absl::StatusOr<std::unique_ptr<Site>> Build(NetworkSpec spec, size_t count,
                                                     const Ends& ends);
  // A torus with 384 channels, and 40 lightpaths of up to seven hops for each node.
  static absl::StatusOr<std::unique_ptr<Site>> OnTorus(size_t rows, size_t columns);

  // Stops the daemon if it runs, and returns once a new one serves.
  absl::Status Restart(std::vector<std::string> flags = {});
  void Stop() { daemon_.reset(); }
  // Lengthens or shortens a link in the file, and has the daemon reload it.
  absl::Status Reload(const programs::Client& client);

  const NetworkSpec& spec() const { return spec_; }
  const std::vector<Resident>& residents() const { return residents_; }
  const programs::ServedProcess& daemon() const { return *daemon_; }
  Emulator& emulator() { return emulator_; }

  std::function<void(const Batch&)> on_batch;  // Set it before Restart. It runs on any thread.

 private:
  class Watched;

  explicit Site(NetworkSpec spec);
  absl::Status Fill(size_t count, const Ends& ends);
  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override;

  const NetworkSpec spec_;
  const ScratchFolder scratch_{ProjectFile("build")};
  bool lengthened_ = false;
  std::vector<Resident> residents_;
  Emulator emulator_;
  std::unique_ptr<api::Server> agent_;
  std::unique_ptr<programs::ServedProcess> daemon_;
};

}  // namespace lightpath
