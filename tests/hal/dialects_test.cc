// What the dialects make of XML that netconfd cannot serve.
#include <map>
#include <optional>

#include "control/base/text.h"
#include "hal/openroadm/openroadm.h"
#include "hal/polatis/polatis.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using netconf::ParseXml;
using Reading = netconf::Dialect::Reading;
using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr Band kBand{193'075'000, 193'125'000};

std::string Port(const std::string& name, const std::string& point, const std::string& more = "") {
  return fmt::format(
      "<ports><port-name>{}</port-name><logical-connection-point>{}"
      "</logical-connection-point><administrative-state>inService</administrative-state>{}</ports>",
      name, point, more);
}

std::string Interface(const std::string& name, const std::string& type, const std::string& port,
                      const std::string& more = "") {
  return fmt::format(
      "<interface><name>{}</name><type>i:{}</type><administrative-state>inService"
      "</administrative-state><supporting-circuit-pack-name>card"
      "</supporting-circuit-pack-name><supporting-port>{}</supporting-port>{}"
      "</interface>",
      name, type, port, more);
}

// DEG1 has a port for each direction; DEG2 is known only from the list of degrees.
class OpenRoadmDialect : public testing::Test {
 protected:
  void SetUp() override { Begin({}); }

  // `more` is added to the inventory.
  void Begin(const DeviceAccess& access, const std::string& more = "") {
    dialect_ = NewOpenRoadm(access).value();
    ASSERT_TRUE(Ok(dialect_->Recognise([](const auto&) { return "2020-05-29"; })));
    inventory_ =
        dialect_
            ->TakeInventory(
                Data("<circuit-packs><circuit-pack-name>card</circuit-pack-name>" +
                     Port("in", "DEG1-TTP-RX") +
                     Port("out", "DEG1-TTP", "<port-direction>tx</port-direction>") +
                     Port("both", "") + Port("c10", "SRG2-PP10-TXRX") + Port("c9", "SRG2-PP9") +
                     Port("cp", "SRG2-CP-TXRX") +
                     "</circuit-packs><degree><degree-number>2</degree-number><connection-ports>"
                     "<circuit-pack-name>card</circuit-pack-name><port-name>both</port-name></"
                     "connection-ports>"
                     "<mc-capability-profile-name>p</mc-capability-profile-name></degree>"
                     "<mc-capability-profile><profile-name>p</profile-name><min-edge-freq>191.7</"
                     "min-edge-freq>"
                     "<max-edge-freq>196.1</max-edge-freq></"
                     "mc-capability-profile><shared-risk-group>"
                     "<srg-number>2</srg-number><wavelength-duplication>one-per-degree</"
                     "wavelength-duplication>"
                     "</shared-risk-group>" +
                     more),
                {})
            .value();
  }

  netconf::XmlNode Data(const std::string& device) {
    document_ =
        ParseXml("<data><org-openroadm-device>" + device + "</org-openroadm-device></data>");
    return document_.first_child();
  }

  std::vector<std::string> DarkAfter(const std::string& resource, const std::string& cause,
                                     const std::string& direction = "rx") {
    dialect_->TakeNotification(
        ParseXml(fmt::format("<alarm-notification><id>1</id><resource><resource>{}</resource>"
                             "</resource><probableCause><cause>{}</cause><direction>{}</direction>"
                             "</probableCause><severity>major</severity></alarm-notification>",
                             resource, cause, direction))
            .first_child());
    return dialect_->DarkPorts();
  }

  // A connection named x, from DEG1 to DEG2, with a target of 0 dBm.
  static std::string Express(const std::string& mode) {
    const std::string channel = "networkMediaChannelConnectionTerminationPoint";
    return Interface("lp-a", channel, "in") + Interface("lp-b", channel, "both") +
           "<roadm-connections><connection-name>x</connection-name><opticalControlMode>" + mode +
           "</opticalControlMode><target-output-power>0</target-output-power><source><src-if>lp-a"
           "</src-if></source><destination><dst-if>lp-b</dst-if></destination></roadm-connections>";
  }

