#pragma once

#include <filesystem>
#include <memory>

#include <absl/status/statusor.h>

#include "plugin/store/store.h"

namespace lightpath::store {

bool HoldsStore(const std::filesystem::path& folder);

// Opens the store in a state folder, making both if they are new, and locks the folder. It refuses
// a folder that is locked, a store of a newer format, and a damaged one, which it never replaces.
//
// With `backup`, the folder must not hold a store yet, and gets a copy of that file.
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& folder,
                                                       const std::filesystem::path& backup = {});

}  // namespace lightpath::store
