#include "plugin/store/sqlite/sqlite_store.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include <zlib.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/descriptor.h"
#include "plugin/store/sqlite/sqlite.h"

namespace lightpath::store {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFileName = "lightpath.db";
constexpr int kApplicationId = 0x4c505448;  // "LPTH"
constexpr int kIdBits = 48;

int64_t Pack(Store::Key key) {
  return static_cast<int64_t>(static_cast<uint64_t>(key.kind) << kIdBits | key.id);
}

// SQLite notices damage to its own structure, but not to a value.
int64_t Checksum(int64_t key, std::string_view value) {
  return static_cast<int64_t>(crc32_z(static_cast<uint32_t>(key ^ key >> 32),
                                      reinterpret_cast<const Bytef*>(value.data()), value.size()));
}

absl::Status SystemError(std::string_view action, const std::error_code& error) {
  if (!error) return absl::OkStatus();
  return absl::InternalError(fmt::format("cannot {}: {}", action, error.message()));
}

std::error_code LastError() { return {errno, std::generic_category()}; }

absl::Status CheckFormat(Database& database) {
  LP_ASSIGN_OR_RETURN(const std::string application, database.Ask("PRAGMA application_id"));
  if (application != std::to_string(kApplicationId)) {
    return absl::DataLossError("it is empty, or is not a Lightpath store");
  }
  LP_ASSIGN_OR_RETURN(const std::string version, database.Ask("PRAGMA user_version"));
  if (std::stoi(version) > kStoreFormat) {
    return absl::FailedPreconditionError(
        fmt::format("the store has format {}, from a newer version; this one reads up to format {}",
                    version, kStoreFormat));
  }
  LP_ASSIGN_OR_RETURN(const std::string verdict, database.Ask("PRAGMA quick_check(1)"));
  return verdict == "ok" ? absl::OkStatus() : absl::DataLossError(Printable(verdict));
}

absl::Status ReadRecords(Database& database, const Store::Visit& visit) {
  LP_ASSIGN_OR_RETURN(Statement rows,
                      database.Prepare("SELECT key, value, checksum FROM records ORDER BY key"));
  for (;;) {
    LP_ASSIGN_OR_RETURN(const bool has_row, rows.Step());
    if (!has_row) return absl::OkStatus();
    const int64_t key = rows.Integer(0);
    const Store::Key unpacked{static_cast<Store::Key::Kind>(key >> kIdBits),
                              key & ((uint64_t{1} << kIdBits) - 1)};
    if (Checksum(key, rows.Bytes(1)) != rows.Integer(2)) {
      return absl::DataLossError(fmt::format("record {} fails its checksum", unpacked.id));
    }
    LP_RETURN_IF_ERROR(visit(unpacked, rows.Bytes(1)));
  }
}

absl::Status Explain(const fs::path& file, const absl::Status& status) {
  if (!absl::IsDataLoss(status)) return Within(Printable(file.string()), status);
  return absl::DataLossError(
      fmt::format("{} is damaged ({}). It has been left as it is; start from a backup with "
                  "--restore-backup and a new state folder",
                  Printable(file.string()), MessageOf(status)));
}

// SQLite gives the files that it adds later the mode of the first.
absl::Status KeepPrivate(const fs::path& file) {
  for (const char* suffix : {"", "-wal", "-shm"}) {
    const fs::path part = fs::path(file) += suffix;
    std::error_code error;
    const fs::perms others = fs::perms::group_all | fs::perms::others_all;
    if (!fs::exists(part, error) || (fs::status(part).permissions() & others) == fs::perms::none) {
      continue;
    }
    fs::permissions(part, others, fs::perm_options::remove, error);
    LP_RETURN_IF_ERROR(SystemError("make it private", error));
  }
  return absl::OkStatus();
}

absl::Status WriteEmpty(const fs::path& file) {
  const Descriptor made(open(file.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (made.get() < 0) return SystemError("create it", LastError());
  LP_ASSIGN_OR_RETURN(Database database, Database::Open(file, Database::Access::kCreate));
  return database.Execute(fmt::format(
      "BEGIN; PRAGMA application_id = {}; PRAGMA user_version = {}; CREATE TABLE records (key "
      "INTEGER PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL); COMMIT;",
      kApplicationId, kStoreFormat));
}

absl::Status WriteCopy(const fs::path& file, const fs::path& backup) {
  std::error_code error;
  if (fs::copy_file(backup, file, error)) {
    fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write, error);
  }
  LP_RETURN_IF_ERROR(SystemError("copy it", error));
  LP_ASSIGN_OR_RETURN(Database database, Database::Open(file, Database::Access::kWrite));
  LP_RETURN_IF_ERROR(CheckFormat(database));
  return ReadRecords(database, [](Store::Key, std::string_view) { return absl::OkStatus(); });
}

// The file appears whole or not at all, so an empty or partial one can only mean damage.
absl::Status Create(const fs::path& file, const fs::path& backup, const Descriptor& folder) {
  if (fs::exists(file.string() + "-wal")) {
    return Explain(file, absl::DataLossError("it is missing, though its log is there"));
  }
  const fs::path draft = fs::path(file) += ".new";
  const auto remove_draft = [&] {
    std::error_code ignored;
    for (const char* suffix : {"", "-journal", "-wal", "-shm"}) {
      fs::remove(fs::path(draft) += suffix, ignored);
    }
  };
  remove_draft();
  const absl::Status written = backup.empty() ? WriteEmpty(draft) : WriteCopy(draft, backup);
  if (!written.ok()) {
    remove_draft();
    return backup.empty() ? Explain(file, written)
                          : Invalid("{} is not a usable backup: {}", Printable(backup.string()),
                                    MessageOf(written));
  }
  const Descriptor contents(open(draft.c_str(), O_RDONLY | O_CLOEXEC));
  const bool durable = fsync(contents.get()) == 0 && rename(draft.c_str(), file.c_str()) == 0 &&
                       fsync(folder.get()) == 0;
  return durable ? absl::OkStatus() : Explain(file, SystemError("create it", LastError()));
}

absl::StatusOr<Descriptor> Lock(const fs::path& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error)) fs::permissions(folder, fs::perms::owner_all, error);
  if (error) return Invalid("cannot make the state folder: {}", error.message());
  Descriptor lock(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (lock.get() >= 0 && flock(lock.get(), LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno == EWOULDBLOCK) {
    return absl::UnavailableError("another lightpathd is using this state folder");
  }
  return SystemError("lock the state folder", LastError());
}

class SqliteStore final : public Store {
 public:
  static absl::StatusOr<std::unique_ptr<Store>> Open(const fs::path& file, Descriptor lock) {
    {
      // Read-only, so that a store that is refused is left untouched, even by a checkpoint.
      LP_ASSIGN_OR_RETURN(Database untouched, Database::Open(file, Database::Access::kRead));
      LP_RETURN_IF_ERROR(CheckFormat(untouched));
    }
    LP_RETURN_IF_ERROR(KeepPrivate(file));
    LP_ASSIGN_OR_RETURN(Database database, Database::Open(file, Database::Access::kWrite));
    LP_RETURN_IF_ERROR(
        database.Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA "
                         "journal_size_limit = 8388608"));
    LP_ASSIGN_OR_RETURN(Statement begin, database.Prepare("BEGIN IMMEDIATE"));
    LP_ASSIGN_OR_RETURN(Statement put, database.Prepare("REPLACE INTO records VALUES (?, ?, ?)"));
    LP_ASSIGN_OR_RETURN(Statement erase, database.Prepare("DELETE FROM records WHERE key = ?"));
    LP_ASSIGN_OR_RETURN(Statement commit, database.Prepare("COMMIT"));
    return std::make_unique<SqliteStore>(
        file, std::move(lock), std::move(database),
        Statements{std::move(begin), std::move(put), std::move(erase), std::move(commit)});
  }

  struct Statements {
    Statement begin, put, erase, commit;
  };

  SqliteStore(fs::path file, Descriptor lock, Database database, Statements statements)
      : file_(std::move(file)),
        lock_(std::move(lock)),
        database_(std::move(database)),
        sql_(std::move(statements)) {}

  absl::Status ReadAll(const Visit& visit) override {
    LP_ASSIGN_OR_RETURN(Database reader, Database::Open(file_, Database::Access::kRead));
    return Explain(file_, ReadRecords(reader, visit));
  }

  absl::Status Commit(std::span<const Change> changes) override {
    const MutexLock lock(writing_);
    absl::Status status = Write(changes);
    // Fails harmlessly where SQLite has rolled back by itself.
    if (!status.ok()) database_.Execute("ROLLBACK").IgnoreError();
    return status;
  }

  absl::StatusOr<std::string> BackUp() override {
    LP_ASSIGN_OR_RETURN(Database reader, Database::Open(file_, Database::Access::kRead));
    LP_RETURN_IF_ERROR(reader.Execute("BEGIN"));
    LP_RETURN_IF_ERROR(Explain(file_, CheckFormat(reader)));
    return reader.Serialize();
  }

 private:
  absl::Status Write(std::span<const Change> changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    LP_RETURN_IF_ERROR(sql_.begin.Run());
    for (const auto& [key, value] : changes) {
      const int64_t packed = Pack(key);
      LP_RETURN_IF_ERROR(
          value ? sql_.put.Bind(1, packed).Bind(2, *value).Bind(3, Checksum(packed, *value)).Run()
                : sql_.erase.Bind(1, packed).Run());
    }
    return sql_.commit.Run();
  }

  const fs::path file_;
  const Descriptor lock_;
  Mutex writing_;  // Readers need no lock: each opens a connection of its own.
  Database database_ ABSL_GUARDED_BY(writing_);
  Statements sql_ ABSL_GUARDED_BY(writing_);
};

}  // namespace

bool HoldsStore(const fs::path& folder) {
  return fs::exists(fs::symlink_status(folder / kFileName));
}

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const fs::path& folder,
                                                       const fs::path& backup) {
  absl::StatusOr<Descriptor> lock = Lock(folder);
  LP_RETURN_IF_ERROR(Within(Printable(folder.string()), lock.status()));
  const fs::path file = folder / kFileName;
  if (!HoldsStore(folder)) {
    LP_RETURN_IF_ERROR(Create(file, backup, *lock));
  } else if (!backup.empty()) {
    return Invalid("{} already holds a store; restore into a new state folder",
                   Printable(folder.string()));
  }
  absl::StatusOr<std::unique_ptr<Store>> store = SqliteStore::Open(file, *std::move(lock));
  LP_RETURN_IF_ERROR(Explain(file, store.status()));
  return store;
}

}  // namespace lightpath::store
