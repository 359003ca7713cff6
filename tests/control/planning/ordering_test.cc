// The order of moves, and the verification of what an optimiser proposes.
#include <gmock/gmock.h>

#include "control/base/text.h"
#include "control/planning/protection/layout/sequencer.h"
#include "tests/control/planning/snapshots.h"

namespace lightpath {
namespace {

using testing::ElementsAre;

LightpathRequest Plain(const std::string& name, const std::string& ends) {
  return Ask(name, ends, Protection::kNone);
}

std::vector<std::string> Describe(const Network& network,
                                  const std::vector<migration::Move>& moves) {
  std::vector<std::string> lines;
  lines.reserve(moves.size());
  for (const migration::Move& move : moves) {
    constexpr std::array kKinds = {"", "switch", "reserve", "light", "outage"};
    lines.push_back(fmt::format(
        "{} {} {} {}{}", move.step, move.lightpath, kKinds[static_cast<size_t>(move.kind)],
        LinksAndChannel(network, move.to.working), move.parking ? " to park" : ""));
  }
  return lines;
}

// Two are to change places, and a third is to take a channel that this frees.
std::vector<std::string> Swap(int channels, planning::protection::Outages outages,
                              bool may_go_dark) {
  migration::Snapshot snapshot(Built(Sketch("AB BC", channels)));
  AddEntry(snapshot, Plain("short", "AB"), "AB @0").may_go_dark = may_go_dark;
  AddEntry(snapshot, Plain("long", "AC"), "AB BC @1").may_go_dark = may_go_dark;
  AddEntry(snapshot, Plain("new", "BC"));
  const migration::LightpathIndex lightpath_index(snapshot);
  const migration::MigrationState origin(lightpath_index);
  planning::protection::Layout layout;
  for (const auto& [source, route] : {std::pair("A", "AB @1"), {"A", "AB BC @0"}, {"B", "BC @1"}}) {
    layout.Add({planning::protection::ServiceLevel::kFull,
                {RouteFrom(lightpath_index.network(), source, route)}});
  }
  const std::atomic<bool> never = false;
  planning::WorkBudget budget(never, planning::WorkBudget::kUnlimited);
  return Describe(lightpath_index.network(),
                  planning::protection::Sequence(origin, layout, outages, budget).best.moves());
}

TEST(Ordering, BreaksACycleByParking) {
  EXPECT_THAT(Swap(3, planning::protection::Outages::kWhereAllowed, true),
              ElementsAre("1 short switch AB @2 to park", "2 long switch AB BC @0",
                          "3 new light BC @1", "4 short switch AB @1"));
}

TEST(Ordering, MakesNoMoveThatLeadsNowhere) {
  EXPECT_THAT(Swap(2, planning::protection::Outages::kNone, true), testing::IsEmpty());
  EXPECT_THAT(Swap(2, planning::protection::Outages::kWhereAllowed, false), testing::IsEmpty());
}

TEST(Ordering, InterruptsACycleTogetherOnlyWhereAllowed) {
  EXPECT_THAT(Swap(2, planning::protection::Outages::kWhereAllowed, true),
              ElementsAre("1 short outage AB @1", "1 long outage AB BC @0", "2 new light BC @1"));
}

TEST(Ordering, MovesOthersToFreeSpectrum) {
  migration::Snapshot snapshot(Built(Sketch("AB BC", 2)));
  AddEntry(snapshot, Plain("p", "AB"), "AB @1");
  AddEntry(snapshot, Plain("r", "BC"), "BC @0").request.pinned = true;
  AddEntry(snapshot, Plain("s", "AC"));
  EXPECT_THAT(Describe(*snapshot.network, Reoptimise(snapshot).plan.moves),
              ElementsAre("1 p switch AB @0", "2 s light AB BC @1"));
  snapshot.max_moves = 1;
  EXPECT_EQ(Reoptimise(snapshot).plan.after[migration::Deficit::kRoutes], 1);
}

TEST(Ordering, GetsTheMostOutOfACap) {
  migration::Snapshot snapshot(Built(Sketch("AB", 16)));
  for (const int channel : {3, 9, 12, 15})
    AddEntry(snapshot, Plain(fmt::format("p{}", channel), "AB"), fmt::format("AB @{}", channel));
  std::vector<int> channels;
  for (const size_t cap : {0, 1, 2, 3, 4}) {
    snapshot.max_moves = cap;
    const migration::VerifiedPlan plan = Reoptimise(snapshot).plan;
    channels.push_back(plan.after.channels);
    EXPECT_EQ(plan.moves.size(), std::min<size_t>(cap, 3));
  }
  EXPECT_THAT(channels, ElementsAre(16, 13, 10, 4, 4));
}

TEST(Ordering, TakesTrafficOffADrainedLinkThatItsBackupCannotLeave) {
  migration::Snapshot ring(Built(Sketch("AB BC CA", 2)));
  ring.goal = WindowGoal::kFewestMoves;
  AddEntry(ring, Ask("p", "AB"), "AB @0", "CA BC @0");
  ring.conditions.restrictions[ring.network->FindLink("AB")].drained = true;
  const Reoptimised result = Reoptimise(ring);
  EXPECT_EQ(Links(*ring.network, result.reservations[0][RouteRole::kWorking]), "CA BC");
  EXPECT_EQ(Links(*ring.network, result.reservations[0][RouteRole::kBackup]), "AB");
  EXPECT_EQ(result.plan.after[migration::Deficit::kDraining], 0);
}

class ProposalVerification : public testing::Test {
 protected:
  ProposalVerification() : snapshot_(Built(Sketch("AB BC CA CD:10:duct AD:10:duct", 4))) {
    AddEntry(snapshot_, Ask("shared", "AB"), "AB @3", "CA BC @3");
    AddEntry(snapshot_, Plain("plain", "AB"), "AB @1");
    AddEntry(snapshot_, Ask("other", "AB"), "AB @2", "CA BC @2");
    AddEntry(snapshot_, Plain("pinned", "AC"), "CA @1").request.pinned = true;
  }

