#include "plugin/store/etcd/shared_history.h"

#include <algorithm>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::store::etcd {
namespace {

constexpr const char* kHistoryFolder = "history/";
constexpr const char* kPastHistoryFolder = "history0";
constexpr size_t kMaxSharedBytes = 4 << 20;
constexpr size_t kMaxSharedBatches = 2000;
constexpr Duration kHistoryTimeout = std::chrono::seconds(2);

// Keys sort by time, in microseconds. A batch without events replaces the last of its kind.
std::string NameOf(const HistoryBatch& batch) {
  const google::protobuf::Timestamp& time =
      batch.events().empty() ? batch.watched().start() : batch.events(0).time();
  return fmt::format("{}{:016x}-{:x}", kHistoryFolder,
                     time.seconds() * 1'000'000 + time.nanos() / 1000,
                     batch.events().empty() ? 0 : batch.events(0).number());
}

}  // namespace

absl::Status SharedHistory::Fetch(const std::stop_token& stop) {
  const MutexLock lock(mutex_);
  pb::Operation::Read range;
  range.set_key(cluster_.KeyOf(kHistoryFolder));
  range.set_end(cluster_.KeyOf(kPastHistoryFolder));
  range.set_min_mod_revision(fetched_ + 1);
  LP_ASSIGN_OR_RETURN(const pb::Outcome::Read changed, cluster_.Read(range, kHistoryTimeout, stop));
  int64_t latest = fetched_;
  for (const pb::Entry& entry : changed.entries()) {
    if (stop.stop_requested()) return absl::CancelledError();
    if (HistoryBatch batch; batch.ParseFromString(entry.value())) LP_RETURN_IF_ERROR(add_(batch));
    sizes_[entry.key()] = entry.value().size();
    latest = std::max(latest, entry.mod_revision());
  }
  fetched_ = latest;
  while (sizes_.size() > kMaxSharedBatches) sizes_.erase(sizes_.begin());
  return absl::OkStatus();
}

absl::Status SharedHistory::Publish(const Term& term, const HistoryBatch& batch) {
  if (!term.certain()) return absl::UnavailableError("this daemon may no longer lead");
  const std::string key = cluster_.KeyOf(NameOf(batch));
  pb::TxnRequest request = term.Guarded();
  *request.add_operations() = Put(key, batch.SerializeAsString());
  {
    const MutexLock lock(mutex_);
    sizes_[key] = batch.ByteSizeLong();
    size_t bytes = 0;
    for (const auto& [name, size] : sizes_) bytes += size;
    // etcd refuses to put and erase one key together.
    while ((bytes > kMaxSharedBytes || sizes_.size() > kMaxSharedBatches) &&
           sizes_.begin()->first != key)
      bytes -= sizes_.extract(sizes_.begin()).mapped();
    const bool is_full = bytes > kMaxSharedBytes / 2 || sizes_.size() > kMaxSharedBatches / 2;
    if (is_full)
      *request.add_operations() = Erase(cluster_.KeyOf(kHistoryFolder), sizes_.begin()->first);
  }
  return cluster_.Run(request, kHistoryTimeout).status();
}

}  // namespace lightpath::store::etcd
