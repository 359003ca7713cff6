// Changes to a live lightpath.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

constexpr const char* kThreeWays = "AB AC CB AD DE EB";

auto ToClass(Protection protection) {
  return [protection](LightpathRequest& request) { request.protection = protection; };
}

TEST(Update, GoesFromEachClassToEachOtherWithoutAHit) {
  for (int from = 0; from < 6; ++from) {
    for (int to = 0; to < 6; ++to) {
      SCOPED_TRACE(fmt::format("from {} to {}", from, to));
      Rig rig(Sketch(kThreeWays, 2));
      const auto made = rig.Create(Ask("p", "AB", static_cast<Protection>(from)));
      ASSERT_TRUE(Ok(made));
      const Route working = made->reservation[RouteRole::kWorking];
      rig.on_switch = [&](const std::string&) { EXPECT_TRUE(rig.IsLitOn(made->request, working)); };
      const auto wanted = static_cast<Protection>(to);
      ASSERT_TRUE(Ok(rig.Update("p", ToClass(wanted))));
      ASSERT_TRUE(Ok(rig.Crash()));
      rig.Settle();
      EXPECT_EQ(rig.Get("p").request.protection, wanted);
      EXPECT_EQ(rig.Light("p"), wanted == Protection::kOnePlusOne ? "AB @0 and AC CB @0" : "AB @0");

      rig.on_switch = nullptr;
      rig.Cut({"AB"});
      rig.Settle();
      EXPECT_EQ(rig.Light("p") != "dark", IsRestored(wanted));
      rig.CheckReservations();
      EXPECT_THAT(rig.violations, ::testing::IsEmpty());
    }
  }
}

TEST(Update, GivesUpASharedBackupForOneOfItsOwn) {
  Rig rig(Sketch("AB AB2 AC CB AD DE EB", 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("first", "AB", Protection::kNone))));
  ASSERT_TRUE(Ok(rig.Create(Ask("q", "AB"))));
  ASSERT_TRUE(Ok(rig.Update("first", ToClass(Protection::kShared))));
  EXPECT_EQ(rig.Get("first").reservation[RouteRole::kBackup],
            rig.Get("q").reservation[RouteRole::kBackup]);
  ASSERT_TRUE(Ok(rig.Update("first", ToClass(Protection::kDedicated))));
  EXPECT_EQ(Links(rig.network(), rig.Get("first").reservation[RouteRole::kBackup]), "AD DE EB");
}

