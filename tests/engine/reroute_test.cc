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
  EXPECT_TRUE(IsRefused(rig.engine().Preview(other), Reason::kNoSpectrum));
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
