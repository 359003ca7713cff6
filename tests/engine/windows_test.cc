#include "control/base/text.h"
#include "control/engine/interface/window.h"
#include "tests/engine/fixture.h"
#include "tests/support/scenes.h"

namespace lightpath {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Windows : public EngineTest {
 protected:
  // "p" and "q" are on channels 2 and 3 of A-B-C, and would fit on 0 and 1.
  Rig& LayFragmented() {
    rig_ = &Lay("AB BC AD:50 DC:50", 4);
    Fragment(*rig_, {Unprotected("gap1", "AC"), Unprotected("gap2", "AC"), Unprotected("p", "AC"),
                     Unprotected("q", "AC")});
    return *rig_;
  }
  Rig& Use(Rig& rig) { return *(rig_ = &rig); }

  engine::Window Open(WindowRequest request) {
    if (request.duration == 0s) request.duration = 1h;
    EXPECT_TRUE(Ok(rig_->CreateWindow(request)));
    rig_->Settle();
    return Get(request.name);
  }
  engine::Window Get(const std::string& name = "w") {
    return rig_->engine().GetWindow(name).value();
  }
  absl::Status Approve() {
    return rig_
        ->Await([&](engine::WindowAnswer answer) {
          rig_->engine().ApproveWindow("w", std::move(answer));
        })
        .status();
  }
  absl::Status Cancel() {
    return rig_
        ->Await([&](engine::WindowAnswer answer) {
          rig_->engine().CancelWindow("w", std::move(answer));
        })
        .status();
  }
  // Until the first device has been told of the first move.
  void RunIntoFirstMove() {
    const std::string& switches = Switches();
    while (switches.empty()) rig_->in_flight() > 0 ? rig_->Deliver(0) : rig_->Tick(1ms);
  }

