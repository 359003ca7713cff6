#include "plugin/store/sqlite/sqlite.h"

#include <system_error>

#include <sqlite3.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::store {
namespace {

absl::Status Check(sqlite3* database, int result) {
  const int code = result & 0xff;
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return absl::OkStatus();
  std::string why = Printable(sqlite3_errmsg(database));
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
    return absl::DataLossError(why);
  }
  if (const int error = sqlite3_system_errno(database); error != 0 && code != SQLITE_FULL) {
    why += ": " + std::generic_category().message(error);
  }
  return absl::InternalError(why);
}

}  // namespace

Statement::Statement(sqlite3_stmt* handle) : handle_(handle, sqlite3_finalize) {}

Statement& Statement::Bind(int parameter, int64_t value) {
  sqlite3_bind_int64(handle_.get(), parameter, value);
  return *this;
}

Statement& Statement::Bind(int parameter, std::string_view bytes) {
  sqlite3_bind_blob64(handle_.get(), parameter, bytes.data(), bytes.size(), SQLITE_STATIC);
  return *this;
}

absl::StatusOr<bool> Statement::Step() {
  const int result = sqlite3_step(handle_.get());
  LP_RETURN_IF_ERROR(Check(sqlite3_db_handle(handle_.get()), result));
  return result == SQLITE_ROW;
}

absl::Status Statement::Run() {
  absl::Status status = Step().status();
  sqlite3_reset(handle_.get());
  return status;
}

void Statement::Reset() { sqlite3_reset(handle_.get()); }

int64_t Statement::Integer(int column) { return sqlite3_column_int64(handle_.get(), column); }

std::string_view Statement::Bytes(int column) {
  const void* bytes = sqlite3_column_blob(handle_.get(), column);
  return {bytes == nullptr ? "" : static_cast<const char*>(bytes),
          static_cast<size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

Database::Database(sqlite3* handle) : handle_(handle, sqlite3_close_v2) {}

absl::StatusOr<Database> Database::Open(const std::filesystem::path& file, Access access) {
  int flags = SQLITE_OPEN_NOMUTEX;
  flags |= access == Access::kRead ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE;
  if (access == Access::kCreate) flags |= SQLITE_OPEN_CREATE;
  sqlite3* handle = nullptr;
  // An absolute path cannot be taken for a "file:" URI.
  const int result =
      sqlite3_open_v2(std::filesystem::absolute(file).c_str(), &handle, flags, nullptr);
  Database database(handle);
  LP_RETURN_IF_ERROR(Check(handle, result));
  sqlite3_busy_timeout(handle, 2000);
  // The store is read once and then mostly appended to, so a large cache would be wasted.
  LP_RETURN_IF_ERROR(database.Execute("PRAGMA cache_size = -256"));
  return database;
}

absl::Status Database::Execute(const std::string& sql) {
  return Check(handle_.get(), sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

absl::StatusOr<Statement> Database::Prepare(const std::string& sql) {
  sqlite3_stmt* handle = nullptr;
  LP_RETURN_IF_ERROR(
      Check(handle_.get(), sqlite3_prepare_v2(handle_.get(), sql.c_str(), -1, &handle, nullptr)));
  return Statement(handle);
}

absl::StatusOr<std::string> Database::Ask(const std::string& sql) {
  LP_ASSIGN_OR_RETURN(Statement statement, Prepare(sql));
  LP_ASSIGN_OR_RETURN(const bool has_row, statement.Step());
  return std::string(has_row ? statement.Bytes(0) : "");
}

absl::StatusOr<std::string> Database::Serialize() {
  sqlite3_int64 size = 0;
  const std::unique_ptr<void, void (*)(void*)> bytes(
      sqlite3_serialize(handle_.get(), "main", &size, 0), sqlite3_free);
  if (!bytes) return absl::InternalError("the store could not be copied into memory");
  return std::string(static_cast<const char*>(bytes.get()), size);
}

}  // namespace lightpath::store