  // Gives the powers of Express at that time, and returns the edits that are then due.
  netconf::Edits Measure(const std::string& mode, int second, std::optional<double> input_dbm,
                         std::optional<double> output_dbm = {}) {
    const auto entry = [](const char* name, const char* type, std::optional<double> dbm) {
      if (!dbm) return std::string();
      return fmt::format(
          "<current-pm-entry><pm-resource-type>interface</pm-resource-type><pm-resource-instance>"
          "/d:org-openroadm-device/d:interface[d:name='{}']</"
          "pm-resource-instance><current-pm><type>"
          "{}</type><measurement><granularity>24Hour</granularity><pmParameterValue>-1"
          "</pmParameterValue></measurement><measurement><granularity>15min</granularity>"
          "<pmParameterValue>{}</pmParameterValue></measurement></current-pm></current-pm-entry>",
          name, type, *dbm);
    };
    const Time now{std::chrono::seconds(second)};
    dialect_->TakeConfig(Data(Express(mode)), now);
    dialect_->TakeMeasurements(
        ParseXml("<current-pm-list>" + entry("lp-a", "opticalPowerInput", input_dbm) +
                 entry("lp-b", "opticalPowerOutput", output_dbm) + "</current-pm-list>"),
        now);
    return dialect_->next_upkeep() <= now ? dialect_->Upkeep(Data(Express(mode)), now)
                                          : netconf::Edits();
  }

  std::unique_ptr<netconf::Dialect> dialect_;
  pugi::xml_document document_;
  Inventory inventory_;
};

TEST_F(OpenRoadmDialect, FindsPortsHoweverTheyAreDescribed) {
  EXPECT_THAT(*inventory_.line_ports,
              ElementsAre(LinePort{"DEG1"},
                          LinePort{"DEG2", {{191'700'000, 196'100'000}}, 50'000, 50'000}));
  EXPECT_THAT(*inventory_.add_drop_groups,
              ElementsAre(AddDropGroup{"", {"SRG2-PP9", "SRG2-PP10"}}));
  EXPECT_TRUE(
      Fails(dialect_->TakeInventory(Data(""), {}), absl::StatusCode::kUnimplemented, "no degree"));
  EXPECT_TRUE(Fails(dialect_->Recognise([](const auto&) { return "2017-02-06"; }),
                    absl::StatusCode::kUnimplemented, "2017-02-06"));
}

TEST_F(OpenRoadmDialect, UsesThePortOfEachDirectionAndTheSpansLoss) {
  const auto edits = [&](const char* loss, Band band) {
    const std::string ots =
        fmt::format("<ots><span-loss-transmit>{}</span-loss-transmit></ots>", loss);
    return dialect_
        ->EditsFor(Data(Interface("theirs", "opticalTransport", "out", ots)),
                   {.add = {{"x", "SRG2-PP9", "DEG1", band}}})
        .value();
  };
  EXPECT_THAT(edits("14", kBand).front(),
              AllOf(HasSubstr(">out</supporting-port>"), Not(HasSubstr(">in</supporting-port>")),
                    HasSubstr(">theirs</supporting-interface-list>"), Not(HasSubstr("lp-ots"))));
  EXPECT_THAT(edits("14", kBand).back(), HasSubstr(">-1.00<"));
  EXPECT_THAT(edits("2", kBand).back(), HasSubstr(">-7.00<"));
  EXPECT_THAT(edits("27", {193'050'000, 193'150'000}).back(), HasSubstr(">5.01<"));
}

TEST_F(OpenRoadmDialect, OnlyTheLossOfAWholeIncomingLineIsACut) {
  dialect_->TakeConfig(
      Data(Interface("oms", "openROADMOpticalMultiplex", "both") +
           Interface("nmc", "networkMediaChannelConnectionTerminationPoint", "both")),
      {});
  const auto port = [](const std::string& name) {
    return "<port><circuit-pack-name>card</circuit-pack-name><port-name>" + name +
           "</port-name></port>";
  };
  EXPECT_THAT(DarkAfter(port("in"), "portLossOfLight"), ElementsAre("DEG1"));
  EXPECT_THAT(DarkAfter(port("out"), "lossOfSignal"), IsEmpty());
  EXPECT_THAT(DarkAfter(port("c9"), "lossOfSignal"), IsEmpty());
  EXPECT_THAT(DarkAfter(port("both"), "lossOfSignal", "tx"), IsEmpty());
  EXPECT_THAT(DarkAfter(port("both"), "lossOfFrame"), IsEmpty());
  EXPECT_THAT(DarkAfter("<interface-name>oms</interface-name>", "lossOfSignal"),
              ElementsAre("DEG2"));
  EXPECT_THAT(DarkAfter("<interface-name>nmc</interface-name>", "lossOfSignal"), IsEmpty());
  EXPECT_THAT(DarkAfter("<degree-number>1</degree-number>", "lossOfSignalOSC"),
              ElementsAre("DEG1"));
}