 private:
  Rig* rig_ = nullptr;
};

TEST_F(Windows, ADrainWaitsForALightpathThatIsBeingLit) {
  Rig& rig = Use(Lay("AB AC CB", 2));
  rig.BeginCreate(Unprotected("p", "AB"), false);
  rig.Begin([&](const engine::Answer&) {
    rig.engine().CreateWindow({.name = "w", .duration = 1h, .drain = {.links = {"AB"}}},
                              [](const absl::StatusOr<engine::Window>&) {});
  });
  rig.Settle(5s);
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_EQ(Get().state, WindowState::kDone);
}

TEST_F(Windows, CountsThoseOnDrainedLinksAsTheyAreNow) {
  Rig& rig = Use(Lay("AB AC CB", 2, {.wait_to_restore = 1h}));
  Make(Ask("p", "AB", Protection::kDedicated));
  const WindowRequest request{.name = "w", .duration = 1h, .drain = {.links = {"AB"}}};
  EXPECT_EQ(Open(request).after[migration::Deficit::kDraining], 0);
  Cut({"AC"});
  Repair({"AC"});
  EXPECT_EQ(Get().after[migration::Deficit::kDraining], 1);
  EXPECT_EQ(rig.CreateWindow(request).value().after[migration::Deficit::kDraining], 1);
}

TEST_F(Windows, ACancelledStepLeavesTrafficOnTheBackupThatItWasOn) {
  Rig& rig = Use(Lay("AB AC CB AD DE EB", 2));
  Make(Ask("p", "AB", Protection::kDedicated));
  Cut({"AB"});
  const Reservation before = rig.Get("p").reservation;
  rig.Begin([&](const engine::Answer&) {
    rig.engine().CreateWindow({.name = "w", .duration = 1h, .drain = {.links = {"AC"}}},
                              [](const absl::StatusOr<engine::Window>&) {});
  });
  RunIntoFirstMove();
  ASSERT_TRUE(Ok(Cancel()));
  rig.Settle(5s);
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_EQ(rig.Get("p").reservation.routes, before.routes);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_EQ(Get().moves_made, 0);
}

TEST_F(Windows, DefragmentsMakeBeforeBreak) {
  Rig& rig = Use(Lay("AB BC", 4));
  Fragment(rig, {Unprotected("gap", "AC"), Unprotected("p", "AC")});
  const std::string& switches = Switches();
  const engine::Window window = Open({"w"});
  EXPECT_EQ(window.state, WindowState::kDone);
  EXPECT_EQ(std::tuple(window.before.channels, window.after.channels, window.bounds.channels),
            std::tuple(2, 1, 1));
  EXPECT_EQ(rig.Light("p"), "AB BC @0");
  EXPECT_THAT(switches, testing::AnyOf("BACB", "BCAB"));
  EXPECT_EQ(Told(Event::Kind::kLightpathDown, "p"), 0);
  EXPECT_EQ(Told(Event::Kind::kWindowMoved, "w"), 1);
}

TEST_F(Windows, MovesNothingThatGainsNothing) {
  Rig& rig = Use(Lay("AB BC CA", 4));
  Make(Ask("p", "AB"));
  const std::string& switches = Switches();
  EXPECT_EQ(Open({"w"}).detail, "no allowed move would help");
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST_F(Windows, WaitsForItsTimeAcrossARestart) {
  Rig& rig = LayFragmented();
  EXPECT_EQ(Open({.name = "w", .start_time = rig.today() + 2h}).state, WindowState::kScheduled);
  Restart();
  rig.Settle(119min);
  EXPECT_EQ(rig.Light("q"), "AB BC @3");
  rig.Settle(2min);
  EXPECT_EQ(Get().state, WindowState::kDone);
  Restart();
  EXPECT_EQ(std::tuple(Get().before.channels, Get().after.channels, Get().plan->moves.size()),
            std::tuple(4, 1, 2));
}

TEST_F(Windows, FailsIfTheDaemonSleptThroughIt) {
  Rig& rig = LayFragmented();
  Open({.name = "w", .start_time = rig.today() + 1h});
  rig.Tick(3h);
  Restart();
  EXPECT_EQ(Get().state, WindowState::kFailed);
  EXPECT_EQ(rig.Light("q"), "AB BC @3");
}

TEST_F(Windows, RepeatsUntilItIsCancelled) {
  Rig& rig = Use(Lay("AB", 4));
  const Date first = rig.today();
  Open({.name = "w", .repeat_every = 24h});
  rig.Settle(2h);
  EXPECT_EQ(std::pair(Get().state, Get().opens),
            std::pair(WindowState::kScheduled, std::optional(first + 24h)));
  Fragment(rig, {Unprotected("gap", "AB"), Unprotected("p", "AB")});
  rig.Settle(21h);
  EXPECT_EQ(rig.Light("p"), "AB @1");
  rig.Settle(2h);
  EXPECT_EQ(rig.Light("p"), "AB @0");

  EXPECT_TRUE(Ok(Cancel()));
  Fragment(rig, {Unprotected("gap", "AB"), Unprotected("q", "AB")});
  rig.Settle(48h);
  EXPECT_EQ(rig.Light("q"), "AB @2");
}

TEST_F(Windows, ADryRunMovesNothingUntilItIsApproved) {
  Rig& rig = LayFragmented();
  const engine::Window proposed = Open({.name = "w", .dry_run = true});
  EXPECT_EQ(std::tuple(proposed.state, proposed.after.channels, proposed.plan->moves.size()),
            std::tuple(WindowState::kProposed, 1, 2));
  rig.Settle(5h);
  Restart();
  EXPECT_EQ(rig.Light("q"), "AB BC @3");

  rig.optimiser = nullptr;  // The stored plan is the one that is carried out.
  EXPECT_TRUE(Ok(Approve()));
  rig.Settle();
  EXPECT_EQ(std::pair(Get().state, Get().after.channels), std::pair(WindowState::kDone, 1));
}

TEST_F(Windows, AnApprovalCoversOnlyTheLightpathsThatWereProposed) {
  Rig& rig = Use(Lay("AB", 8));
  Fragment(rig, {Unprotected("gap", "AB"), Unprotected("p", "AB")});
  Open({.name = "w", .dry_run = true});
  Fragment(rig, {Unprotected("low", "AB"), Unprotected("gap", "AB"), Unprotected("high", "AB")});
  EXPECT_TRUE(Ok(Approve()));
  rig.Settle();
  EXPECT_EQ(std::pair(Get().state, Get().revisions), std::pair(WindowState::kDone, size_t{1}));
  EXPECT_EQ(rig.Light("high"), "AB @3");
}

TEST_F(Windows, ADryRunLapsesUnlessItIsApprovedInTime) {
  Rig& rig = LayFragmented();
  Open({.name = "w", .start_time = rig.today() + 1h, .dry_run = true});
  rig.Settle(3h);
  EXPECT_EQ(Get().state, WindowState::kCancelled);
  EXPECT_TRUE(Fails(Approve(), absl::StatusCode::kFailedPrecondition, "is over"));
}

TEST_F(Windows, LeavesPinnedLightpathsAndKeepsToItsCap) {
  Rig& rig = LayFragmented();
  EXPECT_EQ(Open({.name = "w", .pinned = {"q"}}).moves_made, 0);
  const engine::Window capped = Open({.name = "capped", .max_moves = 1});
  EXPECT_EQ(std::pair(capped.moves_made, capped.after.channels), std::pair(size_t{1}, 3));
  EXPECT_EQ(rig.Light("p"), "AB BC @2");
}

TEST_F(Windows, DrainsUntilItCloses) {
  Rig& rig = LayFragmented();
  const engine::Window window =
      Open({.name = "w", .goal = WindowGoal::kFewestMoves, .drain = {.nodes = {"B"}}});
  EXPECT_EQ(std::tuple(window.state, window.before[migration::Deficit::kDraining],
                       window.after[migration::Deficit::kDraining]),
            std::tuple(WindowState::kDone, 2, 0));
  EXPECT_THAT(rig.Light("p"), HasSubstr("AD DC"));
  Restart();
  Make(Unprotected("r", "AC"));
  EXPECT_THAT(rig.Light("r"), HasSubstr("AD DC"));
  EXPECT_TRUE(
      Fails(rig.Create(Unprotected("s", "AB")), absl::StatusCode::kFailedPrecondition, "drained"));
  rig.Settle(1h);
  EXPECT_FALSE(Get().draining);
  Make(Unprotected("s", "AB"));
}

TEST_F(Windows, KeepsTrafficFromRevertingToADrainedLink) {
  Rig& rig = Use(Lay("AB BC CA", 1));
  Make(Ask("p", "AB"));
  Cut({"AB"});
  Open({.name = "w", .drain = {.links = {"AB"}}, .pinned = {"p"}});
  Repair({"AB"});
  EXPECT_EQ(rig.Light("p"), "CA BC @0");
  EXPECT_TRUE(Ok(Cancel()));
  rig.Settle();
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST_F(Windows, BringsUpWhatIsDownBeforeAllElse) {
  Rig& rig = Use(Lay("AC:10 AB BC", 2));
  Fragment(rig, {Unprotected("victim", "AC"), Unprotected("left", "AB"), Unprotected("gap", "BC"),
                 Unprotected("right", "BC")});
  Cut({"AC"});
  const engine::Window window = Open({"w"});
  EXPECT_EQ(std::pair(window.before[migration::Deficit::kSignal],
                      window.after[migration::Deficit::kSignal]),
            std::pair(size_t{1}, size_t{0}));
  EXPECT_THAT(rig.Light("victim"), HasSubstr("AB BC"));
}

TEST_F(Windows, FreesSpectrumForALostBackup) {
  Rig& rig = Use(Lay("AC AB:20 BC:20 AD DC", 2));
  Fragment(rig, {Ask("p", "AC"), Unprotected("left", "AB"), Unprotected("gap", "BC"),
                 Unprotected("right", "BC")});
  Cut({"AD"});
  ASSERT_TRUE(rig.Get("p").exposed);
  Open({.name = "w", .goal = WindowGoal::kFewestMoves});
  EXPECT_FALSE(rig.Get("p").exposed);
  EXPECT_EQ(rig.Light("p"), "AC @0");
}

TEST_F(Windows, AllowsOutagesOnlyIfAskedAndNamesThemFirst) {
  Rig& rig = Use(Lay("AB BC CD", 2));
  Deadlock(rig);
  EXPECT_EQ(Open({"careful"}).after[migration::Deficit::kRoutes], 1);
  rig.events.clear();
  const engine::Window window = Open({.name = "w", .allow_outages = true});
  EXPECT_THAT(window.plan->Outages(), ElementsAre("long", "short"));
  EXPECT_EQ(rig.Light("late"), "BC CD @1");
  const auto named = std::ranges::find_if(rig.events, [](const Event& event) {
    return event.detail.ends_with(R"(outages of "long", "short")");
  });
  EXPECT_LT(named, std::ranges::find(rig.events, Event::Kind::kLightpathDown, &Event::kind));
}

TEST_F(Windows, RevisesAPlanThatProvisioningOutdates) {
  Rig& rig = Use(Lay("AB", 8));
  Fragment(rig, {Unprotected("gap1", "AB"), Unprotected("gap2", "AB"), Unprotected("gap3", "AB"),
                 Unprotected("p", "AB")});
  rig.optimiser = [&, first = true](const migration::Snapshot& snapshot) mutable {
    if (std::exchange(first, false)) rig.BeginCreate(Unprotected("new", "AB"));
    return Rig::Optimise(snapshot);
  };
  const engine::Window window = Open({"w"});
  EXPECT_EQ(std::tuple(window.state, window.revisions, window.after.channels),
            std::tuple(WindowState::kDone, 1, 2));
}

TEST_F(Windows, AFaultPausesTheMoves) {
  Rig& rig = Use(Lay("AB BC CD", 4));
  Fragment(rig, {Unprotected("gap1", "AC"), Unprotected("gap2", "AC"), Unprotected("p", "AC"),
                 Unprotected("q", "AC")});
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h})));
  RunIntoFirstMove();
  ASSERT_TRUE(Ok(rig.Tell({"sdn", {.links = {"CD"}}, {}})));
  rig.Settle(9s);
  EXPECT_TRUE(Get().paused);
  EXPECT_EQ(rig.Light("p") + ", " + rig.Light("q"), "AB BC @2, AB BC @3");
  rig.Settle(2s);
  EXPECT_EQ(std::pair(Get().state, Get().after.channels), std::pair(WindowState::kDone, 2));
}

