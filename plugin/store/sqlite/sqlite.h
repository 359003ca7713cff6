// A thin layer over SQLite's C interface.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

struct sqlite3;
struct sqlite3_stmt;

namespace lightpath::store {

// Errors are DATA_LOSS if the file is damaged, and otherwise INTERNAL.
class Statement {
 public:
  explicit Statement(sqlite3_stmt* handle);

  // Parameters count from 1. The bytes must stay valid until the statement has run.
  Statement& Bind(int parameter, int64_t value);
  Statement& Bind(int parameter, std::string_view bytes);
  // Whether there is a row to read.
  absl::StatusOr<bool> Step();
  // Steps once, and makes the statement ready to run again.
  absl::Status Run();

  // Makes the statement ready to run again.
  void Reset();

  int64_t Integer(int column);
  std::string_view Bytes(int column);

 private:
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

class Database {
 public:
  enum class Access : uint8_t { kRead, kWrite, kCreate };
  static absl::StatusOr<Database> Open(const std::filesystem::path& file, Access access);

  absl::Status Execute(const std::string& sql);
  absl::StatusOr<Statement> Prepare(const std::string& sql);
  // The first column of the first row.
  absl::StatusOr<std::string> Ask(const std::string& sql);
  // The whole database as one file.
  absl::StatusOr<std::string> Serialize();

 private:
  explicit Database(sqlite3* handle);

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

}  // namespace lightpath::store
