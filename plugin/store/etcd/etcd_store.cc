// See docs/store.md for the keys, and for how a commit that is too large for etcd stays atomic.
#include "plugin/store/etcd/etcd_store.h"

#include <map>
#include <set>
#include <utility>
#include <vector>

#include <absl/strings/numbers.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/store/sqlite/copy.h"

namespace lightpath::store::etcd {
namespace {

// Within etcd's defaults of 128 operations and 1.5 MiB, with a margin for those that every
// transaction has.
constexpr int kMostOperations = 120;
constexpr size_t kMostBytes = 1 << 20;
constexpr size_t kPieceBytes = 512 << 10;
constexpr Duration kStoreTimeout = std::chrono::seconds(2);

constexpr const char* kHeadKey = "head";
constexpr const char* kJournalFolder = "journal/";
constexpr const char* kSeal = "sealed";  // In that folder, after the numbered keys.

using Batches = std::vector<pb::TxnRequest>;

class Batcher {
 public:
  void Add(pb::Operation operation) {
    const size_t size = operation.ByteSizeLong();
    if (batches_.back().operations_size() == kMostOperations || bytes_ + size > kMostBytes) {
      batches_.emplace_back();
      bytes_ = 0;
    }
    bytes_ += size;
    *batches_.back().add_operations() = std::move(operation);
  }
  const Batches& batches() const { return batches_; }

 private:
  Batches batches_{1};
  size_t bytes_ = 0;
};

std::string PieceKey(const Mirror& records, Store::Key key, size_t piece) {
  return fmt::format("{}{:02x}/{:012x}/{:04x}", records.start(), static_cast<int>(key.kind), key.id,
                     piece);
}

// `multi_piece` gets the keys of the records that have several pieces.
absl::Status VisitRecords(const Mirror& records, const Store::Visit& visit,
                          std::set<Store::Key>& multi_piece) {
  const auto& copies = records.copies();
  for (auto next = copies.begin(); next != copies.end();) {
    const std::string name = next->first.substr(records.start().size());
    uint32_t kind = 0;
    Store::Key key{};
    const bool named = name.size() > 15 && absl::SimpleHexAtoi(name.substr(0, 2), &kind) &&
                       absl::SimpleHexAtoi(name.substr(3, 12), &key.id);
    key.kind = static_cast<Store::Key::Kind>(kind);
    std::string value;
    size_t pieces = 0;
    for (; named && next != copies.end() && next->first == PieceKey(records, key, pieces);
         ++next, ++pieces)
      value += next->second.value;
    if (pieces == 0)
      return absl::DataLossError(
          fmt::format("etcd's key {} is not a whole record", Quoted(next->first)));
    if (pieces > 1) multi_piece.insert(key);
    LP_RETURN_IF_ERROR(visit(key, value));
  }
  return absl::OkStatus();
}

class EtcdStore final : public Store {
 public:
  EtcdStore(Cluster& cluster, const Term& term, Mirror& records)
      : cluster_(cluster), term_(term), records_(records), journal_(cluster, kJournalFolder) {}

  absl::Status Open() {
    LP_ASSIGN_OR_RETURN(const pb::Entry head, cluster_.Get(kHeadKey, kStoreTimeout));
    if (head.create_revision() != 0 && head.value() != std::to_string(kStoreFormat)) {
      return absl::FailedPreconditionError(fmt::format(
          "the store has format {}, from a newer version; this one reads up to format {}",
          Printable(head.value(), 20), kStoreFormat));
    }
    return ReadAll([](Key, std::string_view) { return absl::OkStatus(); });
  }

  absl::Status ReadAll(const Visit& visit) override {
    const MutexLock lock(mutex_);
    LP_RETURN_IF_ERROR(Recover());
    if (!mirrored_) LP_RETURN_IF_ERROR(records_.Refresh());
    mirrored_ = true;
    return VisitRecords(records_, visit, multi_piece_);
  }

  absl::Status Commit(std::span<const Change> changes) override {
    const MutexLock lock(mutex_);
    mirrored_ = false;
    records_.Clear();  // Frees memory: the engine has all the records.
    const Batcher batcher = BatchesFor(changes);
    // A commit is idempotent, so it is tried again on the next member if one fails.
    absl::Status status;
    for (size_t tries = 0; tries < cluster_.size(); ++tries) {
      status = Recover();
      if (status.ok()) status = Write(batcher.batches());
      if (status.ok() || absl::IsAborted(status)) break;
    }
    return status;
  }

  absl::StatusOr<std::string> BackUp() override { return BackUpAsSqlite(*this); }

