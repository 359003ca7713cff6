// lightpathd and lightpathctl against rings of three netconfd servers.
#include <deque>

#include "plugin/programs/client/served_process.h"
#include "tests/netconf/stand_in.h"
#include "tests/support/checks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// A, B and C. Each has its first line port toward the next, and its second toward the one before.
class Ring : public NetconfTest {
 protected:
  void Lay(const std::vector<StandIn::Options>& kinds) {
    spec_ = Sketch("AB BC CA", 8);
    for (size_t i = 0; i < kinds.size(); ++i) {
      const bool polatis = kinds[i].models == "polatis";
      spec_.nodes[i].device = devices_.emplace_back(kinds[i]).access();
      spec_.nodes[i].device.power = {.settle = polatis ? std::optional<Duration>() : Duration()};
      if (polatis) spec_.nodes[i].add_drop_ports = {"3/11", "4/12"};
      spec_.links[i].a_port = polatis ? "1/9" : "DEG1";
      spec_.links[(i + 2) % 3].b_port = polatis ? "2/10" : "DEG2";
      at_first_.push_back(devices_.back().Config());
    }
    WriteNetwork(file_, spec_);
  }

  void StartDaemon(const std::string& state = "state") {
    daemon_.reset();
    daemon_ = programs::ServedProcess::Start(
                  "lightpathd",
                  {"--network", file_, "--state-dir", scratch_ / state, "--wait-to-restore", "0s"},
                  scratch_ / "log")
                  .value();
    ASSERT_TRUE(Ok(daemon_->client.WaitUntilServing()));
  }

  void TearDown() override {
    if (daemon_) {
      EXPECT_EQ(daemon_->Stop(), 0);
    }
    if (HasFailure()) std::cerr << ReadFile(scratch_ / "log");
  }

  Ran Ctl(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"--server", daemon_->address.ToString()});
    return RunProgram("lightpathctl", arguments);
  }

  // Follows the light through what the servers hold, knowing nothing of the daemon's state.
  // Returns the nodes that it passes and the port where it leaves; or "dark".
  std::string Follow(size_t node, std::string port) {
    std::string way;
    std::string frequency;
    for (int hops = 0; hops < 4; ++hops) {
      way += static_cast<char>('A' + node);
      port = devices_[node].Pass(port, frequency);
      if (port.empty()) break;
      const bool onward = port == spec_.links[node].a_port;
      if (!onward && port != spec_.links[(node + 2) % 3].b_port)
        return way.append(" ").append(port);
      port = onward ? spec_.links[node].b_port : spec_.links[(node + 2) % 3].a_port;
      node = (node + (onward ? 1 : 2)) % 3;
    }
    return "dark";
  }

  void ExpectLight(const std::string& port, const std::string& there, const std::string& back) {
    EXPECT_TRUE(Eventually([&] {
      return Follow(0, port) == there + " " + port && Follow(1, port) == back + " " + port;
    })) << Follow(0, port)
        << ", and back " << Follow(1, port);
    for (StandIn& device : devices_) EXPECT_TRUE(device.IsValid());
  }

  void ExpectAsAtFirst() {
    for (size_t i = 0; i < devices_.size(); ++i) {
      EXPECT_EQ(devices_[i].Config(), at_first_[i]);
      EXPECT_TRUE(devices_[i].IsValid());
      EXPECT_TRUE(devices_[i].IsUnlocked());
    }
  }

  // `port` is the first add/drop port of both A and B.
  void LiveALife(const std::string& port) {
    StartDaemon();
    ASSERT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 0, port));
    ExpectLight(port, "AB", "BA");
    devices_[1].TearDown(spec_.links[0].b_port, true);
    ExpectLight(port, "ACB", "BCA");
    devices_[1].TearDown(spec_.links[0].b_port, false);
    ExpectLight(port, "AB", "BA");
    EXPECT_EQ(Ctl({"delete", "p"}).code, 0);
    ExpectAsAtFirst();
  }

  std::vector<std::string> Edits() {
    std::vector<std::string> all;
    for (const StandIn& device : devices_)
      std::ranges::copy(device.TakeEdits(), back_inserter(all));
    return all;
  }

  const std::vector<StandIn::Options> roadms_ = {
      {.models = "openroadm-7.1", .sample = "ROADMA"},
      {.models = "openroadm-2.2.1", .sample = "ROADMB"},
      {.models = "openroadm-7.1", .sample = "ROADMC", .candidate = false}};
  ScratchFolder scratch_;
  const std::string file_ = scratch_ / "network.json";
  NetworkSpec spec_;
  std::deque<StandIn> devices_;
  std::vector<std::string> at_first_;
  std::optional<programs::ServedProcess> daemon_;
};

