#pragma once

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

// So many lightpaths between two nodes.
struct DemandSpec {
  std::string name;  // May be empty.
  NodeId source;
  NodeId destination;
  size_t count = 1;
  bool two_way = true;
  // Its class, signal, constraints and priority; null if it states none of them.
  std::shared_ptr<const v1::Demand> terms;

  // Counting from 1.
  std::string NameOfCopy(size_t copy) const;
  friend bool operator==(const DemandSpec&, const DemandSpec&) = default;
};

// INVALID_ARGUMENT past the limit.
absl::Status CheckTotal(const std::vector<DemandSpec>& demands);

// Reads a CSV list, a CSV matrix, or the Demands message as JSON or YAML, recognised by the
// content. Errors are INVALID_ARGUMENT, with the file's name and the line.
absl::StatusOr<std::vector<DemandSpec>> ReadDemandsFile(const std::filesystem::path& file,
                                                        const Network& network);

absl::StatusOr<std::vector<DemandSpec>> ParseDemands(const std::string& text,
                                                     const Network& network);

}  // namespace lightpath