TEST_F(Windows, StartsNoMoveThatCannotFinishInside) {
  Rig& rig = LayFragmented();
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 60s})));
  RunIntoFirstMove();
  // The devices turn out to take 8 s over a batch, so a second move might need 48 s.
  while (Get().moves_made == 0) {
    if (rig.in_flight() > 0) rig.Tick(4s);
    for (size_t left = rig.in_flight(); left > 0; --left) rig.Deliver(0);
    rig.Tick(0s);
  }
  rig.Settle(2min);
  EXPECT_EQ(Get().detail, "time ran out after 1 of 2 moves");
}

TEST_F(Windows, UndoesAMoveThatItsCloseOvertakes) {
  Rig& rig = LayFragmented();
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 60s})));
  RunIntoFirstMove();
  const std::string& switches = Switches();
  rig.Tick(61s);
  rig.Settle(10min);
  EXPECT_EQ(rig.Light("p") + ", " + rig.Light("q"), "AB BC @2, AB BC @3");
  EXPECT_THAT(switches, testing::Not(testing::ContainsRegex("A|C")));
  EXPECT_EQ(rig.Get("q").active, RouteRole::kWorking);
}

TEST_F(Windows, WorksRoundADeviceThatRefuses) {
  Rig& rig = Use(Lay("AB BC DE", 4));
  Fragment(rig, {Unprotected("gap1", "AC"), Unprotected("p", "AC"), Unprotected("gap2", "DE"),
                 Unprotected("gap3", "DE"), Unprotected("q", "DE")});
  Doom("B", Fate::kRefused);
  Open({"w"});
  rig.Settle(1min);
  EXPECT_EQ(std::pair(Get().state, Get().after.channels), std::pair(WindowState::kDone, 2));
  rig.device_fate = nullptr;
  rig.Settle(2h);
  EXPECT_EQ(rig.Light("p"), "AB BC @1");
}