 private:
  Batcher BatchesFor(std::span<const Change> changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    std::map<Key, const std::optional<std::string>*> latest;  // etcd takes a key only once.
    for (const auto& [key, value] : changes) latest[key] = &value;
    Batcher batcher;
    for (const auto& [key, value] : latest) {
      size_t pieces = 0;
      for (; *value && (pieces == 0 || pieces * kPieceBytes < (*value)->size()); ++pieces) {
        batcher.Add(Put(PieceKey(records_, key, pieces),
                        (*value)->substr(pieces * kPieceBytes, kPieceBytes)));
      }
      if (pieces == 0 || multi_piece_.contains(key))
        batcher.Add(Erase(PieceKey(records_, key, pieces), PieceKey(records_, key, UINT16_MAX)));
      if (pieces > 1) multi_piece_.insert(key);
    }
    return batcher;
  }

  // Each transaction rewrites the key "head", on condition that it has the revision that the last
  // one gave it. So a transaction that timed out cannot take effect after a later one.
  absl::Status Run(const pb::TxnRequest& batch) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    pb::TxnRequest request = term_.Guarded();
    if (head_) RequireModified(request, cluster_.KeyOf(kHeadKey), *head_);
    request.MergeFrom(batch);
    *request.add_operations() = Put(cluster_.KeyOf(kHeadKey), std::to_string(kStoreFormat));
    const bool in_sequence = std::exchange(head_, std::nullopt).has_value();
    LP_ASSIGN_OR_RETURN(const pb::TxnResponse response, cluster_.Run(request, kStoreTimeout));
    if (!response.succeeded()) {
      return in_sequence ? absl::UnavailableError("another write came between")
                         : absl::AbortedError("this daemon no longer leads");
    }
    head_ = response.header().revision();
    return absl::OkStatus();
  }

  absl::Status Run(pb::Operation operation) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    pb::TxnRequest batch;
    *batch.add_operations() = std::move(operation);
    return Run(batch);
  }

  absl::Status Write(const Batches& batches) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (batches.size() == 1) return Run(batches.front());
    for (size_t i = 0; i < batches.size(); ++i) {
      LP_RETURN_IF_ERROR(
          Run(Put(fmt::format("{}{:08}", journal_.start(), i), batches[i].SerializeAsString())));
    }
    LP_RETURN_IF_ERROR(Run(Put(journal_.start() + kSeal, "")));
    return Finish(batches);
  }

  absl::Status Finish(const Batches& batches) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (const pb::TxnRequest& batch : batches) LP_RETURN_IF_ERROR(Run(batch));
    return Run(Erase(journal_.start(), journal_.end()));
  }

  // Runs at the start and after any failure. It learns the revision of "head" again, and then
  // applies a journal that is sealed, or discards one that is not.
  absl::Status Recover() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (head_) return absl::OkStatus();
    mirrored_ = false;
    LP_RETURN_IF_ERROR(Run(pb::TxnRequest()));
    const std::optional<int64_t> head = std::exchange(head_, std::nullopt);
    journal_.Clear();
    LP_RETURN_IF_ERROR(journal_.Refresh());
    const bool sealed = journal_.copies().contains(journal_.start() + kSeal);
    Batches batches;
    for (const auto& [key, copy] : journal_.copies()) {
      if (!sealed || key.ends_with(kSeal) || batches.emplace_back().ParseFromString(copy.value))
        continue;
      return absl::DataLossError(fmt::format("etcd's key {} cannot be understood", Quoted(key)));
    }
    head_ = head;
    const bool clean = journal_.copies().empty();
    journal_.Clear();
    return clean ? absl::OkStatus() : Finish(batches);
  }

  Cluster& cluster_;
  const Term& term_;

  Mutex mutex_;
  Mirror& records_ ABSL_GUARDED_BY(mutex_);
  Mirror journal_ ABSL_GUARDED_BY(mutex_);
  std::optional<int64_t> head_ ABSL_GUARDED_BY(mutex_);  // The revision of "head", if known.
  bool mirrored_ ABSL_GUARDED_BY(mutex_) = false;
  std::set<Key> multi_piece_ ABSL_GUARDED_BY(mutex_);  // Records that may have several pieces.
};

}  // namespace

absl::Status ReadMirror(const Mirror& records, const Store::Visit& visit) {
  std::set<Store::Key> unused;
  return VisitRecords(records, visit, unused);
}

absl::StatusOr<bool> HoldsStore(Cluster& cluster) {
  LP_ASSIGN_OR_RETURN(const pb::Entry head, cluster.Get(kHeadKey, kStoreTimeout));
  return head.create_revision() != 0;
}

absl::StatusOr<std::unique_ptr<Store>> OpenStore(Cluster& cluster, const Term& term,
                                                 Mirror& records) {
  auto store = std::make_unique<EtcdStore>(cluster, term, records);
  LP_RETURN_IF_ERROR(store->Open());
  return store;
}

}  // namespace lightpath::store::etcd
