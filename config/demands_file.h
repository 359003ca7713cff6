// Reading the demands for offline planning.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/network.h"

namespace lightpath {

namespace v1 {
class Demand;
}  // namespace v1

inline constexpr size_t kMaxDemands = 1'000'000;  // In lightpaths.

// A demand for `count` lightpaths between two nodes.
struct DemandSpec {
  std::string name;  // May be empty.
  NodeId source;
  NodeId destination;
  size_t count = 1;
  bool two_way = true;
  // Its class, signal, constraints and priority; null if it states none of them.
  std::shared_ptr<const v1::Demand> terms;
  double gbps = 0;  // The traffic that it stands for, if the file gives that in place of a count.

  // The name of one of its lightpaths, counting from 1.
  std::string NameOfCopy(size_t copy) const;
  friend bool operator==(const DemandSpec&, const DemandSpec&) = default;
};

struct DemandsFile {
  std::vector<DemandSpec> demands;
  std::vector<std::string> warnings;
};

// What the entries of a CSV matrix are.
enum class MatrixOf : uint8_t { kLightpaths, kGbps };

// Checks a demand against the network, and appends it unless its count is 0.
absl::Status AddDemand(const v1::Demand& demand, const Network& network,
                       std::vector<DemandSpec>& demands);

// INVALID_ARGUMENT if they add up to more than kMaxDemands lightpaths.
absl::Status CheckTotal(const std::vector<DemandSpec>& demands);

// Converts each demand in Gb/s into the number of lightpaths of that capacity that it needs. With a
// capacity of 0, each gets one lightpath, and there is a warning.
absl::Status CountLightpaths(double capacity_gbps, DemandsFile& file);

// Reads a CSV list or matrix, the Demands message as JSON or YAML, GNPy's service requests, or a
// network file that holds demands, recognised by the content. Errors are INVALID_ARGUMENT, with the
// file's name and the line.
absl::StatusOr<DemandsFile> ReadDemandsFile(const std::filesystem::path& file,
                                            const Network& network,
                                            MatrixOf matrix = MatrixOf::kLightpaths);

absl::StatusOr<DemandsFile> ParseDemands(const std::string& text, const Network& network,
                                         MatrixOf matrix = MatrixOf::kLightpaths);

}  // namespace lightpath
