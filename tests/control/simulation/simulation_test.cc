#include <cmath>

#include "control/simulation/central.h"
#include "control/simulation/estimate.h"
#include "control/simulation/signalling.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

double ErlangB(double load, int channels) {
  double blocking = 1;
  for (int n = 1; n <= channels; ++n) blocking = load * blocking / (n + load * blocking);
  return blocking;
}

simulation::Scenario ScenarioOn(const NetworkSpec& spec,
                                SharingClass sharing = {Protection::kNone}) {
  simulation::Scenario scenario(Built(spec));
  scenario.demands = {{.sharing = sharing}};
  scenario.sizes = {1};
  return scenario;
}

// The blocking probability over ten runs. Without a policy, signalling is distributed.
simulation::Estimate Blocking(const simulation::Scenario& scenario,
                              const simulation::Poisson& traffic,
                              std::optional<routing::Policy> policy, uint64_t calls = 20'000,
                              int retries = 0) {
  std::vector<double> shares;
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    simulation::Arrivals arrivals(*scenario.network, traffic, seed);
    simulation::Scorecard card(500, calls, 1);
    policy ? simulation::SimulateCentral(scenario, *policy, seed, arrivals, card)
           : simulation::SimulateSignalling(scenario, retries, seed, arrivals, card);
    EXPECT_EQ(card.batches()[0].requests, calls);
    shares.push_back(static_cast<double>(card.batches()[0].blocked) / static_cast<double>(calls));
  }
  return simulation::EstimateFrom(shares);
}

TEST(Simulation, FixedLasersAreBlockedWhereTheTwoRoutesHaveNoChannelInCommon) {
  NetworkSpec spec = Sketch("AB AB2", 2);
  spec.links[0].reserved = {{0, 1}};
  spec.links[1].reserved = {{1, 1}};
  const auto blocking = [&] {
    return Blocking(ScenarioOn(spec, {Protection::kShared}), {.load = 1}, routing::Policy(), 500)
        .mean;
  };
  EXPECT_NEAR(blocking(), ErlangB(1, 1), 0.05);
  spec.nodes[0].fixed_frequency = true;
  EXPECT_EQ(blocking(), 1);
}

testing::AssertionResult Agrees(const simulation::Estimate& estimate, double exact) {
  return testing::AssertionResult(std::abs(estimate.mean - exact) <= 1.5 * estimate.margin &&
                                  estimate.margin < exact / 10)
         << estimate.mean << " +- " << estimate.margin << " against " << exact;
}

TEST(Simulator, GivesErlangBOnOneLink) {
  for (const auto& [load, channels] : {std::pair(1.0, 1), {5, 8}, {40, 40}, {90, 96}}) {
    const simulation::Scenario scenario = ScenarioOn(Sketch("AB", channels));
    EXPECT_TRUE(Agrees(Blocking(scenario, {load}, routing::kDefaultPolicy, 60'000),
                       ErlangB(load, channels)));
  }
  // One-way calls divide over the two fibres, and a limit on holding times only lowers the load.
  const simulation::Scenario one_way = ScenarioOn(Sketch("AB", 8), {Protection::kNone, false});
  const double mean = 1 - 2 / std::expm1(2);
  EXPECT_TRUE(Agrees(Blocking(one_way, {.load = 16, .holding_limit = 2}, routing::Policy()),
                     ErlangB(8 * mean, 8)));
}

TEST(Simulator, GivesErlangBWithDedicatedBackupsOnTwinLinks) {
  const simulation::Scenario scenario = ScenarioOn(Sketch("AB AB2", 8), {Protection::kDedicated});
  EXPECT_TRUE(Agrees(Blocking(scenario, {6}, routing::kDefaultPolicy, 5'000), ErlangB(6, 8)));
}

TEST(Simulator, TheDefaultPolicyBlocksLessThanFirstFitOnAMesh) {
  Dice dice(3);
  const simulation::Scenario scenario = ScenarioOn(RandomMesh(dice, 14, 10, 0, 24));
  const simulation::Estimate priced = Blocking(scenario, {150}, routing::kDefaultPolicy, 4'000);
  const simulation::Estimate first_fit =
      Blocking(scenario, {150}, routing::ParsePolicy("alternate:50").value(), 4'000);
  EXPECT_LT(priced.mean, first_fit.mean);
}

TEST(Signalling, GivesErlangBWhereMessagesTakeNoTime) {
  simulation::Scenario scenario = ScenarioOn(Sketch("AB:0.001", 8));
  scenario.timing = {.at_node = 0};
  EXPECT_TRUE(Agrees(Blocking(scenario, {5}, std::nullopt), ErlangB(5, 8)));
}

simulation::Counts Replay(const simulation::Scenario& scenario,
                          const std::vector<simulation::Call>& calls, int retries) {
  simulation::Arrivals arrivals(calls);
  simulation::Scorecard card(0, calls.size(), 1);
  simulation::SimulateSignalling(scenario, retries, 1, arrivals, card);
  return card.batches()[0];
}

TEST(Signalling, TemporaryLocksBlockARequestThatARetryThenGetsThrough) {
  simulation::Scenario scenario = ScenarioOn(Sketch("AB:100 BC:100", 8));
  scenario.timing = {.at_node = 0.001, .retry = 1};
  const std::vector<simulation::Call> calls = {{0, 100, NodeId(0), NodeId(2)},
                                               {0.002, 100, NodeId(1), NodeId(2)}};
  const simulation::Counts once = Replay(scenario, calls, 0);
  EXPECT_EQ(once.blocked, 1);
  EXPECT_NEAR(once.set_up, 5 * 0.001 + 4 * 0.00049, 1e-9);
  EXPECT_EQ(Replay(scenario, calls, 3).blocked, 0);
}

TEST(Signalling, IsDeflectedAtACutButNeverTurnsBack) {
  const auto blocked_with = [](const std::string& links) {
    simulation::Scenario scenario = ScenarioOn(Sketch(links, 2));
    scenario.timing = simulation::Timing();
    scenario.conditions.restrictions[scenario.network->FindLink("BC")].cut = true;
    return Replay(scenario, {{0, 1, NodeId(0), NodeId(2)}}, 1).blocked;
  };
  EXPECT_EQ(blocked_with("AB BC BD DC"), 0);
  EXPECT_EQ(blocked_with("AB BC AD DE EC"), 1);
}

TEST(Estimate, HasStudentsIntervals) {
  for (const auto& [degrees, t] :
       {std::pair(1, 12.706), {2, 4.303}, {3, 3.182}, {9, 2.262}, {30, 2.042}, {1000, 1.962}}) {
    EXPECT_NEAR(simulation::StudentT95(degrees), t, 0.001);
  }
  const simulation::Estimate estimate = simulation::EstimateFrom(std::vector<double>{1, 2, 3});
  EXPECT_EQ(std::pair(estimate.mean, estimate.deviation), std::pair(2.0, 1.0));
  EXPECT_NEAR(estimate.margin, 4.303 / std::sqrt(3), 0.001);
}

}  // namespace
}  // namespace lightpath
