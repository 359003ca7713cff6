#pragma once

#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/demands_file.h"
#include "config/document.h"

namespace lightpath {

bool IsGnpyServices(const Value& document);

// Each of GNPy's path requests becomes an unprotected demand. One that is in a group of disjoint
// requests is diverse from those of the group that come before it in the file.
absl::StatusOr<DemandsFile> ReadGnpyServices(const Value& document, const Network& network);

// What a request says beyond its demand.
struct GnpyRequest {
  std::string source;  // The transceivers' uids.
  std::string destination;
  std::string transceiver;
  std::string mode;  // Empty if it leaves that open.
  double spacing_ghz = 0;
  std::optional<double> slot_ghz;  // From M.
  std::optional<double> power_watts;
};
struct GnpyServices {
  DemandsFile file;
  std::vector<GnpyRequest> requests;  // One for each demand.
};
absl::StatusOr<GnpyServices> ReadGnpyRequests(const Value& document, const Network& network);

}  // namespace lightpath
