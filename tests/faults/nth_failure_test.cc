// Runs one script again and again, failing its Nth device call or write for every N, and then the
// Nth together with each of those that follow soon after, which are the undo.
#include <gmock/gmock.h>

#include "control/base/text.h"
#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using Fate = Rig::Fate;

// Returns how many calls and writes the script made.
size_t Play(Fate fate, const std::set<size_t>& failing) {
  Rig rig(Sketch("AB BC CD DA AC:30 BD:30", 2));
  size_t count = 0;
  const auto next = [&] { return failing.contains(count++) ? fate : Fate::kDone; };
  rig.device_fate = [&](const std::string&, const reconciler::DeviceCall&) { return next(); };
  rig.store_fate = next;

  std::set<std::string> expected;
  for (const LightpathRequest& request :
       {Ask("shared", "AB"), Ask("bridged", "CD", Protection::kOnePlusOne),
        Ask("restored", "AB", Protection::kRestorable),
        Ask("borrower", "AC", Protection::kPreemptible)}) {
    const auto made = rig.Create(request);
    EXPECT_TRUE(made.ok() ? rig.IsLit(made->request) : RefusalOf(made.status()).has_value())
        << request.name << ": " << made.status();
    if (made.ok()) expected.insert(request.name);
  }
  rig.Cut({"AB"});
  rig.Settle();
  rig.Repair({"AB"});
  rig.Settle();
  rig.Reroute("shared", {.links = {"AB"}}).IgnoreError();
  rig.Switch("bridged").IgnoreError();
  rig.Revert("bridged").IgnoreError();
  if (!IsRefused(rig.Delete("restored"), Reason::kStoreFailed)) expected.erase("restored");
  const size_t calls = count;

  rig.device_fate = nullptr;
  rig.store_fate = nullptr;
  rig.Settle(std::chrono::minutes(1));
  EXPECT_TRUE(Ok(rig.Crash()));
  rig.Settle();
  rig.CheckReservations();
  std::set<std::string> found;
  for (const engine::LightpathView& view : rig.All()) {
    found.insert(view.request.name);
    EXPECT_TRUE(view.active && rig.IsLitOn(view.request, view.reservation[*view.active]))
        << view.request.name;
  }
  EXPECT_EQ(found, expected);
  for (const std::string& name : found) EXPECT_TRUE(Ok(rig.Delete(name)));
  rig.Settle(std::chrono::seconds(2));
  EXPECT_EQ(rig.CrossConnects(), 0);
  EXPECT_THAT(rig.stored, testing::IsEmpty());
  EXPECT_THAT(rig.violations, testing::IsEmpty());
  return calls;
}

class NthFailure : public testing::TestWithParam<Fate> {};

TEST_P(NthFailure, LosesNothingAndLeavesNothingBehind) {
  constexpr size_t kUndoLength = 12;
  const size_t calls = Play(GetParam(), {});
  ASSERT_GT(calls, 30);
  for (size_t n = 0; n < calls; ++n) {
    for (size_t second = n; second <= n + kUndoLength && !HasFailure(); ++second) {
      SCOPED_TRACE(fmt::format("failing calls {} and {}", n, second));
      Play(GetParam(), {n, second});
    }
  }
}

std::string NameOf(const testing::TestParamInfo<Fate>& fate) {
  constexpr std::array kNames = {"", "Refused", "Lost", "Unanswered", "Late"};
  return kNames[static_cast<size_t>(fate.param)];
}

INSTANTIATE_TEST_SUITE_P(EveryWayToFail, NthFailure,
                         testing::Values(Fate::kRefused, Fate::kLost, Fate::kUnanswered,
                                         Fate::kLate),
                         NameOf);

}  // namespace
}  // namespace lightpath