TEST_F(Windows, ABadOptimiserCostsOnlyTheOptimisation) {
  Rig& rig = LayFragmented();
  const std::string& switches = Switches();
  using Answered = std::optional<absl::StatusOr<migration::Proposal>>;
  const std::vector<std::pair<Answered, std::string>> cases = {
      {std::nullopt, "did not answer"},
      {absl::InternalError("it died"), "it died"},
      {migration::Proposal{{{1, "p"}}}, "does not reach"}};
  for (const auto& [answer, words] : cases) {
    rig.optimiser = [&](const migration::Snapshot&) { return answer; };
    Open({.name = words, .drain = {.links = {"AD"}}});
    rig.Settle(2min);
    EXPECT_EQ(std::pair(Get(words).state, Get(words).draining),
              std::pair(WindowState::kFailed, true));
    EXPECT_THAT(Get(words).detail, HasSubstr(words));
  }
  EXPECT_EQ(switches, "");
  Make(Unprotected("r", "AC"));
}

TEST_F(Windows, MovesNothingWhileTheStoreFails) {
  Rig& rig = LayFragmented();
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h})));
  rig.store_fate = [] { return Fate::kRefused; };
  rig.Settle(1min);
  EXPECT_EQ(rig.Light("q"), "AB BC @3");
  EXPECT_TRUE(IsRefused(rig.CreateWindow({.name = "other", .duration = 1h}), Reason::kStoreFailed));
  rig.store_fate = nullptr;
  rig.Settle(5s);
  EXPECT_EQ(Get().after.channels, 1);
}

