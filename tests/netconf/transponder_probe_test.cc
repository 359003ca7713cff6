// `lightpathctl device probe` against transponders that netconfd stands in for.
#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "tests/netconf/transponder_stand_in.h"
#include "tests/support/networks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class TransponderProbe : public NetconfTest {
 protected:
  static Ran ProbeAt(const DeviceAccess& device) {
    return RunProgram("lightpathctl",
                      {"device", "probe", "--address", device.address, "--user", device.login.user,
                       "--key-file", device.login.key_file, "--host-key", device.login.host_key});
  }

  // Fills in the draft as an operator would, and probes the transponder again with that file.
  Ran ProbeWithDraft(const Ran& first, const std::string& name,
                     std::map<std::string, std::string> filled) const {
    filled[R"(node: "")"] = "node: A";
    filled[R"(1", add_drop_port: "")"] = R"(1", add_drop_port: p1)";
    filled[R"(2", add_drop_port: "")"] = R"(2", add_drop_port: p2)";
    filled[R"(3", add_drop_port: "")"] = R"(3", add_drop_port: p3)";
    WriteFile(scratch_ / "network.yaml",
              "nodes: [{name: A}]\nmodes: [{name: slow, rate_gbps: 100, width_ghz: 50}, "
              "{name: fast, rate_gbps: 200, width_ghz: 50}]\n" +
                  absl::StrReplaceAll(first.out.substr(first.out.find("# Fill in")), filled));
    return RunProgram("lightpathctl",
                      {"device", "probe", name, "--network", scratch_ / "network.yaml"});
  }

  const ScratchFolder scratch_;
};

TEST_F(TransponderProbe, AnOpenRoadmAddressIsRecognisedAsATransponderAndItsDraftLoads) {
  const TransponderStandIn device(TransponderStandIn::Model::kOpenRoadm7);
  const Ran first = ProbeAt(device.access());
  ASSERT_TRUE(Says(first, 0, "OpenROADM 7.1 transponder"));
  EXPECT_THAT(first.out, AllOf(HasSubstr("Acme"), HasSubstr("XPDR1-NETWORK2: laser off")));
  const Ran second = ProbeWithDraft(first, "XPDR-LAB", {{R"({name: "",)", "{name: slow,"}});
  EXPECT_THAT(second.out, HasSubstr(R"(port "XPDR1-NETWORK3": it is out of service)")) << second;
  EXPECT_EQ(second.code, 1);
  EXPECT_THAT(device.TakeEdits(), testing::IsEmpty());
}

TEST_F(TransponderProbe, AnOpenConfigDeviceListsItsModesAndAFileThatNamesOthersDisagrees) {
  const TransponderStandIn device(TransponderStandIn::Model::kOpenConfig);
  const Ran first = ProbeAt(device.Spec("t", "A").device);
  ASSERT_TRUE(Says(first, 0, "OpenConfig terminal device, revision 2017-07-08"));
  EXPECT_THAT(first.out, HasSubstr("operational_mode: 2}  # 200G DP-16QAM"));
  const Ran second = ProbeWithDraft(first, "device",
                                    {{R"("", operational_mode: 1)", "slow, operational_mode: 1"},
                                     {R"("", operational_mode: 2)", "fast, operational_mode: 7"},
                                     {R"("och-2", add_drop_port: "")", "x, add_drop_port: p2"}});
  EXPECT_THAT(second.out, AllOf(HasSubstr(R"(mode "fast": it has no operational mode 7)"),
                                HasSubstr("it has no line port named")))
      << second;
}

TEST_F(TransponderProbe, ARoadmIsNotTakenForATransponder) {
  const StandIn roadm({});
  NetworkSpec spec = Sketch("AB", 8);
  spec.transponders = {{"t", "A", roadm.access(), {{"XPDR1-NETWORK1", "p1"}}}};
  WriteNetwork(scratch_ / "network.json", spec);
  EXPECT_THAT(
      RunProgram("lightpathctl", {"device", "probe", "t", "--network", scratch_ / "network.json"})
          .out,
      HasSubstr("it is no transponder"));
  EXPECT_TRUE(Says(ProbeAt(roadm.access()), 0, "DEG1"));
}

}  // namespace
}  // namespace lightpath