  absl::Status Judge(const std::string& name, const std::string& working,
                     const std::string& backup = "", migration::Bounds bounds = {}) {
    const RoutePair to{RouteFrom(*snapshot_.network, "A", working),
                       RouteFrom(*snapshot_.network, "A", backup)};
    return migration::VerifyProposal(snapshot_, {{{1, name, to}}, bounds}).status();
  }
  static testing::AssertionResult Refuses(const absl::Status& status, const std::string& words) {
    return Fails(status, absl::StatusCode::kFailedPrecondition, words);
  }

  migration::Snapshot snapshot_;
};

TEST_F(ProposalVerification, AcceptsASoundPlan) {
  EXPECT_TRUE(Ok(Judge("shared", "AB @0", "CA BC @0", {3})));
}

TEST_F(ProposalVerification, RefusesEachKindOfIllegalMove) {
  EXPECT_TRUE(Refuses(Judge("nobody", "AB @0"), "none of that name"));
  EXPECT_TRUE(Refuses(Judge("pinned", "CA @0"), "pinned"));
  EXPECT_TRUE(Refuses(Judge("plain", ""), "does not reach"));
  EXPECT_TRUE(Refuses(Judge("plain", "CA @0"), "does not reach"));
  EXPECT_TRUE(Refuses(Judge("plain", "AB @4"), "off the grid"));
  EXPECT_TRUE(Refuses(Judge("plain", "AB @2"), "clashes"));
  EXPECT_TRUE(Refuses(Judge("plain", "AB @0", "CA BC @0"), "not of its class"));
  EXPECT_TRUE(Refuses(Judge("plain", "AB @0"), "gain nothing"));
  EXPECT_TRUE(Refuses(Judge("shared", "AB @0"), "lose its backup"));
  EXPECT_TRUE(Refuses(Judge("shared", "CA BC @0", "AD CD BC @0"), "shares a risk"));
  EXPECT_TRUE(Refuses(Judge("shared", "AB @0", "CA BC @2"), "clashes"));
  EXPECT_TRUE(Refuses(Judge("shared", "AB @0", "CA BC @0", {4}), "its own lower bound"));

  snapshot_.conditions.restrictions[snapshot_.network->FindLink("AD")].drained = true;
  EXPECT_TRUE(Refuses(Judge("shared", "AB @0", "AD CD BC @0"), "cannot use"));
  snapshot_.entries[LightpathId(0)].request.constraints.max_length_km = 25;
  EXPECT_TRUE(Refuses(Judge("shared", "AB @0", "AD CD BC @0"), "breaks a constraint"));
  snapshot_.max_moves = 0;
  EXPECT_TRUE(Refuses(Judge("shared", "AB @0", "CA BC @0"), "too many"));
}

TEST_F(ProposalVerification, RefusesAnOutageThatIsNotAllowed) {
  const auto to = [&](const char* route) {
    return RoutePair{RouteFrom(*snapshot_.network, "A", route)};
  };
  AddEntry(snapshot_, Plain("low", "AB"), "AB @0");
  EXPECT_TRUE(Refuses(
      migration::VerifyProposal(snapshot_, {{{1, "plain", to("AB @0")}, {1, "low", to("AB @1")}}})
          .status(),
      "would go dark"));
}

}  // namespace
}  // namespace lightpath
