// Protected planning from files.
#include <absl/strings/str_replace.h>

#include "tests/system/lab.h"

namespace lightpath {
namespace {

class Protect : public testing::Test {
 protected:
  Protect() { WriteNetwork(network_, Sketch("AB BC CD DA DE", 4)); }

  std::string File(const std::string& name, const std::string& text) {
    WriteFile(scratch_ / name, text);
    return scratch_ / name;
  }
  Ran Plan(const std::string& command, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {command, network_});
    return RunProgram("lightpath-plan", arguments);
  }
  std::string Saved(const std::string& command, std::vector<std::string> arguments) {
    arguments.emplace_back("--json");
    const Ran ran = Plan(command, arguments);
    EXPECT_EQ(ran.code, 0) << ran;
    return File(command + ".json", ran.out);
  }

  ScratchFolder scratch_;
  const std::string network_ = scratch_ / "network.json";
  const std::string two_ = File("two.csv", "name,source,destination\np,A,B\nq,C,D\n");
};

TEST_F(Protect, RestoresAPlanThatLeftAPeerUnserved) {
  const std::string demands = File("tied.yaml",
                                   "- {name: x, source: D, destination: E}\n- {name: y, source: A, "
                                   "destination: B, constraints: {diverse_from: [x]}}\n");
  EXPECT_TRUE(
      Says(Plan("restore", {Saved("protect", {"--demands", demands}), "--failed-link", "AB"}), 0,
           "DA, CD, BC"));
}

TEST_F(Protect, KeepsANodeDiverseLightpathOffTheEndsOfAPeerThatIsRoutedLater) {
  WriteNetwork(network_, Sketch("AB BC BD AE EF FC", 4));
  const std::string demands = File("tied.yaml", R"(
- {name: y, source: A, destination: C, priority: 5,
   constraints: {node_diverse: true, diverse_from: [x]}}
- {name: x, source: B, destination: D}
)");
  EXPECT_TRUE(
      Says(Plan("protect", {"--demands", demands, "--protection", "none"}), 0, "AE, EF, FC"));
  const std::string plan = Saved("protect", {"--demands", demands, "--protection", "none"});
  EXPECT_TRUE(Says(Plan("verify", {plan, "--demands", demands}), 0, "The plan is valid"));
}

TEST_F(Protect, KeepsFixedLasersOnOneFrequency) {
  NetworkSpec spec = Sketch("AB AC CB AD DE EB", 4);
  spec.links[0].reserved = {{0, 2}};
  spec.links[2].reserved = {{2, 2}};
  spec.links[5].reserved = {{3, 1}};
  WriteNetwork(network_, spec);
  const std::string one = File("one.csv", "name,source,destination\np,A,B\n");
  const std::string tunable =
      File("tunable.json",
           ReadFile(Saved("protect", {"--demands", one, "--goal", "fewest-channel-links"})));
  EXPECT_TRUE(
      Says(Plan("restore", {tunable, "--failed-link", "AB", "--failed-link", "DE"}), 0, "AC, CB"));

  // This kind of device is fixed by default, so the plan is only warned of.
  spec.nodes[0].device.address = "openroadm://roadm.example";
  WriteNetwork(network_, spec);
  const Ran warned = Plan("verify", {tunable});
  EXPECT_TRUE(Says(warned, 0, "The plan is valid"));
  EXPECT_NE(warned.err.find("cannot be retuned"), std::string::npos) << warned;
  EXPECT_TRUE(Says(Plan("protect", {"--fixed", tunable, "--demands",
                                    File("cb.csv", "source,destination\nC,B\n")}),
                   0, "CB"));

  spec.nodes[0].fixed_frequency = true;
  WriteNetwork(network_, spec);
  EXPECT_TRUE(Says(Plan("verify", {tunable}), 1, "cannot be retuned"));
  const std::string fixed = Saved("protect", {"--demands", one, "--goal", "fewest-channel-links"});
  EXPECT_TRUE(Says(Plan("verify", {fixed, "--demands", one}), 0, "The plan is valid"));
  EXPECT_TRUE(Says(Plan("restore", {fixed, "--failed-link", "AB"}), 0, "AD, DE, EB"));
}

TEST_F(Protect, NamesOneModeForBothRoutesOfFixedLasers) {
  NetworkSpec spec = Sketch("AB:90 AC:100 CB:100", 4);
  spec.modes = {{"short", 100, 37'500, 100}, {"long", 100, 50'000, 250}};
  WriteNetwork(network_, spec);
  const std::string one = File("one.csv", "name,source,destination\np,A,B\n");
  const std::string tunable = File("tunable.json", ReadFile(Saved("protect", {"--demands", one})));
  spec.nodes[0].fixed_frequency = true;
  WriteNetwork(network_, spec);
  EXPECT_TRUE(Says(Plan("verify", {tunable}), 1, "another mode"));
  EXPECT_TRUE(Says(Plan("verify", {Saved("protect", {"--demands", one})}), 0, "The plan is valid"));
}

TEST_F(Protect, PlansPricesAndVerifies) {
  const Ran ran =
      Plan("protect", {"--demands", two_, "--goal", "fewest-channel-links", "--link-protection"});
  EXPECT_TRUE(Says(ran, 0, "12 (optimal)"));
  EXPECT_TRUE(Says(ran, 0, "spare for dedicated backups  12"));
  EXPECT_TRUE(Says(ran, 0, "spare for link protection    8"));
  EXPECT_TRUE(
      Says(Plan("protect", {"--demands", two_, "--goal", "fewest-channel-links", "--protection",
                            "dedicated", "--converters", "--method", "model"}),
           0, "16 (optimal)"));

  const std::string plan = Saved("protect", {"--demands", two_});
  EXPECT_TRUE(Says(Plan("verify", {plan, "--demands", two_}), 0, "The plan is valid"));
  EXPECT_TRUE(
      Says(Plan("verify", {plan, "--demands", File("other.csv", "name,from,to\np,A,C\nq,C,D\n")}),
           1, "not the one that was asked for"));
  std::string text = ReadFile(plan);
  for (size_t at = 0; (at = text.find("PROTECTION_SHARED", at)) != std::string::npos;)
    text.replace(at, 17, "PROTECTION_NONE");
  EXPECT_TRUE(Says(Plan("verify", {File("wrong.json", text)}), 1, "not of its class"));
}

TEST_F(Protect, TakesClassesAndConstraintsFromTheDemands) {
  const std::string yaml = File("demands.yaml", R"(
- {name: p, source: A, destination: B, protection: none, constraints: {avoid: {links: [AB]}}}
- {name: spur, source: D, destination: E, protection: one-plus-one}
)");
  const Ran ran = Plan("protect", {"--demands", yaml});
  EXPECT_TRUE(Says(ran, 0, "DA, CD, BC"));
  EXPECT_TRUE(Says(ran, 0, "1 (optimal)\nwavelengths"));
  EXPECT_TRUE(Says(Plan("rwa", {"--demands", yaml}), 2, "only protect"));
  EXPECT_TRUE(
      Says(Plan("protect", {"--demands", File("c.csv", "from;to;Protection\nA;B;Dedicated\n")}), 0,
           "dedicated backup"));
  EXPECT_TRUE(Says(Plan("protect", {"--demands", File("d.csv", "from,to,protection\nA,B,gold\n")}),
                   2, "line 2: the protection is \"gold\""));
  EXPECT_TRUE(Says(Plan("protect", {"--demands", File("e.csv", "name,from,to\np,A,B\np,A,C\n")}), 2,
                   "two lightpaths are named"));
}

TEST_F(Protect, BuildsOnOtherPlans) {
  const std::string working = Saved("rwa", {"--demands", two_});
  EXPECT_TRUE(Says(Plan("protect", {"--working", working, "--goal", "fewest-channel-links"}), 0,
                   "12 (optimal)"));
  const std::string plan = Saved("protect", {"--working", working});
  EXPECT_TRUE(Says(Plan("protect", {"--fixed", plan, "--demands", File("one.csv", "from,to\nB,C\n"),
                                    "--goal", "fewest-channel-links"}),
                   0, "14 (optimal)"));
  EXPECT_TRUE(Says(Plan("rwa", {"--fixed", plan, "--demands", two_}), 2, "has a backup"));

  EXPECT_TRUE(
      Says(Plan("restore", {working, "--failed-link", "AB"}), 0, "restored  1 of 1 (optimal)"));
  EXPECT_TRUE(Says(Plan("restore", {plan, "--failed-node", "A"}), 0, "restored  0 of 1 (optimal)"));
  EXPECT_TRUE(Says(Plan("restore", {plan, "--failed-link", "ab"}), 2, "no link is named"));
}

TEST_F(Protect, TakesOverWhatTheFixedGridPlannerCannotHonour) {
  const std::string constrained = File(
      "constrained.yaml", "- {source: A, destination: B, constraints: {avoid: {links: [AB]}}}\n");
  EXPECT_TRUE(Says(Plan("rwa", {"--demands", constrained}), 0, "DA, CD, BC"));
  EXPECT_THAT(Plan("rwa", {"--demands", two_}).out, testing::Not(testing::HasSubstr("planner")));

  WriteNetwork(network_, WithModes(Sketch("AB BC CD DA", 8)));
  EXPECT_THAT(Plan("rwa", {"--demands", two_}).out,
              testing::ContainsRegex("planner +protect --protection none"));
  const std::string plan = Saved("rwa", {"--demands", two_});
  EXPECT_THAT(ReadFile(plan), testing::HasSubstr(R"("method":"protect")"));
  EXPECT_THAT(ReadFile(plan), testing::Not(testing::HasSubstr("backup")));
  EXPECT_TRUE(Says(Plan("verify", {plan, "--demands", two_}), 0, "The plan is valid"));
  EXPECT_TRUE(Says(Plan("rwa", {"--fixed", plan, "--demands", File("one.csv", "from,to\nA,C\n")}),
                   0, "p (fixed)"));

  for (const auto& [flag, value] : {std::pair("--method", "lfap"),
                                    {"--wavelengths", "2"},
                                    {"--paths", "9"},
                                    {"--slack", "9"},
                                    {"--start", "first-fit"},
                                    {"--write-lp", "model.lp"}}) {
    EXPECT_TRUE(
        Says(Plan("rwa", {"--demands", two_, flag, value}), 2, std::string("leave out ") + flag));
  }
  EXPECT_TRUE(Says(Plan("sweep", {"--demands", two_, "--growth", "1"}), 2,
                   "has a flexible grid and modes, which the fixed-grid planner cannot honour"));
}

TEST_F(Protect, VerifyChecksTheModeThatThePlanNames) {
  WriteNetwork(network_, WithModes(Sketch("AB:200", 8)));
  const std::string demands = File("one.csv", "from,to\nA,B\n");
  const std::string plan = ReadFile(Saved("rwa", {"--demands", demands}));
  const auto verify_as = [&](const std::string& mode) {
    return Plan("verify", {File("edited.json", absl::StrReplaceAll(plan, {{"\"long\"", mode}}))});
  };
  EXPECT_TRUE(Says(verify_as("\"long\""), 0, "The plan is valid"));
  EXPECT_TRUE(Says(verify_as("\"short\""), 1, "beyond the reach"));
  EXPECT_TRUE(Says(verify_as("\"other\""), 1, "the network lacks"));
}

TEST_F(Protect, ReoptimisesASnapshotFromAFile) {
  const auto run = [&](const std::string& channel) {
    return RunProgram("lightpath-plan",
                      {"reoptimise", File("snapshot.yaml", R"(
network: {nodes: [{name: A}, {name: B}], links: [{name: AB, a: A, b: B}]}
bookings:
  - lightpath: {name: p, source: A, destination: B, protection: none, active_role: working,
                working: {hops: [{link: AB, from_node: A, to_node: B, channel: )" +
                                                               channel + "}]}}\n")});
  };
  EXPECT_TRUE(Says(run("7"), 0, "\"channels_after\": 1"));
  EXPECT_TRUE(Says(run("96"), 2, "off the grid"));
}

}  // namespace
}  // namespace lightpath