TEST_F(Ring, AProtectedLightpathSwitchesOverAndRevertsOnOpenRoadms) {
  Lay(roadms_);
  LiveALife("SRG1-PP1");
}

TEST_F(Ring, AProtectedLightpathSwitchesOverAndRevertsOnPolatisSwitches) {
  Lay({PolatisOf16(), PolatisOf16(), PolatisOf16()});
  LiveALife("3/11");
}

TEST_F(Ring, DiscoveredPortsAndLimitsAreAppliedAndARestartTouchesNothing) {
  Lay(roadms_);
  for (Node& node : spec_.nodes) node.device.power.settle = std::chrono::hours(1);
  WriteNetwork(file_, spec_);
  StartDaemon();
  // The two share no link, but they are in one group at A.
  ASSERT_EQ(Ctl({"create", "p", "A", "B", "--protection", "none"}).code, 0);
  EXPECT_TRUE(Says(
      Ctl({"--json", "create", "q", "A", "C", "--protection", "none", "--source-port", "SRG1-PP2"}),
      0, "\"channel\": 1"));
  EXPECT_TRUE(
      Says(Ctl({"create", "r", "A", "B", "--source-port", "SRG2-PP1"}), 2, "no add/drop port"));
  EXPECT_TRUE(Says(Ctl({"create", "r", "A", "B", "--protection", "one-plus-one"}), 2, "two ways"));

  Edits();
  StartDaemon();
  EXPECT_TRUE(Says(Ctl({"get", "q"}), 0, "  up\n"));
  StartDaemon("lost state");
  EXPECT_THAT(Ctl({"list"}).out, AllOf(HasSubstr("recovered-1"), HasSubstr("recovered-2")));
  EXPECT_THAT(Edits(), testing::IsEmpty());
}

TEST_F(Ring, ADeviceThatRestartsEmptyIsFilledAgainAndADroppedCommitLeavesNothing) {
  Lay(roadms_);
  StartDaemon();
  devices_[1].Spoil("commit 1 unanswered\n");
  EXPECT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 1, "DEVICE_AWAY"));
  EXPECT_TRUE(Eventually([&] { return devices_[1].Config() == at_first_[1]; }));
  ASSERT_TRUE(Eventually([&] {
    return Ctl({"create", "p", "A", "B", "--source-port", "SRG1-PP1", "--destination-port",
                "SRG1-PP1"})
               .code == 0;
  }));

  devices_[1].Stop();
  devices_[1].Start();
  ExpectLight("SRG1-PP1", "AB", "BA");
  EXPECT_EQ(Ctl({"delete", "p"}).code, 0);
  ExpectAsAtFirst();
}

