// The flexible grid and the simulator, through the programs.
#include "tests/system/lab.h"

namespace lightpath {
namespace {

std::string Core() { return ProjectFile("config/examples/flexible-core.yaml"); }

TEST(FlexibleCore, TheDaemonRegeneratesAndTheEmulatorFollowsTheLight) {
  const ScratchFolder scratch;
  auto daemon =
      programs::ServedProcess::Start(
          "lightpathd", {"--network", Core(), "--state-dir", scratch / "state", "--emulate"},
          scratch / "log")
          .value();
  ASSERT_TRUE(Ok(daemon.client.WaitUntilServing()));
  const auto ctl = [&](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"--server", daemon.address.ToString()});
    return RunProgram("lightpathctl", arguments);
  };
  const Ran made =
      ctl({"create", "p", "Lisbon", "Paris", "--rate-gbps", "400", "--centre-thz", "193.18125"});
  EXPECT_TRUE(Says(made, 0, "mode 400G-8QAM, channel 289-304 (193.18125 THz, 100 GHz)"));
  EXPECT_TRUE(Says(made, 0, "regenerator-1 at Bordeaux"));
  EXPECT_TRUE(Says(ctl({"get", "p", "--json"}), 0, "\"n\": 13"));
  EXPECT_TRUE(Says(ctl({"emulator", "trace", "p"}), 0, "by way of regenerator-1 at Bordeaux"));
  EXPECT_TRUE(Says(ctl({"create", "q", "Lisbon", "Paris", "--rate-gbps", "800"}), 2,
                   "no mode carries 800"));
  EXPECT_EQ(daemon.Stop(), 0);
}

TEST(FlexibleCore, IsPlannedVerifiedAndRestoredOffline) {
  const ScratchFolder scratch;
  WriteFile(scratch / "demands.csv",
            "source,destination,count,rate_gbps\nLisbon,Paris,3,400\nMadrid,Lyon,2,200\n");
  const std::vector<std::string> demands = {"--demands", scratch / "demands.csv"};
  const Ran plan = RunProgram("lightpath-plan", {"protect", Core(), demands[0], demands[1],
                                                 "--work-limit", "20", "--threads", "1", "--json"});
  ASSERT_TRUE(Says(plan, 0, "\"relay\":\"regenerator-"));
  EXPECT_TRUE(Says(plan, 0, "\"unserved\":[]"));
  WriteFile(scratch / "plan.json", plan.out);
  EXPECT_EQ(RunProgram("lightpath-plan",
                       {"verify", Core(), scratch / "plan.json", demands[0], demands[1]})
                .code,
            0);
  EXPECT_TRUE(
      Says(RunProgram("lightpath-plan", {"restore", Core(), scratch / "plan.json", "--failed-link",
                                         "Paris-Bordeaux", "--work-limit", "20"}),
           0, "regenerator-"));
}

class Simulate : public testing::Test {
 protected:
  Simulate() {
    NetworkSpec spec = Sketch("AB BC CA", 1);
    spec.name = "<b>&";
    WriteNetwork(scratch_ / "network.json", spec);
  }
  Ran With(std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"simulate", scratch_ / "network.json"});
    return RunProgram("lightpath-plan", arguments);
  }
  Ran Replaying(const std::string& csv) {
    WriteFile(scratch_ / "trace.csv", csv);
    return With({"--trace", scratch_ / "trace.csv", "--policy", "fixed", "--policy", "adaptive",
                 "--format", "csv"});
  }

  ScratchFolder scratch_;
};

TEST_F(Simulate, ReplaysATraceUnderEachPolicy) {
  const Ran ran = Replaying(
      "\xef\xbb\xbfTime;Holding;From;To\r\n5;1;A;B\r\n0;2,5;A;B\r\n1;1;B;A\r\n1,5;1;A;B\r\n");
  EXPECT_TRUE(Says(ran, 0, ",fixed:hops:first-fit,4,2,50,"));
  EXPECT_TRUE(Says(ran, 0, ",adaptive:first-fit,4,1,25,"));
  EXPECT_TRUE(Says(Replaying("time,holding,source,destination\n0,1,A,Z\n"), 2,
                   "line 2: no node is named \"Z\""));
  EXPECT_TRUE(Says(Replaying("time,source,destination\n0,A,B\n"), 2, "a column is missing"));
}

TEST_F(Simulate, SweepsRepeatablyAndPlotsNamesAsText) {
  std::vector<std::string> sweep = {"--load",   "1-3",           "--policy",   "priced",
                                    "--policy", "distributed:1", "--requests", "300"};
  const Ran table = With(sweep);
  EXPECT_EQ(std::ranges::count(table.out, '\n'), 7) << table;
  EXPECT_TRUE(Says(table, 0, "SET-UP MS"));
  EXPECT_EQ(With(sweep).out, table.out);
  sweep.insert(sweep.end(), {"--format", "svg"});
  EXPECT_TRUE(Says(With(sweep), 0, ">&lt;b&gt;&amp;</text>"));
}

TEST_F(Simulate, TakesASmallerGridThanTheOneThatHasReservations) {
  const std::string mesh = ProjectFile("config/examples/national-mesh.yaml");
  EXPECT_TRUE(Says(RunProgram("lightpath-plan", {"simulate", mesh, "--channels", "16", "--load",
                                                 "40", "--runs", "1"}),
                   0, "priced"));
}

TEST_F(Simulate, NamesMistakesInItsFlags) {
  EXPECT_TRUE(Says(With({}), 2, "--load or --trace"));
  EXPECT_TRUE(Says(With({"--load", "3-1"}), 2, "--load"));
  EXPECT_TRUE(Says(With({"--load", "1", "--rates-gbps", "100"}), 2, "no modes"));
  EXPECT_TRUE(Says(With({"--load", "1", "--policy", "distributed", "--protection", "shared"}), 2,
                   "--protection none"));
}

}  // namespace
}  // namespace lightpath
