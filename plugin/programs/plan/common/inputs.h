// Reads the network, the demands and the fixed lightpaths of a command.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/demands_file.h"
#include "config/network_file.h"
#include "control/planning/common/capabilities.h"
#include "control/planning/rwa/problem/problem.h"
#include "plugin/programs/common/command_line.h"

namespace lightpath::programs {

// A problem, with the names that people gave its parts.
struct Study {
  planning::rwa::Problem problem;
  std::vector<std::string> names;  // Of the connections.
  std::vector<std::string> fixed_names;
  std::vector<DemandSpec> demands;

  // Replaces the connections.
  absl::Status SetDemands(std::vector<DemandSpec> wanted);
};

// What a demand asks beyond a lightpath of the class `usual` that is one channel wide.
planning::Features FeaturesOf(const DemandSpec& demand, const Grid& grid, Protection usual);
// INVALID_ARGUMENT, naming the demand, unless the solver supports that.
absl::Status CheckSupported(const planning::Capabilities& solver, const DemandSpec& demand,
                            const Network& network, Protection usual);
// Such as: the demand from "A" to "B".
std::string Describe(const DemandSpec& demand, const Network& network);

// Gives the flexible grid to a network from a format that has no grid.
absl::Status MakeFlexible(NetworkFile& file);

struct InputFlags {
  std::string network;
  std::string equipment;
  std::string demands;
  std::string fixed;
  double capacity_gbps = 0;
  bool flexible = false;

  void AddTo(Command& command);
  enum class Demands : uint8_t { kNeeded, kOptional };
  struct Wanted {
    std::shared_ptr<const Network> network;
    std::optional<std::vector<DemandSpec>> demands;
  };
  absl::StatusOr<Wanted> ReadNetworkAndDemands() const;
  // The problem for the fixed-grid planner. It reads and verifies the fixed lightpaths.
  absl::StatusOr<Study> StudyOf(Wanted wanted, Demands need = Demands::kNeeded) const;
  // Both of the above.
  absl::StatusOr<Study> Read(Demands need = Demands::kNeeded) const;
};

}  // namespace lightpath::programs
