#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "plugin/store/etcd/election.h"
#include "plugin/store/etcd/mirror.h"
#include "plugin/store/store.h"

namespace lightpath::store::etcd {

inline constexpr const char* kRecordsFolder = "records/";

absl::StatusOr<bool> HoldsStore(Cluster& cluster);

// Like Store::ReadAll, for a standby. If the leader was writing, the records may not fit together.
absl::Status ReadMirror(const Mirror& records, const Store::Visit& visit);

// The store, for as long as the term lasts. It finishes or discards a commit that the last leader
// left half done. `records` mirrors kRecordsFolder, and is the store's to use. All three must
// outlive it.
absl::StatusOr<std::unique_ptr<Store>> OpenStore(Cluster& cluster, const Term& term,
                                                 Mirror& records);

}  // namespace lightpath::store::etcd
