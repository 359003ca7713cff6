#include "plugin/store/etcd/mirror.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath::store::etcd {
namespace {

constexpr int kKeysAtOnce = 2000;
constexpr Duration kListTimeout = std::chrono::seconds(2);

}  // namespace

absl::Status Mirror::Merge(const pb::Outcome::Read& listed, const std::string& from,
                           const std::string& to, const std::stop_token& stop) {
  int64_t oldest_change = INT64_MAX;
  auto known = copies_.lower_bound(from);
  for (const pb::Entry& entry : listed.entries()) {
    known = copies_.erase(known, copies_.lower_bound(entry.key()));
    const bool copied = known != copies_.end() && known->first == entry.key();
    if (!copied || known->second.revision != entry.mod_revision())
      oldest_change = std::min(oldest_change, entry.mod_revision());
    if (copied) ++known;
  }
  copies_.erase(known, copies_.lower_bound(to));
  if (oldest_change == INT64_MAX) return absl::OkStatus();
  pb::Operation::Read range;
  range.set_key(from);
  range.set_end(to);
  range.set_min_mod_revision(oldest_change);
  LP_ASSIGN_OR_RETURN(pb::Outcome::Read changed, cluster_.Read(range, 5 * kListTimeout, stop));
  for (pb::Entry& entry : *changed.mutable_entries())
    copies_[entry.key()] = {entry.mod_revision(), std::move(*entry.mutable_value())};
  return absl::OkStatus();
}

absl::Status Mirror::Refresh(const std::stop_token& stop) {
  pb::Operation::Read range;
  range.set_end(end());
  range.set_limit(kKeysAtOnce);
  range.set_keys_only(true);
  for (range.set_key(start_); range.key() != range.end();) {
    LP_ASSIGN_OR_RETURN(const pb::Outcome::Read listed, cluster_.Read(range, kListTimeout, stop));
    const std::string to = listed.more() && !listed.entries().empty()
                               ? listed.entries().rbegin()->key() + '\0'
                               : range.end();
    LP_RETURN_IF_ERROR(Merge(listed, range.key(), to, stop));
    range.set_key(to);
  }
  return absl::OkStatus();
}

}  // namespace lightpath::store::etcd
