#include <csignal>
#include <tuple>

#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include "config/document.h"
#include "tests/system/lab.h"

namespace lightpath {
namespace {

// A lightpath that changes its channel in Reading.
constexpr const char* kConverted =
    R"({"source": "London", "destination": "Birmingham", "working": {"hops": [
  {"link": "Reading-London-road", "from_node": "London", "to_node": "Reading", "channel": 0},
  {"link": "Birmingham-Reading", "from_node": "Reading", "to_node": "Birmingham", "channel": 1}]}})";

class LightpathPlan : public testing::Test {
 protected:
  Ran Run(const std::string& command, const std::vector<std::string>& more = {}) const {
    std::vector<std::string> arguments = {
        command, ProjectFile("config/examples/national-mesh.yaml"), "--demands",
        ProjectFile("config/examples/national-demands.csv")};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return RunProgram("lightpath-plan", arguments);
  }

  // A torus with traffic between all pairs, which no search closes in a hurry.
  std::vector<std::string> Hard() const {
    const NetworkSpec spec = Torus(10, 10, 200);
    WriteNetwork(scratch_ / "torus.json", spec);
    std::string demands = "source,destination,direction\n";
    for (const Node& a : spec.nodes) {
      for (const Node& b : spec.nodes)
        demands += &a == &b ? "" : fmt::format("{},{},one-way\n", a.name, b.name);
    }
    WriteFile(scratch_ / "all.csv", demands);
    return {"rwa", scratch_ / "torus.json", "--demands", scratch_ / "all.csv"};
  }

  ScratchFolder scratch_;
  const std::string plan_ = scratch_ / "plan.json";
};

TEST_F(LightpathPlan, EveryGoalsPlanPassesVerifyAndATamperedOneDoesNot) {
  for (const std::vector<std::string>& flags :
       std::vector<std::vector<std::string>>{{"--json", "--wavelengths", "4", "--work-limit", "20"},
                                             {"--json", "--method", "congestion-converters"},
                                             {"--json"}}) {
    const Ran planned = Run("rwa", flags);
    ASSERT_EQ(planned.code, 0) << planned;
    WriteFile(plan_, planned.out);
    EXPECT_TRUE(Says(Run("verify", {plan_}), 0, "The plan is valid"));
  }
  const std::string good = ReadFile(plan_);
  EXPECT_EQ(ParseDocument(good).value()["optimal"].text, "true");
  WriteFile(plan_, absl::StrReplaceAll(good, {{"\"lightpaths\":[",
                                               fmt::format("\"lightpaths\":[{},", kConverted)}}));
  EXPECT_TRUE(Says(Run("verify", {plan_}), 1, "changes its channel"));
  WriteFile(plan_, "{\"wavelenghts\": 1}");
  EXPECT_TRUE(Says(Run("verify", {plan_}), 2, "unknown key"));
}

TEST_F(LightpathPlan, VerifyRepeatsNothingThatItHasNotChecked) {
  WriteFile(plan_, R"({"served": 0, "served_bound": 0, "optimal": true})");
  EXPECT_TRUE(Says(Run("verify", {plan_}), 0, "0 of 65 (at most 65"));

  const std::string good = Run("rwa", {"--json"}).out;
  for (const auto& [from, to, complaint] :
       {std::tuple{"\"congestion\":", "\"congestion\":1", "congestion of"},
        {"191325000", "191375000", "MHz"},
        {"\"unserved\":[]", R"("unserved":[{"source":"X"}])", "unserved"}}) {
    WriteFile(plan_, absl::StrReplaceAll(good, {{from, to}}));
    EXPECT_TRUE(Says(Run("verify", {plan_}), 1, complaint));
  }
}

TEST_F(LightpathPlan, OnlyAPlanForLeastCongestionMayUseConverters) {
  WriteFile(plan_, Run("rwa", {"--json", "--method", "congestion-converters"}).out);
  EXPECT_TRUE(Says(Run("verify", {plan_}), 0, "may change channel"));
  WriteFile(plan_,
            fmt::format(R"({{"served": 1, "converters": true, "lightpaths": [{}]}})", kConverted));
  EXPECT_TRUE(Says(Run("verify", {plan_}), 1, "changes its channel"));
  EXPECT_TRUE(Says(Run("rwa", {"--fixed", plan_, "--method", "lfap"}), 0, "(fixed)"));
}

TEST_F(LightpathPlan, RefusesWhatCannotBeMeant) {
  WriteFile(plan_, R"({"lightpaths": [{"source": "London", "destination": "London"}]})");
  EXPECT_TRUE(Says(Run("rwa", {"--fixed", plan_}), 2, "has no route"));
  EXPECT_TRUE(Says(Run("rwa", {"--wavelengths", "4000"}), 2, "the network's grid has"));
  EXPECT_TRUE(Says(Run("sweep", {"--growth", ","}), 2, "not a factor"));
}

