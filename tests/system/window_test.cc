// Maintenance windows through the real programs.
#include <sys/stat.h>

#include <csignal>

#include "control/base/text.h"
#include "tests/system/lab.h"

namespace lightpath {
namespace {

class WindowLab : public Lab {
 protected:
  // Leaves "p" on channel 3.
  void Fragment() {
    for (const char* name : {"gap1", "gap2", "gap3", "p"})
      ASSERT_TRUE(Says(Ctl({"create", name, "A", "B"}), 0, "up"));
    ASSERT_TRUE(Says(Ctl({"delete", "gap1", "gap2", "gap3"}), 0, "deleted"));
  }

  std::string Script(const std::string& body) {
    std::string file = scratch_ / "optimiser";
    WriteFile(file, "#!/bin/sh\n" + body + "\n");
    chmod(file.c_str(), 0700);
    return file;
  }
};

TEST_F(WindowLab, ShowsADryRunAndCarriesItOutAfterARestart) {
  Fragment();
  EXPECT_TRUE(Says(Ctl({"window", "create", "w", "--duration", "1h", "--dry-run", "--wait"}), 0,
                   "4 -> 1 (at least 1)"));
  ASSERT_TRUE(Ok(StartDaemon()));
  EXPECT_TRUE(Says(Ctl({"window", "list"}), 0, "proposed"));
  EXPECT_TRUE(Says(Ctl({"window", "moves", "w"}), 0, "switch  no    3 -> 0 (191.350 THz)"));
  const Ran chart = Ctl({"window", "spectrum", "w"});
  EXPECT_TRUE(Says(chart, 0, "AB      ...W....\nBC      ...s...."));
  EXPECT_TRUE(Says(chart, 0, "AB      W.......\nBC      s......."));
  EXPECT_TRUE(Says(Ctl({"get", "p"}), 0, "channel 3"));

  EXPECT_TRUE(Says(Ctl({"window", "approve", "w", "--wait"}), 0, "1 made of 1 planned"));
  EXPECT_TRUE(Says(Ctl({"get", "p"}), 0, "channel 0"));
  EXPECT_TRUE(Says(Ctl({"emulator", "trace", "p"}), 0, "191.350"));
  EXPECT_TRUE(Says(Ctl({"window", "delete", "w"}), 0, "deleted"));
  EXPECT_TRUE(Says(Ctl({"window", "get", "w"}), 2, "no window is named"));
}

TEST_F(WindowLab, SchedulesDrainsAndCancels) {
  Fragment();
  EXPECT_TRUE(Says(Ctl({"window", "create", "later", "--duration", "2h", "--start",
                        "2150-01-31 03:00+01:00", "--every", "168h"}),
                   0, "2150-01-31T02:00:00Z for 2h, every 168h"));
  EXPECT_TRUE(
      Says(Ctl({"window", "create", "bad", "--duration", "2h", "--start", "2150-01-31 03:00"}), 2,
           "with a zone"));
  EXPECT_TRUE(Says(Ctl({"window", "create", "work", "--duration", "1h", "--drain-link", "AB",
                        "--goal", "fewest-moves", "--wait"}),
                   0, "done, draining"));
  EXPECT_TRUE(Says(Ctl({"network"}), 0, "up, drained"));
  EXPECT_TRUE(Says(Ctl({"create", "q", "A", "B"}), 1, "drained"));
  EXPECT_TRUE(Says(Ctl({"window", "delete", "work"}), 1, "cancel it first"));
  EXPECT_TRUE(Says(Ctl({"window", "cancel", "work"}), 0, "cancelled"));
  EXPECT_TRUE(Says(Ctl({"create", "q", "A", "B"}), 0, "up"));
}

TEST_F(WindowLab, SurvivesAnyOptimiser) {
  Fragment();
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"echo 'out of luck' >&2; exit 3", "with code 3: out of luck"},
      {"kill -SEGV $$", "by signal 11"},
      {"exit 0", "not a plan"},
      {"echo nonsense", "not a plan"},
      {"exec yes", "has no end"},
      {"sleep 600", "in time"},
      // A Proposal that moves "p" to no route.
      {R"(printf '\012\005\010\001\022\001p\062\000')", "does not reach"}};
  ASSERT_TRUE(Ok(StartDaemon({"--optimiser", Script("")})));
  for (const auto& [body, words] : cases) {
    Script(body);
    const std::string planning = body.starts_with("sleep") ? "10ms" : "1m";
    EXPECT_TRUE(Says(
        Ctl({"window", "create", body, "--duration", "1h", "--planning-time", planning, "--wait"}),
        1, words));
  }
  EXPECT_TRUE(Says(Ctl({"get", "p"}), 0, "channel 3"));
  EXPECT_TRUE(Says(Ctl({"create", "q", "A", "B"}), 0, "up"));
}

TEST_F(WindowLab, EndsTheOptimiserWithItsWindow) {
  const std::string pid_file = scratch_ / "pid";
  ASSERT_TRUE(Ok(StartDaemon(
      {"--optimiser",
       Script(fmt::format("echo $$ > {0}.new; mv {0}.new {0}; exec sleep 600", pid_file))})));
  ASSERT_TRUE(Says(Ctl({"window", "create", "w", "--duration", "1h"}), 0, "planning"));
  ASSERT_TRUE(Eventually([&] { return std::filesystem::exists(pid_file); }));
  const pid_t optimiser = std::stoi(ReadFile(pid_file));
  EXPECT_EQ(sched_getscheduler(optimiser), SCHED_IDLE);
  EXPECT_TRUE(Says(Ctl({"window", "cancel", "w"}), 0, "cancelled"));
  EXPECT_TRUE(
      Eventually([&] { return !std::filesystem::exists(fmt::format("/proc/{}", optimiser)); }));
}

}  // namespace
}  // namespace lightpath
