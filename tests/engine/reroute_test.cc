// What happens while a reroute waits for the store, and may yet be undone.
#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

class Reroutes : public EngineTest {
 protected:
  static Rig::Pending BeginReroute(Rig& rig, const std::string& name, const Elements& avoid) {
    return rig.Begin(
        [&](engine::Answer answer) { rig.engine().Reroute(name, avoid, std::move(answer)); });
  }
};

TEST_F(Reroutes, TheOldBackupIsHeldUntilTheWriteEnds) {
  Rig& rig = Lay("AB AC CB AD:20 DB:20", 1);
  Make(Ask("p", "AB"));
  ASSERT_EQ(Backup("p"), "AC CB @0");
  LightpathRequest other = Ask("q", "AC", Protection::kNone);

  const Rig::Pending reroute = BeginReroute(rig, "p", {.nodes = {"C"}});
  EXPECT_EQ(Backup("p"), "AD DB @0");
  EXPECT_TRUE(IsRefused(rig.Preview(other), Reason::kNoSpectrum));
  EXPECT_TRUE(Ok(rig.Await(reroute)));
  Make(other);
}

TEST_F(Reroutes, TwoAreStoredAndUndoneTogether) {
  Rig& rig = Lay("AB AC CB AD:20 DB:20", 2);
  Make(Ask("p", "AB"));
  Make(Ask("q", "AB"));
  const std::string before = Backup("p") + ", " + Backup("q");
  rig.store_fate = [] { return Fate::kRefused; };

  const Rig::Pending first = BeginReroute(rig, "p", {.nodes = {"C"}});
  const Rig::Pending second = BeginReroute(rig, "q", {.nodes = {"C"}});
  EXPECT_EQ(Backup("p") + ", " + Backup("q"), "AD DB @0, AD DB @1");
  EXPECT_TRUE(IsRefused(rig.Await(first), Reason::kStoreFailed));
  EXPECT_TRUE(IsRefused(rig.Await(second), Reason::kStoreFailed));
  EXPECT_EQ(Backup("p") + ", " + Backup("q"), before);
}

// Rerouted from AB with backup AC CB, to AC CB with backup AD DB, which is then cut.
class ReroutesThatLoseTheirBackup : public Reroutes {
 protected:
  Rig::Pending Begin(Rig& rig) {
    Make(Ask("p", "AB"));
    Rig::Pending reroute = BeginReroute(rig, "p", {.links = {"AB"}});
    rig.engine().OnReport({"sdn", {.links = {"AD"}}}, [](const absl::Status&) {});
    // The reviews come due while the write is still in flight.
    for (int i = 0; i < 3; ++i) rig.Tick(100ms);
    return reroute;
  }
  static constexpr const char* kLinks = "AB AC CB AD:20 DB:20 AE:30 EB:30";
};

TEST_F(ReroutesThatLoseTheirBackup, CanStillBeUndone) {
  Rig& rig = Lay(kLinks, 1);
  const Rig::Pending reroute = Begin(rig);
  rig.store_fate = [] { return Fate::kRefused; };
  EXPECT_TRUE(IsRefused(rig.Await(reroute), Reason::kStoreFailed));
  EXPECT_EQ(rig.Light("p") + ", " + Backup("p"), "AB @0, AC CB @0");
}

TEST_F(ReroutesThatLoseTheirBackup, GetAnotherOnceTheyAreStored) {
  Rig& rig = Lay(kLinks, 1);
  EXPECT_TRUE(Ok(rig.Await(Begin(rig))));
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_FALSE(rig.Get("p").exposed);
}

TEST_F(Reroutes, TheNetworkIsNotRevisedMeanwhile) {
  Rig& rig = Lay("AB AC CB AD:20 DB:20", 1);
  Make(Ask("p", "AB"));
  const Rig::Pending reroute = BeginReroute(rig, "p", {.nodes = {"C"}});
  const NetworkSpec without_old_backup = Sketch("AB AC AD:20 DB:20", 1);
  EXPECT_TRUE(IsRefused(rig.Revise(without_old_backup), Reason::kInterrupted));
  EXPECT_TRUE(Ok(rig.Await(reroute)));
  EXPECT_TRUE(Ok(rig.Revise(without_old_backup)));
}

}  // namespace
}  // namespace lightpath
