// The lightpaths that a file asks for, as requests.
#pragma once

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/network.h"
#include "lightpath/v1/circuit.pb.h"
#include "lightpath/v1/lightpath.pb.h"

namespace lightpath::programs {

struct OrderTerms {
  std::string prefix;         // For generated names, and for those of a design's lightpaths.
  v1::Protection protection;  // For demands that state none.
  double capacity_gbps = 0;
};

struct Orders {
  // Each comes after those that it is diverse from.
  std::vector<v1::CreateLightpathRequest> lightpaths;
  std::vector<v1::CreateCircuitRequest> circuits;
};

// Reads a file of demands, a plan or a design. The routes and channels of the last two are kept.
// Warnings go to the log.
absl::StatusOr<Orders> ReadOrders(const std::string& file, const Network& network,
                                  const OrderTerms& terms);

}  // namespace lightpath::programs
