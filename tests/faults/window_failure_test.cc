// Runs one window again and again, with a mishap after its Nth message for every N.
#include <gmock/gmock.h>

#include "control/base/text.h"
#include "tests/support/checks.h"
#include "tests/support/scenes.h"

namespace lightpath {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

enum class Mishap : uint8_t {
  kCrash,
  kCrashAsCallsLand,
  kTwoCrashes,
  kCancel,
  kClose,
  kRefusal,
  kTimeOut,
  kFailedWrite,
  kCut
};

LightpathRequest Through(LightpathRequest request, const std::string& avoided) {
  request.constraints.avoid.links = {avoided};
  return request;
}

// Every class has to move, and one request waits for the spectrum that this frees.
void Clutter(Rig& rig) {
  std::vector<LightpathRequest> requests;
  for (const char* link : {"AB", "BC", "CD", "DA", "AC"}) {
    for (int i = 0; i < 4; ++i) {
      requests.push_back(Unprotected(fmt::format("gap-{}-{}", link, i), link));
      requests.back().constraints.max_length_km = 10;
    }
  }
  requests.insert(requests.end(), {Ask("shared", "BD"), Ask("sharer", "AC"),
                                   Ask("dedicated", "AB", Protection::kDedicated),
                                   Ask("bridged", "CD", Protection::kOnePlusOne),
                                   Ask("borrower", "BD", Protection::kPreemptible),
                                   Through(Ask("restored", "AC", Protection::kRestorable), "AC")});
  Fragment(rig, requests);
}

class Trial {
 public:
  explicit Trial(bool outage)
      : outage_(outage), rig_(outage ? Sketch("AB BC CD", 2) : Sketch("AB BC CD DA AC", 12)) {
    outage ? Deadlock(rig_) : Clutter(rig_);
    rig_.optimiser = [this](const migration::Snapshot& snapshot) {
      // The first plan is always the same, and takes most of the time.
      static std::array<std::optional<absl::StatusOr<migration::Proposal>>, 2> first;
      if (std::exchange(planned_, true)) return Rig::Optimise(snapshot);
      auto& known = first[outage_ ? 1 : 0];
      return known ? *known : known.emplace(Rig::Optimise(snapshot));
    };
    before_ = rig_.All();
    EXPECT_TRUE(Ok(rig_.CreateWindow({.name = "w", .duration = 1h, .allow_outages = outage})));
  }

  // False if the window has ended first.
  bool Advance(size_t messages) {
    for (; messages > 0; --messages) {
      if (window().finished() && rig_.in_flight() == 0) return false;
      rig_.in_flight() > 0 ? rig_.Deliver(0) : rig_.Tick(0s);
    }
    return true;
  }

  void Suffer(Mishap mishap) {
    const auto once = [](Rig::Fate fate) {
      return [fate](const auto&...) mutable { return std::exchange(fate, Rig::Fate::kDone); };
    };
    switch (mishap) {
      case Mishap::kTwoCrashes:
        EXPECT_TRUE(Ok(rig_.Crash()));
        while (!rig_.engine().all_devices_heard()) rig_.Deliver(0);
        Advance(3);
        [[fallthrough]];
      case Mishap::kCrash:
      case Mishap::kCrashAsCallsLand:
        EXPECT_TRUE(Ok(rig_.Crash([=] { return mishap != Mishap::kCrash; })));
        break;
      case Mishap::kCancel:
        rig_.engine().CancelWindow("w", [](const absl::StatusOr<engine::Window>&) {});
        break;
      case Mishap::kClose:
        rig_.Tick(1h);
        break;
      case Mishap::kRefusal:
      case Mishap::kTimeOut:
        rig_.device_fate =
            once(mishap == Mishap::kRefusal ? Rig::Fate::kRefused : Rig::Fate::kUnanswered);
        break;
      case Mishap::kFailedWrite:
        rig_.store_fate = once(Rig::Fate::kUnanswered);
        break;
      case Mishap::kCut:
        SurviveCut();
    }
  }

  void Check(Mishap mishap) {
    rig_.Settle(5s);
    ExpectAllLit();
    rig_.Settle(1h);
    const bool goes_on = mishap != Mishap::kCancel && mishap != Mishap::kClose &&
                         mishap != Mishap::kRefusal && mishap != Mishap::kTimeOut;
    if (goes_on) {
      EXPECT_EQ(window().after[migration::Deficit::kRoutes], 0);
      EXPECT_LE(window().after.channels, 4);
    }
    EXPECT_TRUE(window().finished());

    rig_.device_fate = nullptr;
    rig_.store_fate = nullptr;
    rig_.on_switch = [](const std::string& node) {
      ADD_FAILURE() << node << " switched outside the window";
    };
    EXPECT_TRUE(Ok(rig_.Crash()));
    rig_.Settle(1h);
    rig_.on_switch = nullptr;
    ExpectAllLit();
    rig_.CheckReservations();
    for (const engine::LightpathView& view : rig_.All())
      EXPECT_TRUE(Ok(rig_.Delete(view.request.name)));
    EXPECT_EQ(rig_.CrossConnects(), 0);
    EXPECT_THAT(rig_.violations, testing::IsEmpty());
  }

 private:
  engine::Window window() { return rig_.engine().GetWindow("w").value(); }

  void SurviveCut() {
    rig_.Cut({"BC"});
    rig_.Settle(1s);
    for (const engine::LightpathView& view : before_) {
      EXPECT_TRUE(!HasBackup(view.request.protection) || rig_.IsLit(view.request))
          << view.request.name;
    }
    rig_.Repair({"BC"});
  }

  void ExpectAllLit() {
    const std::vector<engine::LightpathView> all = rig_.All();
    EXPECT_EQ(all.size(), before_.size());
    for (const engine::LightpathView& view : all) {
      if (view.state == LightpathState::kWaiting) continue;
      EXPECT_TRUE(view.active == RouteRole::kWorking && !view.exposed &&
                  rig_.IsLitOn(view.request, view.reservation[RouteRole::kWorking]))
          << view.request.name;
    }
  }

  const bool outage_;
  Rig rig_;
  std::vector<engine::LightpathView> before_;
  bool planned_ = false;
};

class WindowFailure : public testing::TestWithParam<Mishap> {};

TEST_P(WindowFailure, LeavesEveryLightpathLit) {
  for (const bool outage : {false, true}) {
    size_t messages = 0;
    for (; !HasFailure(); ++messages) {
      SCOPED_TRACE(
          fmt::format("{} outages, after {} messages", outage ? "with" : "without", messages));
      Trial trial(outage);
      if (!trial.Advance(messages)) break;
      trial.Suffer(GetParam());
      trial.Check(GetParam());
    }
    EXPECT_GT(messages, outage ? 15 : 60);
  }
}

std::string NameOfMishap(const testing::TestParamInfo<Mishap>& mishap) {
  constexpr std::array kNames = {"Crash",   "CrashAsCallsLand", "TwoCrashes",  "Cancel", "Close",
                                 "Refusal", "TimeOut",          "FailedWrite", "Cut"};
  return kNames[static_cast<size_t>(mishap.param)];
}

INSTANTIATE_TEST_SUITE_P(EveryMishap, WindowFailure,
                         testing::Values(Mishap::kCrash, Mishap::kCrashAsCallsLand,
                                         Mishap::kTwoCrashes, Mishap::kCancel, Mishap::kClose,
                                         Mishap::kRefusal, Mishap::kTimeOut, Mishap::kFailedWrite,
                                         Mishap::kCut),
                         NameOfMishap);

}  // namespace
}  // namespace lightpath