TEST_F(OpenRoadmDialect, KeepsTheInterfaceThatAnAlarmIsOn) {
  const std::string ours = Interface("lp-ots-DEG2", "opticalTransport", "both");
  dialect_->TakeConfig(Data(ours), {});
  ASSERT_THAT(DarkAfter("<interface-name>lp-ots-DEG2</interface-name>", "lossOfSignal"),
              Not(IsEmpty()));
  EXPECT_THAT(dialect_->Upkeep(Data(ours), {}), IsEmpty());
  dialect_->TakeAlarms({}, Reading::kAfresh);
  EXPECT_THAT(dialect_->Upkeep(Data(ours), {}).back(), HasSubstr("delete"));
}

TEST_F(OpenRoadmDialect, HoldsAGainOnlyAfterAWholeSettlingTimeOfSteadyLight) {
  // Nothing is measured; then darkness; then noise, which cannot be brought up to the target.
  for (const int second : {0, 30}) EXPECT_THAT(Measure("power", second, {}), IsEmpty());
  for (const int second : {40, 70}) EXPECT_THAT(Measure("power", second, -45), IsEmpty());
  for (const int second : {80, 110}) EXPECT_THAT(Measure("power", second, -30, -12), IsEmpty());
  // The node before is still levelling its output.
  EXPECT_THAT(Measure("power", 120, -20, 0), IsEmpty());
  EXPECT_THAT(Measure("power", 135, -19.2, 0), IsEmpty());
  EXPECT_THAT(Measure("power", 140, -18.4, 0), IsEmpty());
  EXPECT_THAT(Measure("power", 159, -18, 0), IsEmpty());
  EXPECT_THAT(Measure("power", 160, -18, 0), ElementsAre(HasSubstr(">gainLoss<")));

  EXPECT_THAT(Measure("gainLoss", 170, -22, -4), IsEmpty());
  EXPECT_THAT(Measure("gainLoss", 180, {}), IsEmpty());
  EXPECT_THAT(Measure("gainLoss", 190, -45), ElementsAre(HasSubstr(">power<")));
}

TEST_F(OpenRoadmDialect, ALossOfSignalOverridesTheMeasurements) {
  EXPECT_THAT(Measure("power", 0, -18), IsEmpty());
  DarkAfter("<degree-number>1</degree-number>", "lossOfSignal");
  // A reading that does not list it leaves it standing.
  dialect_->TakeAlarms({}, Reading::kInPassing);
  ASSERT_THAT(dialect_->DarkPorts(), ElementsAre("DEG1"));
  dialect_->TakeAlarms({}, Reading::kAfresh);
  EXPECT_THAT(Measure("power", 20, -18), IsEmpty());
  EXPECT_THAT(Measure("power", 40, -18), ElementsAre(HasSubstr(">gainLoss<")));

  const Batch removal{.remove_ids = {"x"}};
  EXPECT_THAT(dialect_->RampDown(Data(Express("gainLoss")), removal).edits, testing::SizeIs(1));
  DarkAfter("<degree-number>1</degree-number>", "lossOfSignal");
  EXPECT_THAT(Measure("gainLoss", 50, -18), ElementsAre(HasSubstr(">power<")));
  EXPECT_THAT(dialect_->RampDown(Data(Express("gainLoss")), removal).edits, IsEmpty());
}