TEST(Update, MovesTheTrafficOnlyIfAllowed) {
  Rig rig(Sketch(kThreeWays, 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB", Protection::kNone))));
  const auto avoid = [](LightpathRequest& request) { request.constraints.avoid.links = {"AB"}; };
  EXPECT_TRUE(
      Fails(rig.Update("p", avoid), absl::StatusCode::kFailedPrecondition, "allow the move"));

  const auto preview = rig.PreviewUpdate("p", {avoid, true});
  ASSERT_TRUE(Ok(preview));
  EXPECT_TRUE(preview->interrupts_traffic);
  EXPECT_EQ(rig.Light("p"), "AB @0");

  const auto moved = rig.Update("p", avoid, true);
  ASSERT_TRUE(Ok(moved));
  EXPECT_EQ(moved->reservation, preview->after.reservation);
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_EQ(moved->availability.outages, 0);
}

TEST(Update, WidensASlotByMakeBeforeBreak) {
  NetworkSpec spec = Sketch("AC CB", 24);
  spec.grid.flexible = true;
  spec.grid.step_mhz = 12'500;
  Rig rig(spec);
  const auto made = rig.Create(Ask("p", "AB", Protection::kNone));
  ASSERT_TRUE(Ok(rig.Create(Ask("next", "AB", Protection::kNone))));
  rig.on_switch = [&](const std::string& node) {
    EXPECT_TRUE(node != "C" || rig.IsLit(made->request));
  };
  const auto wider =
      rig.Update("p", [](LightpathRequest& request) { request.signal.width_mhz = 100'000; });
  ASSERT_TRUE(Ok(wider));
  EXPECT_EQ(wider->reservation[RouteRole::kWorking].front().slot, (Slot{8, 8}));
  EXPECT_TRUE(rig.IsLitOn(wider->request, wider->reservation[RouteRole::kWorking]));
}

TEST(Update, KeepsANewSignalOnItsFibresUnlessItMayMove) {
  NetworkSpec spec = Sketch("AB AC CB", 16);
  spec.grid.flexible = true;
  spec.grid.step_mhz = 12'500;
  Rig rig(spec);
  const Network& network = rig.network();
  const Path long_way = {network.ArcFrom(network.FindNode("A"), network.FindLink("AC")),
                         network.ArcFrom(network.FindNode("C"), network.FindLink("CB"))};
  ASSERT_TRUE(Ok(rig.Await(
      rig.BeginCreate(Ask("p", "AB", Protection::kNone), true, {OnSlot(long_way, {0, 0})}))));
  ASSERT_TRUE(Ok(rig.Create(Ask("next", "AC", Protection::kNone))));
  const auto widen = [](uint64_t mhz) {
    return [mhz](LightpathRequest& request) { request.signal.width_mhz = mhz; };
  };
  ASSERT_TRUE(Ok(rig.Update("p", widen(75'000))));
  EXPECT_EQ(rig.Light("p"), "AC CB @8");
  EXPECT_TRUE(IsRefused(rig.Update("p", widen(150'000)), Reason::kNoSpectrum));
  ASSERT_TRUE(Ok(rig.Update("p", widen(150'000), true)));
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST(Update, GivesBothRoutesOfOnePlusOneAModeThatReaches) {
  NetworkSpec spec = WithTransponders(WithModes(Sketch("AB:50 AC:80 CB:80", 8)), "AB");
  for (Mode& mode : spec.modes) mode.width_mhz = 37'500;
  spec.modes = {spec.modes[1], spec.modes[0]};
  Rig rig(spec);
  LightpathRequest request = Ask("p", "AB");
  request.signal.rate_gbps = 100;
  ASSERT_TRUE(Ok(rig.Create(request)));
  ASSERT_EQ(rig.Get("p").modes[RouteRole::kWorking], "short");
  EXPECT_TRUE(
      IsRefused(rig.Update("p", ToClass(Protection::kOnePlusOne)), Reason::kNoBackupSpectrum));
  ASSERT_TRUE(Ok(rig.Update("p", ToClass(Protection::kOnePlusOne), true)));
  rig.Settle();
  for (const RouteRole role : kReservedRoles) EXPECT_EQ(rig.Get("p").modes[role], "long");
  EXPECT_FALSE(rig.Get("p").exposed);
}

TEST(Update, IsUndoneIfItCannotBeStored) {
  Rig rig(Sketch(kThreeWays, 1));
  const auto made = rig.Create(Ask("p", "AB"));
  for (const bool changes_class : {false, true}) {
    rig.store_fate = [] { return Rig::Fate::kRefused; };
    const auto edit = [changes_class](LightpathRequest& request) {
      request.name = "q";
      if (changes_class) request.protection = Protection::kNone;
    };
    EXPECT_TRUE(IsRefused(rig.Update("p", edit), Reason::kStoreFailed));
    rig.store_fate = nullptr;
    rig.Settle(std::chrono::seconds(2));
    EXPECT_EQ(rig.Get("p").request, made->request);
    EXPECT_EQ(rig.Get("p").reservation, made->reservation);
  }
}

TEST(Update, RenamesALightpathForThoseThatAreDiverseFromIt) {
  Rig rig(Sketch(kThreeWays, 2));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB", Protection::kNone))));
  LightpathRequest follower = Ask("f", "AB", Protection::kNone);
  follower.constraints.diverse_from = {"p"};
  ASSERT_TRUE(Ok(rig.Create(follower)));
  const auto rename = [](const char* name) {
    return [name](LightpathRequest& request) { request.name = name; };
  };
  EXPECT_TRUE(Fails(rig.Update("p", rename("f")), absl::StatusCode::kAlreadyExists, "exists"));
  ASSERT_TRUE(Ok(rig.Update("p", rename("bank"))));
  EXPECT_EQ(rig.events.back().previous_name, "p");
  ASSERT_TRUE(Ok(rig.Crash()));
  rig.Settle();
  EXPECT_THAT(rig.Get("f").request.constraints.diverse_from, ::testing::ElementsAre("bank"));
  EXPECT_FALSE(rig.engine().Get("p").ok());
}

TEST(Update, RefusesToChangeTheEnds) {
  Rig rig(Sketch(kThreeWays, 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB"))));
  EXPECT_TRUE(Fails(rig.Update("p", [](LightpathRequest& request) { request.destination = "C"; }),
                    absl::StatusCode::kInvalidArgument, "destination cannot change"));
}

TEST(Update, RestoresALightpathThatIsDown) {
  Rig rig(Sketch(kThreeWays, 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB", Protection::kNone))));
  rig.Cut({"AB"});
  rig.Settle();
  ASSERT_TRUE(Ok(rig.Update("p", ToClass(Protection::kRestorable))));
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
}

}  // namespace
}  // namespace lightpath
