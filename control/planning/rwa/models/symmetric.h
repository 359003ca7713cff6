#pragma once

#include <vector>

#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// A symmetric plan gives opposite one-way connections the same links and channel. That makes each
// such pair one two-way connection, and the path model of the paired problem is the formulation of
// Liu and Rouskas, "A Fast Path-Based ILP Formulation for Offline RWA in Mesh Optical Networks".
// Connections without an opposite stay as they are.
class Pairing {
 public:
  explicit Pairing(const Instance& original);

  const Problem& paired() const { return paired_; }
  Plan Unpair(const Plan& plan) const;

 private:
  Problem paired_;
  std::vector<std::vector<size_t>>
      origins_;  // For each paired connection, the one or two original ones that it stands for.
  size_t original_size_;
};

}  // namespace lightpath::planning::rwa
