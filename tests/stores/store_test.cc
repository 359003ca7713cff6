// One suite for both stores, and what etcd's has beyond it.
#include "plugin/store/etcd/etcd_store.h"
#include "plugin/store/etcd/fence.h"
#include "plugin/store/sqlite/copy.h"
#include "plugin/store/sqlite/sqlite_store.h"
#include "tests/stores/etcd_member.h"
#include "tests/support/checks.h"
#include "tests/support/memory_store.h"

namespace lightpath {
namespace {

using Changes = std::vector<store::Store::Change>;
using Kind = store::Store::Key::Kind;

constexpr Duration kLease = std::chrono::minutes(10);

struct InSqlite {
  // As a new daemon would find it.
  store::Store& Reopen() {
    store.reset();
    store = store::OpenSqliteStore(scratch / "state").value();
    return *store;
  }

  ScratchFolder scratch;
  std::unique_ptr<store::Store> store;
};

struct InEtcd {
  store::Store& Reopen() {
    store.reset();
    term.reset();
    records.Refresh().IgnoreError();
    term = store::etcd::Term::Contest(member.cluster, "here:1", kLease).value().won;
    store = store::etcd::OpenStore(member.cluster, *term, records).value();
    return *store;
  }
  void WriteDirectly(const store::etcd::pb::Operation& operation) {
    store::etcd::pb::TxnRequest request;
    *request.add_operations() = operation;
    ASSERT_TRUE(Ok(member.cluster.Run(request, kLease)));
  }

  EtcdMember member;
  store::etcd::Mirror records{member.cluster, store::etcd::kRecordsFolder};
  std::unique_ptr<store::etcd::Term> term;
  std::unique_ptr<store::Store> store;
};

template <class Backend>
class AnyStore : public testing::Test {
 protected:
  void Commit(store::Store& store, const Changes& changes) {
    ASSERT_TRUE(Ok(store.Commit(changes)));
    ASSERT_TRUE(Ok(model_.Commit(changes)));
  }

