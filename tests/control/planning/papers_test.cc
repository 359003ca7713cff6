// Figures and examples from the papers.
#include <map>
#include <set>

#include "control/planning/rwa/models/candidates.h"
#include "control/planning/rwa/models/ring_model.h"
#include "control/planning/rwa/models/symmetric.h"
#include "tests/control/planning/fixture.h"

namespace lightpath {
namespace {

using Spans = std::set<planning::rwa::Span>;

planning::rwa::Problem Ring(size_t nodes) {
  Dice dice(1);
  return {Built(RandomMesh(dice, nodes, 0, 0, 96))};
}

// Every set of spans that a part derives.
std::vector<Spans> Language(const planning::rwa::Grammar& grammar, size_t part) {
  std::vector<Spans> all;
  for (const planning::rwa::Choice& choice : grammar[part]) {
    std::vector<Spans> so_far{{choice.spans.begin(), choice.spans.end()}};
    for (const size_t inner : choice.parts) {
      for (const Spans& before : std::exchange(so_far, {})) {
        for (Spans more : Language(grammar, inner)) {
          more.insert(before.begin(), before.end());
          so_far.push_back(more);
        }
      }
    }
    all.insert(all.end(), so_far.begin(), so_far.end());
  }
  return all;
}

TEST(RingPaper, CountsItsSets) {
  EXPECT_EQ(planning::rwa::RingGrammar(4, planning::rwa::RingMethod::kMisd2)[0].size(), 11);
  const planning::rwa::Instance four(Ring(4));
  // One more variable counts the wavelengths.
  EXPECT_EQ(planning::rwa::NewRingModel(four, planning::rwa::RingMethod::kMis, 0)
                ->model()
                .columns()
                .size(),
            121 + 1);
  EXPECT_EQ(planning::rwa::RingGrammar(4, planning::rwa::RingMethod::kMisd4)[0].size(), 8);
  EXPECT_EQ(planning::rwa::RingGrammar(16, planning::rwa::RingMethod::kMisd4)[0].size(), 953);
}

TEST(RingPaper, ReproducesTableTwo) {
  // The paper numbers the clockwise paths 1, 3, 5, ... in order of source and then destination.
  const auto number = [](planning::rwa::Span span) {
    return 6 * span.from + 2 * (span.to - (span.to > span.from ? 1 : 0)) + 1;
  };
  using Set = std::set<int>;
  const auto numbers = [&](const auto& spans) {
    Set set;
    for (const planning::rwa::Span span : spans) set.insert(number(span));
    return set;
  };
  using Halves = std::array<std::set<Set>, 2>;
  const planning::rwa::Grammar grammar =
      planning::rwa::RingGrammar(4, planning::rwa::RingMethod::kMisd4);
  std::map<Set, Halves> table;
  for (const planning::rwa::Choice& core : grammar[0]) {
    Halves& halves = table[numbers(core.spans)];
    for (const size_t part : core.parts) {
      for (const Spans& spans : Language(grammar, part))
        halves[spans.begin()->from < 2 ? 0 : 1].insert(numbers(spans));
    }
  }
  const auto row = [](std::set<Set> first, std::set<Set> second) {
    return Halves{std::move(first), std::move(second)};
  };
  const std::map<Set, Halves> expected = {
      {Set{11, 21}, row({}, {})},
      {Set{7}, row({Set{1}}, {})},
      {Set{5}, row({}, {Set{19}})},
      {Set{15}, row({Set{9}}, {})},
      {Set{23}, row({}, {Set{17}})},
      {Set{21}, row({Set{9}}, {Set{17}})},
      {Set{11}, row({Set{1}}, {Set{19}})},
      {Set{}, row({Set{1, 9}, Set{3}}, {Set{17, 19}, Set{13}})}};
  EXPECT_EQ(table, expected);
}

TEST(RingPaper, EveryDecompositionDerivesEachMaximalIndependentSetOnce) {
  for (int nodes = 3; nodes <= 11; ++nodes) {
    const std::vector<Spans> all =
        Language(planning::rwa::RingGrammar(nodes, planning::rwa::RingMethod::kMisd2), 0);
    ASSERT_EQ(std::set(all.begin(), all.end()).size(), (1 << nodes) - nodes - 1);
    for (const planning::rwa::RingMethod method :
         {planning::rwa::RingMethod::kMisd4, planning::rwa::RingMethod::kMisd8,
          planning::rwa::RingMethod::kFlow}) {
      const planning::rwa::Grammar grammar = planning::rwa::RingGrammar(nodes, method);
      const std::vector<Spans> derived = Language(grammar, 0);
      EXPECT_TRUE(std::multiset(derived.begin(), derived.end()) ==
                  std::multiset(all.begin(), all.end()))
          << nodes;
      double choices = 0;
      for (const auto& part : grammar) choices += static_cast<double>(part.size());
      EXPECT_LE(choices, planning::rwa::RingChoices(nodes, method)) << nodes;
    }
  }
}

TEST(Textbook, AllToAllTrafficOnARingNeedsAnEighthOfTheSquare) {
  for (size_t nodes = 3; nodes <= 14; ++nodes) {
    planning::rwa::Problem problem = Ring(nodes);
    for (const NodeId a : problem.network->nodes()) {
      for (const NodeId b : problem.network->nodes()) {
        if (a != b) problem.connections.push_back({a, b, false});
      }
    }
    const auto expected = static_cast<int64_t>((nodes * nodes / 4 + 1) / 2);
    for (const Planned& planned : {PlanWith(problem, {}), Modelled(problem, "ring-flow")}) {
      EXPECT_EQ(planned.score(), expected) << nodes;
      EXPECT_EQ(planned.solution.value().bound, expected) << nodes;
    }
  }
}

// Half of the demands can be solved in one wavelength in a way that has no symmetric completion.
TEST(SymmetricPaper, ItsThreeNodeCounterExampleIsAvoided) {
  const planning::rwa::Problem half = Wanted(Sketch("AB BC CA", 4), "A>B B>C");
  const Network& network = *half.network;
  const auto leg = [&](const char* from, const char* link) {
    return network.ArcFrom(network.FindNode(from), network.FindLink(link));
  };
  const planning::rwa::Plan long_way = {OnChannel({leg("A", "AB")}, 0),
                                        OnChannel({leg("B", "AB"), leg("A", "CA")}, 0)};
  planning::rwa::Solution solution{
      {{half.connections[0], long_way[0]}, {half.connections[1], long_way[1]}}, 1};
  EXPECT_TRUE(Ok(planning::rwa::Verify(half, solution)));

  planning::rwa::Problem whole = half;
  for (const planning::rwa::Connection& c : half.connections)
    whole.connections.push_back({c.destination, c.source, false});
  const planning::rwa::Plan mirrored =
      planning::rwa::Pairing(planning::rwa::Instance(whole)).Unpair(long_way);
  for (const size_t i : {2, 3}) solution.lightpaths.push_back({whole.connections[i], mirrored[i]});
  EXPECT_TRUE(Fails(planning::rwa::Verify(whole, solution), absl::StatusCode::kFailedPrecondition,
                    "clashes"));

  const Planned planned = Modelled(whole, "path-symmetric", 2);
  EXPECT_EQ(planned.score(), 1);
  EXPECT_EQ(planned.solution->lightpaths[2].route, Reversed(planned.solution->lightpaths[0].route));
}

TEST(SymmetricPaper, AModelSizedTooSmallIsWidened) {
  // LFAP goes both ways round, in three wavelengths. One path per pair needs six.
  const Planned planned =
      Modelled(Wanted(Sketch("AB BC CA", 16), "A=B A=B A=B A=B A=B A=B"), "path-symmetric", 1);
  EXPECT_EQ(planned.score(), 6);
  EXPECT_EQ(planned.solution->bound, 3) << "a model's optimum is no bound on other routes";
  EXPECT_TRUE(planned.notes.value().solved);
}

TEST(LinkSelectionPaper, TheLinksOfKPathsNeverDoWorseThanThePathsAndSometimesBetter) {
  for (uint64_t seed = 1; seed <= 30; ++seed) {
    Dice dice(seed);
    planning::rwa::Problem problem{Built(RandomMesh(dice, 6, 5, 0, 16))};
    for (int i = 0; i < 14; ++i) problem.connections.push_back(AnyConnection(dice, 6, false));
    EXPECT_LE(Modelled(problem, "link-kpath", 2).score(), Modelled(problem, "path", 2).score())
        << seed;
  }
  // Of the four ways through two pairs of parallel links, the three shortest cannot carry two
  // lightpaths beside one that is fixed on the other channel.
  planning::rwa::Problem problem = Wanted(Sketch("SM:1 SM2:2 MD:1 MD2:3", 2), "S>D S>D");
  const Network& network = *problem.network;
  for (const auto& [from, link, channel] :
       {std::tuple{"S", "SM", 0}, {"M", "MD", 0}, {"S", "SM2", 1}, {"M", "MD2", 1}}) {
    const ArcId arc = network.ArcFrom(network.FindNode(from), network.FindLink(link));
    problem.fixed.push_back(
        {{network.tail(arc), network.head(arc), false}, OnChannel({arc}, channel)});
  }
  EXPECT_EQ(Modelled(problem, "link-kpath", 3).score(), 2);
  EXPECT_EQ(Modelled(problem, "path", 3).score(), 3);
}

TEST(LinkSelectionPaper, DThreshAdmitsArcsByTheirDetour) {
  const planning::rwa::Instance instance(Wanted(Sketch("AB AC CB AD DE EB", 1), "A>B"));
  for (const auto& [slack, arcs] : {std::pair{0, 1}, {1, 3}, {2, 6}}) {
    EXPECT_EQ(planning::rwa::ArcsNearShortest(instance, slack)[0].arcs.size(), arcs) << slack;
  }
}

}  // namespace
}  // namespace lightpath
