// Lockouts, bookings, alarms, availability, drains and risks that come to be known.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using engine::Order;
using std::chrono::minutes;
using std::chrono::seconds;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr const char* kKite = "AB AC CB AD DE EB";

void Cut(Rig& rig, const std::vector<std::string>& links) {
  rig.Cut(links);
  rig.Settle();
}

void Restart(Rig& rig) {
  ASSERT_TRUE(Ok(rig.Crash()));
  rig.Settle();
}

TEST(Lockout, KeepsEachClassOnItsWorkingRouteThroughACut) {
  for (const Protection protection : {Protection::kRestorable, Protection::kShared,
                                      Protection::kDedicated, Protection::kOnePlusOne}) {
    Rig rig(Sketch(kKite, 1));
    ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB", protection))));
    ASSERT_TRUE(Ok(rig.Command("p", Order::kLockout)));
    Restart(rig);
    EXPECT_EQ(rig.WhatIf({.links = {"AB"}})->at(0).outcome, engine::Outcome::kDown);
    Cut(rig, {"AB"});
    EXPECT_EQ(rig.Light("p"), "dark");
    EXPECT_THAT(rig.Get("p").cause, HasSubstr("locked out"));
    ASSERT_TRUE(Ok(rig.Command("p", Order::kClearLockout)));
    EXPECT_EQ(rig.Light("p"), "AC CB @0");
  }
}

