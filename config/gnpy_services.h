#pragma once

#include <absl/status/statusor.h>

#include "config/demands_file.h"
#include "config/document.h"

namespace lightpath {

bool IsGnpyServices(const Value& document);

// Each of GNPy's path requests becomes an unprotected demand. One that is in a group of disjoint
// requests is diverse from those of the group that come before it in the file.
absl::StatusOr<DemandsFile> ReadGnpyServices(const Value& document, const Network& network);

}  // namespace lightpath