TEST_F(OpenRoadmDialect, SomebodysIdleMediaChannelTakesUpItsSpectrum) {
  const std::string theirs =
      Interface("theirs", "mediaChannelTrailTerminationPoint", "both",
                "<mc-ttp><min-freq>193.1</min-freq><max-freq>193.175</max-freq></mc-ttp>");
  EXPECT_THAT(
      dialect_->TakeConfig(Data(theirs), {}),
      ElementsAre(CrossConnect{"interface theirs", "DEG2", "DEG2", {193'100'000, 193'175'000}}));
  EXPECT_TRUE(Fails(dialect_->EditsFor(Data(theirs), {.add = {{"x", "DEG1", "DEG2", kBand}}}),
                    absl::StatusCode::kFailedPrecondition, "theirs"));
  EXPECT_THAT(dialect_->EditsFor(Data(theirs), {.remove_ids = {"interface theirs"}}).value(),
              IsEmpty());
}

TEST_F(OpenRoadmDialect, PreparesNothingBesideAForeignChannelNorOnADegreeWithoutAnOts) {
  const std::string ots = Interface("ots", "opticalTransport", "both");
  const std::string theirs =
      Interface("theirs", "mediaChannelTrailTerminationPoint", "both",
                "<mc-ttp><min-freq>193.075</min-freq><max-freq>193.125</max-freq></mc-ttp>");
  dialect_->Prepare({{"x", "DEG1", "DEG2", kBand}});
  EXPECT_THAT(dialect_->Upkeep(Data(ots + theirs), {}), IsEmpty());
  EXPECT_THAT(dialect_->Upkeep(Data(ots), {}),
              ElementsAre(AllOf(HasSubstr("lp-nmc-DEG2"), Not(HasSubstr("DEG1")),
                                Not(HasSubstr("roadm-connections")))));
}

TEST_F(OpenRoadmDialect, RefusesAMissingOrAbsurdSpanLossUnlessTheFileGivesThePower) {
  const auto add = [&](const std::string& loss) {
    const std::string ots = "<ots><span-loss-transmit>" + loss + "</span-loss-transmit></ots>";
    return dialect_->EditsFor(Data(Interface("theirs", "opticalTransport", "out", ots)),
                              {.add = {{"x", "SRG2-PP9", "DEG1", kBand}}});
  };
  constexpr auto kRefused = absl::StatusCode::kFailedPrecondition;
  EXPECT_TRUE(Fails(add(""), kRefused, R"("theirs" of DEG1 has no span-loss-transmit)"));
  EXPECT_TRUE(Fails(add("38"), kRefused, "span-loss-transmit of DEG1 is 38 dB"));
  EXPECT_TRUE(Fails(add("0"), kRefused, "is 0 dB"));
  EXPECT_THAT(inventory_.connection_limits, testing::SizeIs(2));
  Begin({.power = {.line_dbm = 1.5}});
  EXPECT_THAT(add("38").value().back(), HasSubstr(">1.50<"));
  EXPECT_THAT(inventory_.connection_limits, IsEmpty());
}

