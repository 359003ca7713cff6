// Demands as a CSV list or matrix.
#pragma once

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/demands_file.h"

namespace lightpath {

// Whether the header of a list or of a matrix stands near the top.
bool HasDemandsHeader(const std::string& text, const Network& network);
absl::StatusOr<std::vector<DemandSpec>> ReadCsvDemands(const std::string& text,
                                                       const Network& network, MatrixOf matrix);

}  // namespace lightpath
