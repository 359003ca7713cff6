// lightpathd and lightpathctl against rings of three netconfd servers.
#include <deque>
#include <future>

#include <absl/strings/str_split.h>

#include "config/network_file.h"
#include "control/base/text.h"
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
      // Interfaces are deleted in the background.
      Eventually([&] { return devices_[i].Config() == at_first_[i]; });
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

  // Makes lightpaths from A to B and cuts their link. Returns how many commits A takes until both
  // directions of the first one are powered on the backup.
  size_t CommitsOfASwitchOver(const std::string& protection, size_t lightpaths) {
    StartDaemon();
    for (size_t i = 0; i < lightpaths; ++i) {
      EXPECT_EQ(Ctl({"create", fmt::format("p{}", i), "A", "B", "--protection", protection}).code,
                0);
    }
    EXPECT_TRUE(Eventually([&] {
      return Occurrences(devices_[0].Config(), "name(lp-nmc-DEG2") == lightpaths &&
             devices_[0].IsUnlocked();
    }));
    devices_[0].TakeEdits();
    devices_[0].TearDown("DEG1", true);
    for (size_t i = 1; i <= lightpaths; ++i) ExpectLight(fmt::format("SRG1-PP{}", i), "ACB", "BCA");
    size_t commits = 0;
    size_t powered = 0;
    for (const std::string& edit : devices_[0].TakeEdits()) {
      if (powered < 2) ++commits;
      powered += Occurrences(edit, ">power</opticalControlMode>");
    }
    RecordProperty("commits", static_cast<int>(commits));
    return commits;
  }

  static size_t Occurrences(const std::string& text, const std::string& piece) {
    return std::vector<std::string>(absl::StrSplit(text, piece)).size() - 1;
  }

  // Reports the powers that each node would measure for a lightpath from A through C to B, and
  // checks that no gain is held without light until `was_lit`. Returns the number of gains held.
  size_t MeasureAlongACB(bool laser_on, bool was_lit = false) {
    size_t gains = 0;
    bool lit = laser_on;
    for (const auto& [node, input] : {std::pair(0, "lp-nmc-SRG1"), {2, "lp-nmc-DEG1"}}) {
      StandIn& device = devices_[node];
      device.Config();
      const pugi::xml_document config = netconf::ParseXml(ReadFile(device.File("config.xml")));
      const netconf::XmlNode connection =
          config
              .select_node(
                  fmt::format("//roadm-connections[starts-with(source/src-if,'{}')]", input)
                      .c_str())
              .node();
      const std::string mode = netconf::TextAt(connection, "opticalControlMode");
      gains += Occurrences(ReadFile(device.File("config.xml")), "gainLoss");
      EXPECT_TRUE(mode != "gainLoss" || lit || was_lit) << node;
      if (!connection.empty()) {
        device.SetInputPowers({{netconf::TextAt(connection, "source/src-if"), lit ? -10 : -55}});
      }
      lit &= mode == "power" || mode == "gainLoss";
    }
    return gains;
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

TEST_F(Ring, AnEndNodePowersADedicatedBackupInTwoCommits) {
  Lay(roadms_);
  EXPECT_EQ(CommitsOfASwitchOver("dedicated", 1), 2);
}

TEST_F(Ring, AnEndNodePowersASharedBackupInTwoCommits) {
  Lay(roadms_);
  EXPECT_EQ(CommitsOfASwitchOver("shared", 1), 2);
}

TEST_F(Ring, AnObjectAtATimeTheFirstOfFourLightpathsIsLitInSixCommits) {
  Lay(roadms_);
  spec_.nodes[0].device.one_object_per_edit = true;
  WriteNetwork(file_, spec_);
  EXPECT_EQ(CommitsOfASwitchOver("shared", 4), 6);
}

// Time runs ten times as fast: A takes 4 s over each of its commits, and a gain needs 5 s of light.
TEST_F(Ring, NoGainIsHeldBeforeTheLightArrivesNorAfterItGoes) {
  Lay(roadms_);
  for (Node& node : spec_.nodes) node.device.power.settle = std::chrono::milliseconds(500);
  spec_.nodes[0].device.one_object_per_edit = true;
  WriteNetwork(file_, spec_);
  WriteFile(devices_[0].File("commit-time"), "0.4");
  StartDaemon();
  std::future<Ran> created = std::async(std::launch::async, [&] {
    return Ctl({"create", "p", "A", "B", "--protection", "none", "--avoid-link", "AB"});
  });
  EXPECT_TRUE(Eventually([&] { return MeasureAlongACB(true) == 2; }));
  EXPECT_EQ(created.get().code, 0);
  EXPECT_TRUE(Eventually([&] { return MeasureAlongACB(false, true) == 0; }));
  ExpectLight("SRG1-PP1", "ACB", "BCA");
}

TEST_F(Ring, ASwitchOverDoesNotWaitForARampDown) {
  Lay(roadms_);
  for (Node& node : spec_.nodes) node.device.power.settle = std::chrono::hours(1);
  WriteNetwork(file_, spec_);
  StartDaemon();
  ASSERT_EQ(Ctl({"create", "p", "A", "B"}).code, 0);
  ASSERT_EQ(Ctl({"create", "q", "A", "B", "--protection", "none"}).code, 0);
  std::future<Ran> deleted = std::async(std::launch::async, [&] { return Ctl({"delete", "q"}); });
  for (const size_t node : {0, 1}) {
    EXPECT_TRUE(Eventually([&] { return Occurrences(devices_[node].Config(), "(-60") == 1; }));
  }
  devices_[0].TearDown("DEG1", true);
  ExpectLight("SRG1-PP1", "ACB", "BCA");
  // After the reversion, C ramps the backup down, and must take it up again.
  devices_[0].TearDown("DEG1", false);
  EXPECT_TRUE(Eventually([&] { return Occurrences(devices_[2].Config(), "(-60") == 2; }));
  devices_[0].TearDown("DEG1", true);
  EXPECT_TRUE(Eventually([&] { return Occurrences(devices_[2].Config(), "(-60") == 0; }));
  ExpectLight("SRG1-PP1", "ACB", "BCA");
  // Stopping the daemon ends the call, should it still wait.
  if (HasFailure()) daemon_.reset();
  EXPECT_EQ(deleted.get().code, 0);
}

TEST_F(Ring, ASpanWithoutALossIsRefusedByNameUnlessTheFileGivesThePower) {
  Lay({roadms_[0],
       {.models = "openroadm-2.2.1", .sample = "ROADMB", .commissioned = false},
       roadms_[2]});
  EXPECT_THAT(RunProgram("lightpathctl", {"device", "probe", "--network", file_}).out,
              HasSubstr("DEG2 has no OTS interface"));
  StartDaemon();
  EXPECT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 1, "span-loss-transmit"));
  spec_.nodes[1].device.power.line_dbm = 1;
  WriteNetwork(file_, spec_);
  LiveALife("SRG1-PP1");
}