TEST_F(OpenRoadmDialect, HeedsTheConnectionMapAndTheSlotLimits) {
  const auto port = [](const std::string& element, const std::string& name) {
    return fmt::format(
        "<{0}><circuit-pack-name>card</circuit-pack-name><port-name>{1}</port-name></{0}>", element,
        name);
  };
  Begin({.power = {.line_dbm = 0}},
        "<connection-map>" + port("source", "c9") + port("destination", "out") +
            "</connection-map><degree><degree-number>1</degree-number><mc-capabilities>"
            "<slot-width-granularity>12.5</slot-width-granularity><min-slots>4</min-slots>"
            "<max-slots>6</max-slots></mc-capabilities></degree>");
  const auto add = [&](const char* from, const char* to, uint64_t width_mhz) {
    const Band band{kBand.lower_mhz, kBand.lower_mhz + width_mhz};
    return dialect_->EditsFor(Data(""), {.add = {{"x", from, to, band}}});
  };
  constexpr auto kRefused = absl::StatusCode::kFailedPrecondition;
  EXPECT_TRUE(Ok(add("SRG2-PP9", "DEG1", 75'000)));
  EXPECT_TRUE(Ok(add("SRG2-PP10", "DEG2", 50'000)));
  EXPECT_TRUE(Fails(add("SRG2-PP9", "DEG2", 50'000), kRefused, "no way from SRG2-PP9 to DEG2"));
  EXPECT_TRUE(Fails(add("SRG2-PP9", "DEG1", 37'500), kRefused, "max-slots of port DEG1"));
  EXPECT_TRUE(Fails(add("DEG1", "DEG2", 87'500), kRefused, "max-slots of port DEG1"));

  NetworkSpec spec = Sketch("AB AC", 8);
  spec.grid.step_mhz = 100'000;
  spec.grid.start_mhz = 193'050'000;
  spec.links[0].a_port = "DEG1";
  spec.links[1].a_port = "DEG2";
  const auto disagreements = [&](const std::string& add_drop) {
    spec.nodes[0].add_drop_ports = {add_drop};
    return Disagreements(*Built(spec), NodeId(0), inventory_);
  };
  const auto too_wide = HasSubstr("no slot wider than 75 GHz");
  EXPECT_THAT(disagreements("SRG2-PP10"), ElementsAre(too_wide));
  EXPECT_THAT(disagreements("SRG2-PP9"), ElementsAre(too_wide, HasSubstr("connection map")));
}

TEST_F(OpenRoadmDialect, AnAddDropPortIsNotChosenUnlessItSaysThatItIsInService) {
  Begin({},
        "<circuit-packs><circuit-pack-name>other</circuit-pack-name><ports><port-name>c1"
        "</port-name><logical-connection-point>SRG2-PP1</logical-connection-point></ports>"
        "</circuit-packs>");
  Node node;
  ApplyInventory(inventory_, node);
  EXPECT_THAT(node.add_drop_ports, ElementsAre("SRG2-PP9", "SRG2-PP10"));
  node.add_drop_ports = {"SRG2-PP1"};
  ApplyInventory(inventory_, node);
  EXPECT_THAT(node.add_drop_ports, IsEmpty());
  EXPECT_EQ(node.add_drop_port_count, 0);
}

TEST(OpenRoadmSamples, TheirStateIsUnderstood) {
  for (const auto& [version, revision, step] :
       {std::tuple("2.2.1", "2018-10-19", 12'500), {"7.1", "2020-05-29", 50'000}}) {
    const auto file = ProjectFile(
        fmt::format("../shared/data/devices/transportpce-samples/{}/oper-ROADMA.xml", version));
    if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is not here";
    const auto dialect = NewOpenRoadm({}).value();
    ASSERT_TRUE(Ok(dialect->Recognise([found = revision](const auto&) { return found; })));
    const Inventory inventory =
        dialect->TakeInventory(ParseXml(ReadFile(file)).first_child(), {}).value();
    EXPECT_EQ(inventory.name + " " + inventory.vendor, "ROADM-A1 vendorA");
    EXPECT_THAT(*inventory.line_ports,
                AllOf(testing::SizeIs(2), Each(testing::Field(&LinePort::width_step_mhz, step))));
    EXPECT_EQ(inventory.line_ports->back().adjacency,
              (Adjacency{"1GE-interface-2", "ROADM-C1", "1GE-interface-1"}));
    EXPECT_EQ(inventory.add_drop_groups->back(),
              (AddDropGroup{"SRG3", {"SRG3-PP1", "SRG3-PP2", "SRG3-PP3", "SRG3-PP4"}}));
  }
}

class PolatisDialect : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(Ok(dialect_->TakeInventory({}, {{"1/9", "2/10"}, {"3/11"}})));
  }
  netconf::XmlNode Data(const std::string& content) {
    document_ = ParseXml("<data>" + content + "</data>");
    return document_.first_child();
  }
  static std::string Labelled(const std::string& label) {
    return "<port-config><port><port-id>1</port-id><label>" + label +
           "</label></port></port-config>";
  }

  std::unique_ptr<netconf::Dialect> dialect_ = NewPolatis({}).value();
  pugi::xml_document document_;
};

TEST_F(PolatisDialect, APairIsOursOnlyWhileItGoesWhereItsMarkSays) {
  const std::string pair =
      "<cross-connects><pair><ingress>1</ingress><egress>10</egress></pair></cross-connects>";
  const auto id = [&](const std::string& label) {
    return dialect_->TakeConfig(Data(pair + Labelled(label)), {}).front().id;
  };
  EXPECT_EQ(id("to York[lightpath 10 lp-x]"), "lp-x");
  for (const char* label : {"[lightpath 11 lp-x]", "lp-x", "[lightpath ]", "[lightpath 10]", ""}) {
    EXPECT_EQ(id(label), "pair-1") << label;
  }
  EXPECT_THAT(
      dialect_->EditsFor(Data(pair + Labelled("York[lightpath 11 lp-x]")), {{"lp-x"}}).value(),
      ElementsAre(AllOf(HasSubstr("<label>York</label>"), Not(HasSubstr("pair")))));
}

TEST_F(PolatisDialect, LacksAPortOnlyIfItsStateLeavesThatOut) {
  const auto ports = [&](const std::string& state) {
    const auto data =
        Data("<port-config><port><port-id>9</port-id>" + state + "</port></port-config>");
    return dialect_->TakeInventory(data, {{"1/9"}}).value().line_ports->size();
  };
  EXPECT_EQ(ports(""), 1);
  EXPECT_EQ(ports("<status>ENABLED</status>"), 0);
}

TEST_F(PolatisDialect, UsesNoPortWithADisabledOrFailedFibre) {
  const auto state = [&](const std::map<int, std::string>& unusual) {
    std::string ports;
    for (const int fibre : {1, 2, 3, 9, 10, 11}) {
      ports += fmt::format("<port><port-id>{}</port-id><status>{}</status></port>", fibre,
                           unusual.contains(fibre) ? unusual.at(fibre) : "ENABLED");
    }
    return Data("<port-config>" + ports + "</port-config>");
  };
  const std::map<int, std::string> broken{{1, "UNSUPPORTED"}, {10, "FAILED"}, {3, "DISABLED"}};
  dialect_->TakeAlarms(state(broken), Reading::kInPassing);
  EXPECT_TRUE(dialect_->inventory_outdated());
  // The network drops the add/drop port after the first of these.
  for (const auto& add_drop : {std::vector<std::string>{"3/11"}, {}}) {
    EXPECT_THAT(dialect_->TakeInventory(state(broken), {{"1/9", "2/10"}, add_drop})->out_of_service,
                ElementsAre("2/10", "3/11"));
  }
  EXPECT_THAT(dialect_->DarkPorts(), ElementsAre("2/10"));
  const Batch batch{.add = {{"lp-x", "3/11", "1/9", kAllSpectrum}}};
  EXPECT_TRUE(Fails(dialect_->EditsFor(Data(""), batch), absl::StatusCode::kFailedPrecondition,
                    "3/11 is out of service"));
  EXPECT_THAT(dialect_->TakeInventory(state({}), {{"1/9", "2/10"}})->out_of_service, IsEmpty());
  EXPECT_TRUE(Ok(dialect_->EditsFor(Data(""), batch)));
}

TEST_F(PolatisDialect, NeverCutsAnOperatorsLabelShort) {
  EXPECT_TRUE(Fails(dialect_->EditsFor(Data(Labelled(std::string(120, 'x'))),
                                       {.add = {{"lp-x", "1/9", "2/10", kAllSpectrum}}}),
                    absl::StatusCode::kFailedPrecondition, "shorten it by 11"));
}

TEST_F(PolatisDialect, WorksOutTheAlarmsOfLineInputsFromTheMonitors) {
  const auto dark = [&](int port, const char* mode, double power, double offset = 0) {
    dialect_->TakeAlarms(
        Data(fmt::format(
            "<opm-power><port><port-id>{0}</port-id><power>{2}</power></port></"
            "opm-power><opm-config>"
            "<port><port-id>{0}</port-id><offset>{3}</offset></port></"
            "opm-config><opm-alarm-config><port>"
            "<port-id>{0}</port-id><mode>POWER_ALARM_{1}</mode><signal-low-threshold>-30"
            "</signal-low-threshold></port></opm-alarm-config>",
            port, mode, power, offset)),
        Reading::kInPassing);
    return dialect_->DarkPorts();
  };
  EXPECT_THAT(dark(2, "ENABLED", -31), ElementsAre("2/10"));
  EXPECT_THAT(dark(2, "ENABLED", -29), IsEmpty());
  EXPECT_THAT(dark(2, "ENABLED", -29, 2), ElementsAre("2/10"));
  EXPECT_THAT(dark(2, "DISABLED", -50), IsEmpty());
  EXPECT_THAT(dark(10, "ENABLED", -50), IsEmpty());
  EXPECT_THAT(dark(3, "ENABLED", -50), IsEmpty());
}

}  // namespace
}  // namespace lightpath
