#include "plugin/store/sqlite/copy.h"

#include <vector>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/store/sqlite/sqlite_store.h"

namespace lightpath::store {

absl::StatusOr<size_t> CopyStore(Store& from, Store& to) {
  bool empty = true;
  LP_RETURN_IF_ERROR(to.ReadAll([&](Store::Key /*key*/, std::string_view /*value*/) {
    empty = false;
    return absl::OkStatus();
  }));
  if (!empty) return Invalid("the store to copy to holds records already, and is left as it is");
  std::vector<Store::Change> all;
  LP_RETURN_IF_ERROR(from.ReadAll([&](Store::Key key, std::string_view value) {
    all.push_back({key, std::string(value)});
    return absl::OkStatus();
  }));
  LP_RETURN_IF_ERROR(to.Commit(all));
  return all.size();
}

absl::StatusOr<std::string> BackUpAsSqlite(Store& store) {
  const ScratchFolder scratch;
  LP_ASSIGN_OR_RETURN(const auto copy, OpenSqliteStore(scratch / "copy"));
  LP_RETURN_IF_ERROR(CopyStore(store, *copy).status());
  return copy->BackUp();
}

}  // namespace lightpath::store
