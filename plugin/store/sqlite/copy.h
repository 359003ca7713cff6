#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "plugin/store/store.h"

namespace lightpath::store {

// Copies all records in one commit. INVALID_ARGUMENT unless `to` is empty. Returns how many records
// there are.
absl::StatusOr<size_t> CopyStore(Store& from, Store& to);

// A backup file, for a store that is not SQLite's.
absl::StatusOr<std::string> BackUpAsSqlite(Store& store);

}  // namespace lightpath::store