  Backend backend_;
  MemoryStore model_;
};
using Homes = testing::Types<InSqlite, InEtcd>;
TYPED_TEST_SUITE(AnyStore, Homes);

TYPED_TEST(AnyStore, BehavesLikeAMapAcrossReopenings) {
  Dice dice(1);
  for (int session = 0; session < 5; ++session) {
    store::Store& store = this->backend_.Reopen();
    ASSERT_TRUE(ContentsOf(store).value() == this->model_.values);
    for (int commit = 0; commit < 30; ++commit) {
      Changes changes(dice.Below(5));
      for (store::Store::Change& change : changes) {
        change.key = {static_cast<Kind>(1 + dice.Below(5)), dice.Below(4) << 45};
        if (dice.Percent(70))
          change.value = std::string(dice.Below(3) * (dice.Percent(5) ? 700'000 : 3000),
                                     static_cast<char>(commit));
      }
      this->Commit(store, changes);
    }
    ASSERT_TRUE(ContentsOf(store).value() == this->model_.values);
  }
}

TYPED_TEST(AnyStore, TakesThousandsOfChangesAndMegabytesAtOnce) {
  Changes changes = {{{Kind::kWindowPlan, 1}, std::string(5 << 20, 'p')}};
  for (uint64_t id = 0; id < 5000; ++id)
    changes.push_back({{Kind::kLightpath, id}, std::to_string(id)});
  this->Commit(this->backend_.Reopen(), changes);
  for (size_t i = 0; i < changes.size(); i += 3)
    changes[i].value = i % 2 == 0 ? std::optional("short") : std::nullopt;
  this->Commit(this->backend_.Reopen(), changes);
  EXPECT_TRUE(ContentsOf(this->backend_.Reopen()).value() == this->model_.values);
}

TYPED_TEST(AnyStore, IsBackedUpAndCopiedButNeverOverwritten) {
  store::Store& store = this->backend_.Reopen();
  MemoryStore source;
  source.values = {{{Kind::kReports, 0}, ""}, {{Kind::kCircuit, 7}, "c"}};
  EXPECT_EQ(store::CopyStore(source, store).value(), 2);
  EXPECT_TRUE(IsInvalid(store::CopyStore(source, store), "holds records already"));
  const ScratchFolder scratch;
  WriteFile(scratch / "backup", store.BackUp().value());
  EXPECT_EQ(
      ContentsOf(*store::OpenSqliteStore(scratch / "new", scratch / "backup").value()).value(),
      source.values);
}

TEST(EtcdStore, ADeposedLeaderCannotWrite) {
  InEtcd backend;
  store::Store& old = backend.Reopen();
  EXPECT_EQ(store::etcd::Term::Contest(backend.member.cluster, "there:1", kLease)->leader,
            "here:1");
  backend.WriteDirectly(store::etcd::Erase(backend.member.cluster.KeyOf(store::etcd::kLeaderKey)));
  const auto successor =
      store::etcd::Term::Contest(backend.member.cluster, "there:1", kLease).value().won;
  EXPECT_GT(successor->number(), backend.term->number());
  for (int attempt = 0; attempt < 2; ++attempt)
    EXPECT_FALSE(old.Commit(Changes{{{Kind::kLightpath, 1}, "late"}}).ok());
  ASSERT_TRUE(Ok(backend.records.Refresh()));
  EXPECT_TRUE(backend.records.copies().empty());
}

TEST(EtcdStore, ReadsTheKeysOfFormat1) {
  InEtcd backend;
  const std::string piece(512 << 10, 'a');
  for (const auto& [key, value] :
       std::map<std::string, std::string>{{"head", "1"},
                                          {"records/02/00000000001a/0000", piece},
                                          {"records/02/00000000001a/0001", "b"},
                                          {"records/05/ffffffffffff/0000", "c"}}) {
    backend.WriteDirectly(store::etcd::Put(backend.member.cluster.KeyOf(key), value));
  }
  MemoryStore expected;
  expected.values = {{{Kind::kLightpath, 26}, piece + "b"},
                     {{Kind::kCircuit, 0xffff'ffff'ffff}, "c"}};
  EXPECT_TRUE(ContentsOf(backend.Reopen()).value() == expected.values);
}

TEST(EtcdStore, AJournalCountsOnlyIfItWasSealed) {
  InEtcd backend;
  const store::etcd::Cluster& cluster = backend.member.cluster;
  store::etcd::pb::TxnRequest batch;
  *batch.add_operations() =
      store::etcd::Put(cluster.KeyOf("records/02/000000000009/0000"), "journalled");
  for (const bool sealed : {false, true}) {
    backend.WriteDirectly(
        store::etcd::Put(cluster.KeyOf("journal/00000000"), batch.SerializeAsString()));
    if (sealed) backend.WriteDirectly(store::etcd::Put(cluster.KeyOf("journal/sealed"), ""));
    EXPECT_EQ(ContentsOf(backend.Reopen())->size(), sealed ? 1 : 0);
    EXPECT_EQ(backend.member.cluster.Get("journal/00000000", kLease)->create_revision(), 0);
  }
  backend.WriteDirectly(store::etcd::Put(cluster.KeyOf("head"), "2"));
  EXPECT_TRUE(Fails(store::etcd::OpenStore(backend.member.cluster, *backend.term, backend.records),
                    absl::StatusCode::kFailedPrecondition, "newer version"));
}

TEST(Fence, ADeviceThatKnowsNoTermIsLeftAloneOnceTheLeaseIsInDoubt) {
  struct WillingTransponder final : Transponder {
    void Watch(Observer /*observer*/) override {}
    void Read(ReadDone /*done*/) override {}
    void Tune(std::vector<Tuning> /*tunings*/, TuneDone done) override { done(absl::OkStatus()); }
  };
  struct Willing final : Device, Driver {
    absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
        const TransponderSpec& /*spec*/) override {
      return std::make_unique<WillingTransponder>();
    }
    void Watch(Observer /*observer*/) override {}
    void Read(ReadDone /*done*/) override {}
    void Apply(Batch /*batch*/, ApplyDone done) override { done(absl::OkStatus()); }
    absl::StatusOr<std::unique_ptr<Device>> Open(const Node& /*node*/) override {
      return std::make_unique<Willing>();
    }
  };
  EtcdMember member;
  const auto term =
      store::etcd::Term::Contest(member.cluster, "here:1", std::chrono::seconds(3)).value().won;
  const auto driver = store::etcd::Fenced(std::make_unique<Willing>(), *term);
  const auto writes = [&](const std::string& address) {
    absl::Status result;
    (*driver->Open({.device = {address}}))->Apply({}, [&](const absl::Status& status) {
      result = status;
    });
    (*driver->OpenTransponder({.device = {address}}))->Tune({}, [&](const absl::Status& status) {
      EXPECT_EQ(status, result) << "a transponder is fenced as a node is";
    });
    return result.ok();
  };
  EXPECT_TRUE(writes("openroadm://a"));
  member.Kill();
  while (term->certain()) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  EXPECT_FALSE(writes("openroadm://a"));
  EXPECT_TRUE(writes("grpcs://a:1"));
  term->End();
  EXPECT_FALSE(writes("grpcs://a:1"));
}

}  // namespace
}  // namespace lightpath