TEST_F(Ring, AProbeDraftsTheLinksFromLldp) {
  Lay(roadms_);
  const auto neighbour = [](int degree, const std::string& system, int remote_degree) {
    return fmt::format(
        "<if-name><ifName>1GE-interface-{}</ifName><remoteSysName>ROADM-{}1</remoteSysName>"
        "<remotePortId>1GE-interface-{}</remotePortId></if-name>",
        degree, system, remote_degree);
  };
  const auto set = [&](size_t node, const std::string& neighbours) {
    devices_[node].SetState(
        "protocols", "<protocols><lldp xmlns='http://org/openroadm/lldp'><nbr-list>" + neighbours +
                         "</nbr-list></lldp></protocols>");
  };
  set(0, neighbour(1, "B", 2) + neighbour(2, "C", 1));
  set(1, neighbour(1, "C", 2) + neighbour(2, "A", 1));
  set(2, neighbour(1, "A", 2) + neighbour(2, "B", 1));
  spec_.links.clear();
  WriteNetwork(file_, spec_);
  const std::vector<std::string> draft{"device", "probe", "--draft", "--network", file_};
  const auto links_of = [](const Ran& ran) {
    std::vector<std::string> links;
    const NetworkFile file = ParseNetwork(ran.out).value();
    links.reserve(file.spec.links.size());
    for (const Link& link : file.spec.links) {
      links.push_back(link.a + " " + link.a_port + " " + link.b + " " + link.b_port);
    }
    return links;
  };
  const Ran whole = RunProgram("lightpathctl", draft);
  ASSERT_EQ(whole.code, 0) << whole;
  EXPECT_THAT(links_of(whole),
              testing::ElementsAre("A DEG1 B DEG2", "A DEG2 C DEG1", "B DEG1 C DEG2"));
  EXPECT_EQ(whole.err, "");

  // C's two incoming fibres are swapped.
  set(2, neighbour(1, "B", 1) + neighbour(2, "A", 2));
  const Ran swapped = RunProgram("lightpathctl", draft);
  EXPECT_THAT(links_of(swapped), testing::ElementsAre("A DEG1 B DEG2"));
  EXPECT_THAT(swapped.err, HasSubstr("check the fibres"));

  WriteFile(file_, whole.out);
  EXPECT_EQ(RunProgram("lightpathctl", {"device", "probe", "--network", file_}).code, 0);
  EXPECT_THAT(Edits(), testing::IsEmpty());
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