TEST_F(Ring, ChannelsShareAPolatisPairAndOneOfThemCannotTurnOffThere) {
  Lay({roadms_[0], roadms_[1], PolatisOf16()});
  const std::string foreign =
      R"(<cross-connects xmlns="http://www.polatis.com/yang/optical-switch">)"
      "<pair><ingress>3</ingress><egress>16</egress></pair></cross-connects>";
  ASSERT_TRUE(Ok(devices_[2].Edit(foreign)));
  at_first_[2] = devices_[2].Config();
  StartDaemon();
  for (const char* name : {"p", "q"}) {
    ASSERT_EQ(Ctl({"create", name, "A", "B", "--protection", "none", "--avoid-link", "AB"}).code,
              0);
  }
  EXPECT_TRUE(Says(Ctl({"create", "r", "A", "C", "--protection", "none"}), 1, "as a whole"));
  StartDaemon();
  EXPECT_EQ(Ctl({"delete", "p"}).code, 0);
  ExpectLight("SRG1-PP2", "ACB", "BCA");
  EXPECT_EQ(Ctl({"delete", "q"}).code, 0);
  EXPECT_TRUE(Eventually(
      [&] { return Says(Ctl({"create", "r", "A", "C", "--protection", "none"}), 0, "4/12"); }));
  EXPECT_EQ(Ctl({"delete", "r"}).code, 0);
  ExpectAsAtFirst();
}

TEST_F(Ring, AProbeSaysWhatADeviceIsAndWhereTheFileDisagrees) {
  Lay({roadms_[0], roadms_[1], PolatisOf16()});
  const std::vector<std::string> probe{"device", "probe", "--network", file_};
  const Ran agreeing = RunProgram("lightpathctl", probe);
  EXPECT_EQ(agreeing.code, 0) << agreeing;
  EXPECT_THAT(agreeing.out, AllOf(HasSubstr("OpenROADM 7.1"), HasSubstr("OpenROADM 2.2.1"),
                                  HasSubstr("DEG2: link CA"), HasSubstr("SRG3-PP4"),
                                  HasSubstr("switches whole fibres")));

  spec_.links[0].a_port = "DEG3";
  spec_.nodes[1].add_drop_ports = {"SRG1-PP1", "SRG1-PP9"};
  spec_.nodes[2].add_drop_ports = {"3/9"};
  WriteNetwork(file_, spec_);
  const Ran disagreeing = RunProgram("lightpathctl", probe);
  EXPECT_TRUE(Says(disagreeing, 1, "3 of 3 devices"));
  EXPECT_THAT(
      disagreeing.out,
      AllOf(HasSubstr(R"(needs line port "DEG3", which the device lacks; it has "DEG1", "DEG2")"),
            HasSubstr(R"(lacks the add/drop ports "SRG1-PP9")"),
            HasSubstr("no number serves twice")));
  EXPECT_THAT(Edits(), testing::IsEmpty());
  EXPECT_THAT(RunProgram("lightpathctl",
                         {"device", "probe", "A", "--network", file_, "--host-key", "SHA256:x"})
                  .out,
              HasSubstr("is not the one in login.host_key"));
  NetworkSpec pasted = spec_;
  pasted.nodes[1].device = pasted.nodes[0].device;
  EXPECT_TRUE(IsInvalid(Network::Build(pasted), "are the same device"));
  StartDaemon();
  EXPECT_TRUE(
      Eventually([&] { return ReadFile(scratch_ / "log").find("DEG3") != std::string::npos; }));
}

TEST_F(Ring, APasswordIsInNeitherTheLogNorTheApi) {
  Lay(roadms_);
  for (Node& node : spec_.nodes) {
    node.device.login.key_file.clear();
    node.device.login.password_file = node.name + ".password";
    WriteFile(scratch_ / node.device.login.password_file,
              node.name == "C" ? "sesame seeds" : StandIn::kPassword);
  }
  WriteNetwork(file_, spec_);
  StartDaemon();
  const Ran network = Ctl({"--json", "network"});
  EXPECT_THAT(network.out, AllOf(HasSubstr("refused the password"), Not(HasSubstr("sesame"))));
  EXPECT_EQ(Ctl({"create", "p", "A", "B", "--protection", "none"}).code, 0);
  EXPECT_THAT(ReadFile(scratch_ / "log"), AllOf(HasSubstr("refused"), Not(HasSubstr("sesame"))));
}

}  // namespace
}  // namespace lightpath
