#include "hal/drivers/drivers.h"
#include "tests/netconf/stand_in.h"
#include "tests/support/conforming.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

class Conformance : public NetconfTest {
 protected:
  static void Check(const StandIn::Options& options, bool one_object_per_edit = false) {
    const bool polatis = options.models == "polatis";
    StandIn device(options);
    const std::string before = device.Config();
    NetworkSpec spec = Sketch("AB AC", 8);
    spec.nodes[0].device = device.access();
    spec.nodes[0].device.one_object_per_edit = one_object_per_edit;
    if (!polatis) spec.nodes[0].device.power.settle = Duration();
    if (!options.commissioned) spec.nodes[0].device.power.line_dbm = 0;
    spec.links[0].a_port = polatis ? "1/9" : "DEG1";
    spec.links[1].a_port = polatis ? "2/10" : "DEG2";
    if (polatis) spec.nodes[0].add_drop_ports = {"3/11"};
    const auto driver = NewDriverByScheme(std::chrono::seconds(60));
    const auto set_loss_of_signal = [&](const std::string& port, bool dark) {
      device.TearDown(port, dark);
    };
    EXPECT_TRUE(Conforms(*driver, Built(spec), set_loss_of_signal, 2));
    EXPECT_EQ(device.Config(), before);
    EXPECT_TRUE(device.IsUnlocked());
  }
};

TEST_F(Conformance, OpenRoadm7ThroughTheCandidate) { Check({}); }
TEST_F(Conformance, OpenRoadm2ThroughRunningAnObjectAtATime) {
  Check(
      {.models = "openroadm-2.2.1", .sample = "ROADMB", .candidate = false, .commissioned = false},
      true);
}
TEST_F(Conformance, PolatisThroughTheCandidate) { Check(PolatisOf16()); }
TEST_F(Conformance, PolatisThatListsNoPortsThroughRunning) {
  Check({.models = "polatis",
         .config = R"(<opm-alarm-config xmlns="http://www.polatis.com/yang/optical-switch"><port>)"
                   "<port-id>1</port-id><mode>POWER_ALARM_ENABLED</mode></port></opm-alarm-config>",
         .candidate = false});
}

}  // namespace
}  // namespace lightpath
