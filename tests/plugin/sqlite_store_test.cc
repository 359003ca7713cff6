#include "plugin/store/sqlite/sqlite_store.h"

#include "plugin/base/process/scratch_folder.h"
#include "plugin/store/sqlite/sqlite.h"
#include "tests/support/checks.h"
#include "tests/support/memory_store.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using absl::StatusCode;

class SqliteStoreTest : public testing::Test {
 protected:
  std::unique_ptr<store::Store> Open() {
    return store::OpenSqliteStore(scratch_ / "state").value();
  }
  absl::Status Reopen() {
    LP_ASSIGN_OR_RETURN(const auto store, store::OpenSqliteStore(scratch_ / "state"));
    return ContentsOf(*store).status();
  }
  static absl::Status Put(store::Store& store, uint64_t id, const std::string& value) {
    return store.Commit(
        std::vector<store::Store::Change>{{{store::Store::Key::Kind::kLightpath, id}, value}});
  }

  ScratchFolder scratch_;
  const std::filesystem::path file_ = scratch_ / "state/lightpath.db";
};

TEST_F(SqliteStoreTest, ASecondUserOfTheFolderIsRefused) {
  auto first = Open();
  EXPECT_TRUE(Fails(Reopen(), StatusCode::kUnavailable, "another lightpathd"));
  first.reset();
  EXPECT_TRUE(Ok(Reopen()));
}

TEST_F(SqliteStoreTest, ANewerFormatIsRefused) {
  Open();
  ASSERT_TRUE(Ok(store::Database::Open(file_, store::Database::Access::kWrite)
                     ->Execute("PRAGMA user_version = 2")));
  EXPECT_TRUE(Fails(Reopen(), StatusCode::kFailedPrecondition, "newer version"));
}

TEST_F(SqliteStoreTest, DamageIsReportedAndTheFileLeftAsItIs) {
  ASSERT_TRUE(Ok(Put(*Open(), 1, "precious" + std::string(10'000, '.'))));
  const std::string whole = ReadFile(file_);
  std::string flipped = whole;
  flipped.at(whole.find("precious")) ^= 1;
  for (const std::string& damaged : {flipped, whole.substr(0, whole.size() - 4096),
                                     whole.substr(0, 50), std::string(), std::string(8192, 'x')}) {
    WriteFile(file_, damaged);
    EXPECT_TRUE(Fails(Reopen(), StatusCode::kDataLoss, "is damaged")) << damaged.size();
    EXPECT_TRUE(ReadFile(file_) == damaged);
  }
}

TEST_F(SqliteStoreTest, ABackupRestoresIntoANewFolderOnly) {
  const auto store = Open();
  ASSERT_TRUE(Ok(Put(*store, 1, "before")));
  const auto before = ContentsOf(*store).value();
  const std::string backup = store->BackUp().value();
  WriteFile(scratch_ / "backup", backup);
  ASSERT_TRUE(Ok(Put(*store, 2, "after")));

  EXPECT_EQ(
      ContentsOf(*store::OpenSqliteStore(scratch_ / "new", scratch_ / "backup").value()).value(),
      before);
  EXPECT_TRUE(
      IsInvalid(store::OpenSqliteStore(scratch_ / "new", scratch_ / "backup"), "already holds"));
  WriteFile(scratch_ / "backup", backup.substr(0, 4096));
  EXPECT_TRUE(IsInvalid(store::OpenSqliteStore(scratch_ / "other", scratch_ / "backup"),
                        "not a usable backup"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch_ / "other"));
}

}  // namespace
}  // namespace lightpath