TEST_F(Windows, KeepsItsBoundTrueWhenALightpathGoesMeanwhile) {
  Rig& rig = Use(Lay("AB", 8));
  Fragment(rig, {Unprotected("p", "AB"), Unprotected("q", "AB"), Unprotected("gap", "AB"),
                 Unprotected("r", "AB")});
  EXPECT_EQ(Open({.name = "w", .dry_run = true}).bounds.channels, 3);
  ASSERT_TRUE(Ok(rig.Delete("p")));
  EXPECT_TRUE(Ok(Approve()));
  rig.Settle();
  EXPECT_EQ(Get().bounds.channels, 2);
}

TEST_F(Windows, RefusesBadRequestsAndTakesRetries) {
  Rig& rig = LayFragmented();
  const auto refuses = [&](const WindowRequest& request, const std::string& words) {
    return IsInvalid(rig.CreateWindow(request), words);
  };
  EXPECT_TRUE(refuses({.duration = 1h}, "name"));
  EXPECT_TRUE(refuses({"w"}, "duration"));
  EXPECT_TRUE(refuses({"w", rig.today() - 2h, 1h}, "closed already"));
  EXPECT_TRUE(refuses({"w", {}, 1h, 1min}, "repeat_every"));
  EXPECT_TRUE(
      refuses({.name = "w", .duration = 1h, .repeat_every = 2h, .dry_run = true}, "cannot repeat"));
  EXPECT_TRUE(refuses({.name = "w", .duration = 1h, .drain = {.links = {"ab"}}}, "drain"));
  EXPECT_TRUE(refuses({.name = "w", .duration = 1h, .pinned = {"P"}}, "pinned"));
  EXPECT_TRUE(refuses({.name = "w", .duration = 1h, .planning_time = 1h}, "planning_time"));
  EXPECT_THAT(rig.engine().ListWindows(), testing::IsEmpty());

  Open({"w"});
  EXPECT_EQ(Open({"w"}).moves_made, 2);
  EXPECT_TRUE(Fails(rig.CreateWindow({"w", {}, 2h}), absl::StatusCode::kAlreadyExists));
  EXPECT_TRUE(Fails(Approve(), absl::StatusCode::kFailedPrecondition, "not a dry run"));
  EXPECT_TRUE(Fails(Cancel(), absl::StatusCode::kFailedPrecondition, "is over"));
}

TEST_F(Windows, ForgetsTheOldestOfThoseThatAreOver) {
  Rig& rig = Use(Lay("AB", 1));
  for (size_t i = 0; i < engine::kWindowsRemembered + 5; ++i) Open({fmt::format("w{}", i)});
  Restart();
  EXPECT_EQ(rig.engine().ListWindows().front().request.name, "w4");
}

TEST_F(Windows, ARequestThatWaitsGetsTheSpectrumThatWasFreedWhileTheStoreWasFailing) {
  Rig& rig = Use(Lay("AB AC CB", 1));
  Make(Unprotected("first", "AB"));
  Cut({"AC"});
  Make(Patient(Unprotected("late", "AB")));
  rig.store_fate = [] { return Fate::kRefused; };
  EXPECT_FALSE(rig.Delete("first").ok());
  Repair({"AC"});
  rig.store_fate = nullptr;
  rig.Settle(5s);
  EXPECT_EQ(rig.Light("late"), "AC CB @0");
}

TEST_F(Windows, ARequestThatWaitsIsLitOnceSpectrumIsFree) {
  Rig& rig = Use(Lay("AB CD", 1));
  Make(Unprotected("first", "AB"));
  LightpathRequest urgent = Patient(Unprotected("urgent", "AB"));
  urgent.priority = 1;
  for (const LightpathRequest& request : {Patient(Unprotected("older", "AB")), urgent, urgent}) {
    EXPECT_EQ(rig.Create(request).value().state, LightpathState::kWaiting);
  }
  EXPECT_TRUE(IsRefused(rig.Create(Patient(Unprotected("hopeless", "AC"))), Reason::kNoRoute));
  Restart();
  ASSERT_TRUE(Ok(rig.Delete("first")));
  EXPECT_EQ(rig.Light("urgent"), "AB @0");
  EXPECT_EQ(rig.Get("older").state, LightpathState::kWaiting);
  EXPECT_EQ(Told(Event::Kind::kLightpathDown, "urgent"), 0);
  EXPECT_TRUE(Ok(rig.Delete("older")));
}

}  // namespace
}  // namespace lightpath