TEST_F(LightpathPlan, PlansAroundAnEarlierPlan) {
  WriteFile(plan_, Run("rwa", {"--json"}).out);
  const Ran again = Run("rwa", {"--fixed", plan_, "--json", "--work-limit", "50"});
  const Value before = ParseDocument(ReadFile(plan_)).value();
  const Value after = ParseDocument(again.out).value();
  EXPECT_EQ(after["lightpaths"].children.size(), 2 * before["lightpaths"].children.size());
  EXPECT_GT(after["wavelengths"].Number(), before["wavelengths"].Number());
  WriteFile(scratch_ / "again.json", again.out);
  EXPECT_TRUE(Says(Run("verify", {scratch_ / "again.json", "--fixed", plan_}), 0, "valid"));
  EXPECT_TRUE(Says(Run("verify", {scratch_ / "again.json"}), 1, "--fixed"));
  EXPECT_TRUE(Says(Run("rwa", {"--fixed", plan_, "--wavelengths", "1"}), 2, "beyond the 1"));
}

TEST_F(LightpathPlan, WritesAModelThatGlpsolSolvesToTheSameValue) {
  const Ran planned = Run(
      "rwa", {"--method", "congestion-converters", "--write-lp", scratch_ / "model.lp", "--json"});
  const auto glpsol =
      ChildProcess::Start({"/usr/bin/glpsol", "--lp", scratch_ / "model.lp", "-o", "/dev/stdout"});
  ASSERT_TRUE(Ok(glpsol));
  EXPECT_THAT((*glpsol)->ReadRest(),
              testing::HasSubstr(fmt::format(
                  "obj = {} (MINimum)", ParseDocument(planned.out).value()["congestion"].text)));
  EXPECT_TRUE(Says(Run("rwa", {"--write-lp", scratch_ / "model.lp"}), 2, "no model"));
  EXPECT_TRUE(Says(Run("rwa", {"--method", "path", "--write-lp", scratch_ / "no/such.lp"}), 2,
                   "cannot write"));
}

TEST_F(LightpathPlan, ReturnsItsBestPlanAtTheTimeLimit) {
  std::vector<std::string> arguments = Hard();
  arguments.insert(arguments.end(), {"--time-limit", "0s"});
  EXPECT_TRUE(Says(RunProgram("lightpath-plan", arguments), 0, "(at least"));
  // Finding so many paths would take far longer than the test is given.
  arguments.insert(arguments.end(), {"--method", "path", "-K", "1000"});
  EXPECT_TRUE(Says(RunProgram("lightpath-plan", arguments), 0, "(at least"));
}

TEST_F(LightpathPlan, WritesTheWholeModelWhateverTheTimeLimit) {
  const std::string file = scratch_ / "model.lp";
  EXPECT_EQ(Run("rwa", {"--method", "link", "--write-lp", file, "--time-limit", "0s"}).code, 0);
  EXPECT_THAT(ReadFile(file), testing::EndsWith("End\n"));
}

TEST_F(LightpathPlan, ReturnsItsBestPlanOnCtrlC) {
  std::vector<std::string> arguments = Hard();
  arguments.insert(arguments.begin(), SiblingProgram("lightpath-plan"));
  arguments.insert(arguments.end(), {"--time-limit", "24h"});
  const auto planner = ChildProcess::Start(arguments).value();
  // Waits until it catches the signal and has started its threads. A sanitizer's thread comes
  // sooner.
  ASSERT_TRUE(Eventually([&] {
    const std::string status = ReadFile(fmt::format("/proc/{}/status", planner->pid()));
    const std::string field = "SigCgt:";
    const uint64_t caught =
        std::stoull(status.substr(status.find(field) + field.size()), nullptr, 16);
    return (caught >> (SIGINT - 1) & 1) != 0 && status.find("Threads:\t1\n") == std::string::npos;
  }));
  planner->Signal(SIGINT);
  EXPECT_THAT(planner->ReadRest(), testing::HasSubstr("(at least"));
  EXPECT_EQ(planner->Wait(), 0);
}

TEST_F(LightpathPlan, SweepsOverGrowthAndOverRandomMatrices) {
  const Value rows =
      ParseDocument(Run("sweep", {"--growth", "1,1.5,2", "--json", "--work-limit", "50"}).out)
          .value()["rows"];
  ASSERT_EQ(rows.children.size(), 3);
  EXPECT_EQ(rows.children[0]["demands"].text + " " + rows.children[1]["demands"].text, "65 98");
  EXPECT_GT(rows.children[2]["plan"]["wavelengths"].Number(),
            rows.children[0]["plan"]["wavelengths"].Number());
  EXPECT_TRUE(
      Says(RunProgram("lightpath-plan", {"sweep", ProjectFile("config/examples/metro-ring.yaml"),
                                         "--random-max", "2", "--samples", "3"}),
           0, "matrix 3"));
  EXPECT_TRUE(Says(Run("sweep", {"--growth", "1,x"}), 2, "\"x\""));
}

TEST_F(LightpathPlan, IsTheOnlyProgramThatLinksGlpk) {
  for (const char* program : {"lightpath-plan", "lightpathd", "lightpathctl", "lightpath-agent"}) {
    const bool links_it = ReadFile(SiblingProgram(program)).find("libglpk") != std::string::npos;
    EXPECT_EQ(links_it, program == std::string("lightpath-plan")) << program;
  }
}

}  // namespace
}  // namespace lightpath
