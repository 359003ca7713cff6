#include "config/document.h"
#include "tests/system/lab.h"

namespace lightpath {
namespace {

using Lightpathctl = Lab;

TEST(Programs, HaveHelpAndAVersionAndRefuseUnknownFlags) {
  for (const std::string program :
       {"lightpathd", "lightpathctl", "lightpath-agent", "lightpath-demo", "lightpath-plan"}) {
    EXPECT_TRUE(Says(RunProgram(program, {"--help"}), 0, "Usage:"));
    EXPECT_TRUE(Says(RunProgram(program, {"--version"}), 0, program + " 0."));
    EXPECT_TRUE(Says(RunProgram(program, {"--frobnicate"}), 2, "--help"));
  }
}

TEST(Programs, TheDemoRunsOnTheExamples) {
  for (const std::string name : {"continental-mesh", "national-mesh", "metro-ring"}) {
    const auto demo = RunProgram("lightpath-demo",
                                 {"--network", ProjectFile("config/examples/" + name + ".yaml")});
    EXPECT_TRUE(Says(demo, 0, "moved to their backups"));
    EXPECT_TRUE(Says(demo, 0, "and the receivers at both ends are locked"));
  }
}

TEST(Programs, TheDaemonCanEmulateItsOwnDevices) {
  const ScratchFolder scratch;
  const auto daemon =
      programs::ServedProcess::Start("lightpathd",
                                     {"--network", ProjectFile("config/examples/metro-ring.yaml"),
                                      "--state-dir", scratch / "state", "--emulate"},
                                     scratch / "log");
  ASSERT_TRUE(Ok(daemon));
  ASSERT_TRUE(Ok(daemon->client.WaitUntilServing()));
  const std::string server = "--server=" + daemon->address.ToString();
  EXPECT_TRUE(Says(RunProgram("lightpathctl", {server, "create", "p", "Leeds", "Dewsbury"}), 0,
                   "client-1"));
  EXPECT_TRUE(Says(RunProgram("lightpathctl", {server, "emulator", "trace", "p"}), 0,
                   "received at Dewsbury"));
  EXPECT_EQ(daemon->Stop(), 0);
  EXPECT_THAT(ReadFile(scratch / "log"), testing::HasSubstr("lightpath \"p\" is up"));
}

TEST_F(Lightpathctl, WalksALightpathThroughItsLife) {
  EXPECT_TRUE(Says(Ctl({"create", "p", "A", "B", "--dry-run"}), 0, "not created"));
  EXPECT_TRUE(Says(Ctl({"get", "p"}), 2, "no lightpath is named"));
  EXPECT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 0, "channel 0 (191.350 THz), 20 km: CA, BC"));
  EXPECT_TRUE(Says(Ctl({"spectrum"}), 0, "BC    s......."));
  EXPECT_TRUE(Says(Ctl({"spectrum", "AB"}), 0, "191.350 THz  working"));
  EXPECT_TRUE(Says(Ctl({"what-if", "--failed-link", "AB"}), 0, "switched"));
  EXPECT_TRUE(Says(Ctl({"what-if"}), 0, "node A   1    0         0         1     \"p\""));

  EXPECT_TRUE(Says(Ctl({"emulator", "cut", "AB"}), 0, ""));
  EXPECT_TRUE(Becomes("p", "up on backup, exposed"));
  EXPECT_TRUE(Says(Ctl({"network"}), 0, "down, alarm at"));
  EXPECT_TRUE(Says(Ctl({"list", "--exposed"}), 0, "up on backup"));
  EXPECT_TRUE(Says(Ctl({"emulator", "cut", "BC"}), 0, ""));
  EXPECT_TRUE(Says(Ctl({"emulator", "trace", "p"}), 1, "is dark"));
  EXPECT_TRUE(Says(Ctl({"emulator", "repair", "AB", "BC"}), 0, ""));
  EXPECT_TRUE(Becomes("p", "up"));

  EXPECT_TRUE(Says(Ctl({"report", "--failed-node", "C"}), 0, ""));
  EXPECT_TRUE(Says(Ctl({"switch", "p"}), 1, "is cut"));
  EXPECT_TRUE(Says(Ctl({"report", "--repaired-node", "C"}), 0, ""));
  EXPECT_TRUE(Says(Ctl({"switch", "p"}), 0, "up on backup, manual"));
  EXPECT_TRUE(Says(Ctl({"revert", "p"}), 0, "  up\n"));
  EXPECT_TRUE(Says(Ctl({"reroute", "p", "--avoid-link", "AB"}), 1, "CONSTRAINTS"));
  EXPECT_TRUE(Says(Ctl({"delete", "p"}), 0, "deleted p"));
}

TEST_F(Lightpathctl, PrintsJsonWithZeroValuesAndMachineReadableRefusals) {
  const std::string name = R"([a,b] "<c>" $(d))";
  const Value made = ParseDocument(Ctl({"create", name, "A", "B", "--json", "--avoid-link", "CD",
                                        "--max-latency", "1ms", "--priority", "3"})
                                       .out)
                         .value();
  EXPECT_EQ(made["name"].text, name);
  EXPECT_EQ(made["working"]["hops"].children.at(0)["from_node"].text, "A");
  EXPECT_EQ(made["working"]["hops"].children.at(0)["channel"].text, "0");
  EXPECT_EQ(made["constraints"]["max_latency"].text, "0.001s");

  const Ran refused = Ctl({"--json", "create", "q", "A", "D"});
  EXPECT_EQ(refused.code, 1);
  const Value error = ParseDocument(refused.out).value()["error"];
  EXPECT_EQ(error["code"].text, "FAILED_PRECONDITION");
  EXPECT_EQ(error["refusal"]["reason"].text, "NO_DIVERSE_ROUTE");
  EXPECT_EQ(error["refusal"]["bottleneck"]["links"].children.at(0).text, "CD");
}

TEST_F(Lightpathctl, ANameThatLooksLikeAListStaysOneName) {
  ASSERT_TRUE(Says(Ctl({"create", "[a,b]", "A", "B"}), 0, "up"));
  EXPECT_TRUE(Says(Ctl({"delete", "[a,b]"}), 0, "deleted [a,b]"));
}

}  // namespace
}  // namespace lightpath