TEST(Lockout, OutranksAForcedSwitchAndDropsTrafficOnlyIfAllowed) {
  Rig rig(Sketch(kKite, 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB"))));
  ASSERT_TRUE(Ok(rig.Command("p", Order::kForcedSwitch)));
  EXPECT_TRUE(Fails(rig.Switch("p"), absl::StatusCode::kFailedPrecondition, "outranks"));
  ASSERT_TRUE(Ok(rig.Command("p", Order::kLockout)));
  EXPECT_EQ(rig.Light("p"), "AB @0");
  EXPECT_TRUE(Fails(rig.Command("p", Order::kForcedSwitch), absl::StatusCode::kFailedPrecondition,
                    "locked out"));

  ASSERT_TRUE(Ok(rig.Command("p", Order::kClearLockout)));
  Cut(rig, {"AB"});
  EXPECT_TRUE(Fails(rig.Command("p", Order::kLockout), absl::StatusCode::kFailedPrecondition,
                    "would go down"));
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  ASSERT_TRUE(Ok(rig.Command("p", Order::kLockoutWithOutage)));
  EXPECT_EQ(rig.Light("p"), "dark");
}

TEST(ForcedSwitch, KeepsASharedBackupThatAManualSwitchWouldLose) {
  for (const Order order : {Order::kManualSwitch, Order::kForcedSwitch}) {
    Rig rig(Sketch("AB AB2 AC CB", 1));
    LightpathRequest request = Ask("p", "AB");
    request.constraints.avoid.links = {"AB2"};
    ASSERT_TRUE(Ok(rig.Create(request)));
    ASSERT_TRUE(Ok(rig.Create(Ask("q", "AB"))));
    ASSERT_TRUE(Ok(rig.Command("p", order)));
    Restart(rig);
    Cut(rig, {"AB2"});
    EXPECT_EQ(rig.Light(order == Order::kForcedSwitch ? "p" : "q"), "AC CB @0");

    Cut(rig, {"AC"});
    EXPECT_EQ(rig.Light("p"), "AB @0");
    EXPECT_FALSE(rig.Get("p").forced);
  }
}

LightpathRequest Booking(const Rig& rig, Duration start, Duration end) {
  LightpathRequest request = Ask("match", "AB");
  request.start_time = rig.today() + start;
  request.end_time = rig.today() + end;
  return request;
}

TEST(Booking, HoldsItsSpectrumAndKeepsItsTimes) {
  Rig rig(Sketch("AB AC CB", 1));
  ASSERT_EQ(rig.Create(Booking(rig, minutes(10), minutes(20)))->state, LightpathState::kBooked);
  EXPECT_TRUE(IsRefused(rig.Create(Ask("other", "AB", Protection::kNone)), Reason::kNoSpectrum));
  Restart(rig);
  rig.Settle(minutes(9));
  EXPECT_EQ(rig.CrossConnects(), 0);
  rig.Settle(minutes(1));
  EXPECT_EQ(rig.Light("match"), "AB @0");
  EXPECT_EQ(rig.Get("match").availability.outages, 0);

  ASSERT_TRUE(
      Ok(rig.Update("match", [](LightpathRequest& request) { *request.end_time += minutes(5); })));
  rig.Settle(minutes(14));
  EXPECT_EQ(rig.Light("match"), "AB @0");
  rig.Settle(minutes(1));
  EXPECT_THAT(rig.All(), IsEmpty());
  EXPECT_EQ(rig.CrossConnects(), 0);
}

TEST(Booking, StartsOnItsBackupIfItsRouteIsCut) {
  Rig rig(Sketch("AB AC CB", 1));
  ASSERT_TRUE(Ok(rig.Create(Booking(rig, minutes(1), minutes(20)))));
  Cut(rig, {"AB"});
  rig.Settle(minutes(1));
  EXPECT_EQ(rig.Light("match"), "AC CB @0");
}

TEST(Availability, CountsAnOutageOnceAcrossARestart) {
  Rig rig(Sketch("AB", 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB", Protection::kNone))));
  const Time cut_at = rig.now();
  Cut(rig, {"AB"});
  rig.Settle(seconds(10));
  Restart(rig);
  EXPECT_EQ(rig.Get("p").availability.down_time, rig.now() - cut_at);
  const Duration outage = rig.now() - cut_at;
  rig.Repair({"AB"});
  rig.Settle();
  Restart(rig);
  EXPECT_EQ(rig.Get("p").availability.outages, 1);
  EXPECT_EQ(rig.Get("p").availability.down_time, outage);
}

TEST(Cause, NamesTheCutThePreemptorAndTheTimeToRevert) {
  Rig rig(Sketch("AB AC CB", 1), {.wait_to_restore = minutes(5)});
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB"))));
  ASSERT_TRUE(Ok(rig.Create(Ask("extra", "AC", Protection::kPreemptible))));
  EXPECT_EQ(rig.Get("p").cause, "");
  Cut(rig, {"AB"});
  EXPECT_THAT(rig.Get("p").cause, HasSubstr("cut at link \"AB\""));
  EXPECT_EQ(rig.Get("extra").preempted_by, "p");

  const std::vector<Alarm> alarms = rig.Alarms();
  ASSERT_EQ(alarms.size(), 1);
  EXPECT_THAT(alarms[0].lightpaths, ElementsAre("extra", "p"));
  EXPECT_THAT(alarms[0].down, ElementsAre("extra"));

  rig.Repair({"AB"});
  rig.Settle(minutes(1));
  EXPECT_EQ(rig.Get("p").reverts_in, minutes(4));
}

TEST(Alarms, TakeADuctOrANodeForTheRootCause) {
  Rig rig(Sketch("AB:10:duct AC:10:duct CB AD DE EB", 1));
  Cut(rig, {"AB"});
  EXPECT_EQ(rig.Alarms().at(0).subject, "AB");
  Cut(rig, {"AC"});
  ASSERT_TRUE(Ok(rig.Tell({"sdn", {.nodes = {"E"}}})));
  const std::vector<Alarm> alarms = rig.Alarms();
  ASSERT_EQ(alarms.size(), 2);
  EXPECT_EQ(alarms[0].subject, "E");
  EXPECT_THAT(alarms[0].links, ElementsAre("DE", "EB"));
  EXPECT_EQ(alarms[1].kind, Alarm::Kind::kRiskGroup);
  EXPECT_THAT(rig.engine().OverruledRepairs({.links = {"DE", "CB"}}),
              ElementsAre(HasSubstr("\"sdn\"")));
}

TEST(Alarms, StayAcknowledgedUntilTheyWorsenOrClear) {
  Rig rig(Sketch("AB AC CB", 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB"))));
  EXPECT_TRUE(Fails(rig.Acknowledge("AB"), absl::StatusCode::kNotFound, "no alarm"));
  Cut(rig, {"AB"});
  ASSERT_TRUE(Ok(rig.Acknowledge("AB")));
  const std::optional<Date> since = rig.Alarms().at(0).since;
  Restart(rig);
  EXPECT_TRUE(rig.Alarms().at(0).acknowledgement);
  EXPECT_EQ(rig.Alarms().at(0).since, since);

  Cut(rig, {"AC"});
  EXPECT_EQ(rig.Alarms().at(0).severity, Alarm::Severity::kCritical);
  EXPECT_FALSE(rig.Alarms().at(0).acknowledgement);

  rig.Repair({"AB", "AC"});
  rig.Settle();
  EXPECT_THAT(rig.Alarms(), IsEmpty());
  Restart(rig);
  Cut(rig, {"AB"});
  EXPECT_FALSE(rig.Alarms().at(0).acknowledgement);
}

WindowRequest Drain(const std::string& name, const std::string& link) {
  return {.name = name,
          .duration = minutes(10),
          .goal = WindowGoal::kFewestMoves,
          .drain = {.links = {link}},
          .drain_only = true};
}

TEST(Drain, MovesOnlyWhatIsOnTheLinkAndPutsItBackOnceThatIsSteady) {
  Rig rig(Sketch(kKite, 96), {.wait_to_restore = minutes(5)});
  ASSERT_TRUE(Ok(rig.Create(Ask("on", "AB", Protection::kNone))));
  ASSERT_TRUE(Ok(rig.Create(Ask("behind", "AC"))));
  ASSERT_TRUE(Ok(rig.Create(Ask("far", "DE", Protection::kNone))));
  const std::vector<engine::LightpathView> before = rig.All();
  WindowRequest request = Drain("dig", "AB");
  request.move_back = true;
  ASSERT_TRUE(Ok(rig.CreateWindow(request)));
  rig.Settle(minutes(1));
  const engine::Window window = rig.engine().GetWindow("dig").value();
  EXPECT_EQ(std::tuple(window.moves_made, window.hits, window.bystanders), std::tuple(2, 1, 0));
  EXPECT_THAT(window.stranded, IsEmpty());
  EXPECT_LE(window.after.channels, 3);  // It does not scatter them over the band.
  EXPECT_TRUE(Fails(rig.Update("on", [](LightpathRequest& renamed) { renamed.name = "off"; }),
                    absl::StatusCode::kFailedPrecondition, "window \"dig\""));

  // The work overruns the window.
  Cut(rig, {"AB"});
  rig.Settle(minutes(20));
  rig.Repair({"AB"});
  rig.Settle(minutes(4));
  EXPECT_EQ(rig.engine().GetWindow("dig")->moved_back, 0);
  Restart(rig);
  rig.Settle(minutes(6));
  for (const engine::LightpathView& view : before)
    EXPECT_EQ(rig.Get(view.request.name).reservation, view.reservation);
  EXPECT_EQ(rig.Get("on").availability.outages, 0);
}

TEST(Drain, KeepsBookingsFromStartingOnTheLink) {
  for (const Protection protection : {Protection::kNone, Protection::kShared}) {
    Rig rig(Sketch("AB AC CB", 1));
    LightpathRequest booking = Booking(rig, minutes(5), minutes(30));
    booking.protection = protection;
    ASSERT_TRUE(Ok(rig.Create(booking)));
    ASSERT_TRUE(Ok(rig.CreateWindow(Drain("dig", "AB"))));
    rig.Settle(minutes(6));
    EXPECT_EQ(rig.Light("match"), "AC CB @0");
    const std::vector<Alarm> alarms = rig.Alarms();
    EXPECT_EQ(std::ranges::count(alarms, Alarm::Kind::kDrain, &Alarm::kind),
              HasBackup(protection) ? 1 : 0);
  }
}

TEST(Drain, NeedsConfirmingIfItCutsANodeOffTogetherWithAnother) {
  Rig rig(Sketch(kKite, 1));
  ASSERT_TRUE(Ok(rig.CreateWindow(Drain("one", "AC"))));
  WindowRequest second = Drain("two", "CB");
  EXPECT_TRUE(Fails(rig.CreateWindow(second), absl::StatusCode::kFailedPrecondition,
                    "together with \"one\", this drain would cut off node \"C\""));
  second.start_time = rig.today() + minutes(10);
  EXPECT_THAT(rig.CreateWindow(second)->warnings, IsEmpty());

  WindowRequest released = Drain("three", "CB");
  released.drain_only = false;
  EXPECT_THAT(rig.CreateWindow(released)->warnings,
              ElementsAre(HasSubstr("may also move"), HasSubstr("cut off")));
}

TEST(NewRisk, IsRefusedByAReloadUnlessAcceptedButNeverByAStart) {
  const NetworkSpec with_duct = Sketch("AB:10:duct AC:10:duct CB AD DE EB", 1);
  for (const bool restarts : {false, true}) {
    Rig rig(Sketch(kKite, 1));
    ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB"))));
    EXPECT_TRUE(
        Fails(rig.Revise(with_duct), absl::StatusCode::kFailedPrecondition, "--accept-risks"));
    ASSERT_TRUE(Ok(restarts ? rig.RestartWith(with_duct)
                            : rig.Revise(with_duct, engine::NewRisks::kAccept)));
    rig.Settle();
    EXPECT_EQ(Links(rig.network(), rig.Get("p").reservation[RouteRole::kBackup]), "AD DE EB");
    EXPECT_FALSE(rig.Get("p").exposed);
    EXPECT_EQ(rig.Light("p"), "AB @0");
  }
}

TEST(NewRisk, LeavesTheOldBackupIfThereIsNoOtherAndHoldsNothingElseUp) {
  Rig rig(Sketch("AB AC CB", 2));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB"))));
  const NetworkSpec with_duct = Sketch("AB:10:duct AC:10:duct CB", 2);
  ASSERT_TRUE(Ok(rig.RestartWith(with_duct)));
  rig.Settle();
  EXPECT_TRUE(rig.Get("p").exposed);
  EXPECT_THAT(rig.Alarms().at(0).detail, HasSubstr("\"duct\""));
  EXPECT_TRUE(Ok(rig.Revise(with_duct)));
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = minutes(1)})));
  rig.Settle(minutes(1));
  EXPECT_EQ(rig.engine().GetWindow("w")->state, WindowState::kDone);
  Cut(rig, {"AB"});
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
}

TEST(NewRisk, PartsBackupsThatMayNoLongerShare) {
  Rig rig(Sketch("AB AB2 AC CB AD DE EB", 1));
  ASSERT_TRUE(Ok(rig.Create(Ask("p", "AB", Protection::kNone))));
  ASSERT_TRUE(Ok(rig.Create(Ask("q", "AB"))));
  ASSERT_TRUE(Ok(rig.Update(
      "p", [](LightpathRequest& request) { request.protection = Protection::kShared; })));
  ASSERT_TRUE(Ok(rig.RestartWith(Sketch("AB:10:duct AB2:10:duct AC CB AD DE EB", 1))));
  rig.Settle();
  rig.CheckReservations();
  EXPECT_THAT(rig.violations, IsEmpty());
  EXPECT_THAT(rig.Alarms(), IsEmpty());
}

}  // namespace
}  // namespace lightpath
