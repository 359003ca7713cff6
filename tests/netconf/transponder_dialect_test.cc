// The transponders' dialects by themselves, on what netconfd cannot serve: TransportPCE's sample
// devices, the newer OpenConfig revision, and state that the lab does not play.
#include <gmock/gmock.h>

#include "control/base/text.h"
#include "hal/netconf_transponder/receiver_reports.h"
#include "hal/openconfig/openconfig.h"
#include "hal/openroadm_transponder/openroadm_transponder.h"
#include "tests/netconf/transponder_stand_in.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class TransponderDialects : public NetconfTest {
 protected:
  using State = Receiver::State;

  void Load(netconf::TransponderDialectMaker make, const std::string& revision,
            const std::string& xml) {
    data_ = netconf::ParseXml(xml);
    dialect_ = make({}).value();
    ASSERT_TRUE(Ok(dialect_->Recognise([&](const std::string&) { return revision; })));
    inventory_ = dialect_->TakeEquipment(data_.first_child()).value();
  }
  static std::string Sample(const std::string& name) {
    return ReadFile(DeviceData("transportpce-samples/" + name + ".xml"));
  }

  std::vector<std::string> Ports() const {
    std::vector<std::string> ports;
    ports.reserve(inventory_.ports.size());
    for (const auto& [name, problem] : inventory_.ports) {
      ports.push_back(problem.empty() ? name : fmt::format("{}: {}", name, problem));
    }
    return ports;
  }

  // The edits, a line each.
  absl::StatusOr<std::string> EditsFor(const Tuning& tuning,
                                       const netconf::MappedMode* mode = nullptr) const {
    const std::vector<netconf::PortChange> changes = {{tuning, mode}};
    const auto edits = dialect_->SettingsFor(data_.first_child(), changes);
    if (!edits.ok()) return edits.status();
    std::string text;
    for (const netconf::Settings& edit : *edits) text += netconf::EditOf(edit) + "\n";
    return text;
  }

  Receiver FirstReceiver(const std::string& xml) const {
    return dialect_->TakeReceivers(netconf::ParseXml(xml).first_child()).front();
  }

  // An operator's optical channel on the first port of the 2.2.1 sample, with an OTU and an ODU.
  static std::string OperatorsDevice(const std::string& operational_state = "inService") {
    return fmt::format(
        "<interface><name>och</name><type>x:opticalChannel</type><administrative-state>inService"
        "</administrative-state><operational-state>{}</operational-state>"
        "<supporting-circuit-pack-name>1/0/1-PLUG-NET</supporting-circuit-pack-name>"
        "<supporting-port>1</supporting-port><och><rate>x:R100G</rate><frequency>196.1</frequency>"
        "</och></interface><interface><name>otu</name><type>x:otnOtu</type><supporting-interface>"
        "och</supporting-interface></interface><interface><name>odu</name><type>x:otnOdu</type>"
        "<supporting-interface>otu</supporting-interface></interface></org-openroadm-device>",
        operational_state);
  }
  Receiver OperatorsReceiver(const std::string& more) const {
    return FirstReceiver("<data><org-openroadm-device>" + OperatorsDevice() + more + "</data>");
  }

  pugi::xml_document data_;
  std::unique_ptr<netconf::TransponderDialect> dialect_;
  TransponderInventory inventory_;
};

TEST_F(TransponderDialects, OpenRoadmSamplesShowTheirNetworkPortsAndARoadmIsNoTransponder) {
  Load(NewOpenRoadmTransponder, "2018-10-19", Sample("2.2.1/oper-XPDRA"));
  EXPECT_EQ(inventory_.name, "XPDR-A1");
  EXPECT_THAT(Ports(), ElementsAre("1/0/1-PLUG-NET/1", "1/0/2-PLUG-NET/1"));
  EXPECT_TRUE(IsInvalid(EditsFor({Ports()[0], true, 193'100'000, "", 1}), "from -5 to 0 dBm"));
  const netconf::MappedMode fast{{"fast", {}, "dp-qam16"}, 150};
  EXPECT_TRUE(IsInvalid(EditsFor({Ports()[0], true, 193'100'000}, &fast), "is of 150 Gb/s"));

  Load(NewOpenRoadmTransponder, "2020-05-29", Sample("7.1/oper-XPDRA2"));
  EXPECT_THAT(Ports(), testing::Contains("1/1/5-PLUG-NET/L1"));
  EXPECT_THAT(inventory_.modes,
              testing::Contains(Field(&TransponderInventory::OperationalMode::description,
                                      "OR-W-100G-oFEC-31.6Gbd")));
  const netconf::MappedMode full{{"full", {}, "dp-qam16", "ofec"}, 400};
  EXPECT_THAT(EditsFor({"1/1/5-PLUG-NET/L1", true, 193'100'000}, &full).value(),
              AllOf(HasSubstr("id:R400G-otsi"), HasSubstr("id:ofec"), HasSubstr("reserved-inuse")));

  EXPECT_TRUE(
      Fails(dialect_->TakeEquipment(netconf::ParseXml(Sample("7.1/oper-ROADMA")).first_child()),
            absl::StatusCode::kUnimplemented, "no transponder"));
}

TEST_F(TransponderDialects, AnOperatorsInterfaceIsRetunedInPlace) {
  std::string xml = Sample("2.2.1/oper-XPDRA");
  const std::string end = "</org-openroadm-device>";
  Load(NewOpenRoadmTransponder, "2018-10-19",
       xml.replace(xml.find(end), end.size(), OperatorsDevice()));
  EXPECT_THAT(dialect_->TuningsIn(data_.first_child(), {}),
              ElementsAre(Tuning{Ports()[0], true, 196'100'000}));
  EXPECT_THAT(EditsFor({Ports()[0], true, 193'100'000}).value(),
              AllOf(HasSubstr("<name>och</name>"), HasSubstr(">193.100000<"), Not(HasSubstr("lp-")),
                    Not(HasSubstr("administrative-state"))));
}

TEST_F(TransponderDialects, OnlyAlarmsOfTheLineSignalAtOurReceiverCount) {
  Load(NewOpenRoadmTransponder, "2018-10-19", Sample("2.2.1/oper-XPDRA"));
  const auto state = [&](const std::string& on, const char* cause, const char* more = "") {
    return OperatorsReceiver(
               fmt::format("<active-alarm-list><activeAlarms><resource><resource>{}</resource>"
                           "</resource><probableCause><cause>{}</cause>{}</probableCause>"
                           "</activeAlarms></active-alarm-list>",
                           on.starts_with('<') ? on : "<interface-name>" + on + "</interface-name>",
                           cause, more))
        .state;
  };
  const std::string pack = "<circuit-pack-name>1/0/1-PLUG-NET</circuit-pack-name>";
  EXPECT_EQ(state("<port>" + pack + "<port-name>1</port-name></port>", "portLossOfLight"),
            State::kLossOfSignal);
  EXPECT_EQ(state(pack, "equipmentRemoved"), State::kLossOfSignal);
  EXPECT_EQ(state("otu", "lossOfFrame"), State::kLossOfSignal);
  EXPECT_EQ(state("otu", "degradedDefect"), State::kDegraded);
  EXPECT_EQ(state("otu", "degradedDefect", "<location>farEnd</location>"), State::kLocked);
  EXPECT_EQ(state("och", "lossOfSignal", "<direction>tx</direction>"), State::kLocked);
  EXPECT_EQ(state("odu", "lossOfFrame"), State::kLocked);
  EXPECT_EQ(
      FirstReceiver("<data><org-openroadm-device>" + OperatorsDevice("outOfService") + "</data>")
          .state,
      State::kLossOfSignal);
  EXPECT_EQ(FirstReceiver("<data/>").state, State::kLossOfSignal);
}

TEST_F(TransponderDialects, TheErrorRatioIsEstimatedFromTheCountOfCorrectedErrors) {
  Load(NewOpenRoadmTransponder, "2018-10-19", Sample("2.2.1/oper-XPDRA"));
  const auto ber = [&](int second, uint64_t errors) {
    return OperatorsReceiver(
               fmt::format("<current-pm-list><current-pm-entry><pm-resource-type>interface"
                           "</pm-resource-type><pm-resource-instance>/d:org-openroadm-device/"
                           "d:interface[d:name='otu']</pm-resource-instance><retrieval-time>"
                           "2026-01-01T00:14:{:02}+00:00</retrieval-time><current-pm><type>"
                           "preFECCorrectedErrors</type><measurement><granularity>15min"
                           "</granularity><pmParameterValue>{}</pmParameterValue></measurement>"
                           "</current-pm></current-pm-entry></current-pm-list>",
                           second, errors))
        .pre_fec_ber.value_or(-1);
  };
  // An OTU4 carries 1.118e12 bits in ten seconds.
  EXPECT_EQ(ber(0, 1000), -1);
  EXPECT_EQ(ber(2, 900'000), -1);
  EXPECT_NEAR(ber(10, 1'118'001'000), 1e-3, 1e-9);
  EXPECT_NEAR(ber(20, 0), 1e-3, 1e-9);
  EXPECT_NEAR(ber(30, 111'800'000), 1e-4, 1e-9);
}

TEST_F(TransponderDialects, TheOpenConfigSampleShowsItsLinePortsAndModes) {
  const std::string xml = Sample("openconfig/sample-openconfig-mpdr");
  Load(NewOpenConfig, "2024-01-19", xml);
  EXPECT_EQ(inventory_.vendor, "vendor1");
  EXPECT_EQ(inventory_.modes.back().number, 4308);
  EXPECT_THAT(Ports(), AllOf(testing::SizeIs(4), testing::Each(testing::StartsWith("cfp2-opt-"))));
  EXPECT_EQ(Ports()[0], R"(cfp2-opt-1-1: it is out of service: port "line-cfp2-1" is disabled)");
  EXPECT_EQ(FirstReceiver(xml), (Receiver{"cfp2-opt-1-1", State::kLossOfSignal, -40, 0}));
}

TEST_F(TransponderDialects, APluggableOfTheNewRevisionIsSwitchedByItsLaserOrElseByItsPower) {
  const auto router = [](const std::string& lane, const std::string& readings = "") {
    return fmt::format(
        "<data><components><component><name>zr</name><state><type>t:TRANSCEIVER</type></state>"
        "<transceiver><state><enabled>true</enabled></state><physical-channels><channel><index>1"
        "</index><state><associated-optical-channel>och</associated-optical-channel>{}</state>"
        "</channel></physical-channels></transceiver></component><component><name>och</name>"
        "<optical-channel><state><frequency>196100000</frequency>{}</state></optical-channel>"
        "</component></components></data>",
        lane, readings);
  };
  const ScratchFolder scratch;
  const netconf::MappedMode zr{{"400ZR", 5}, 400};
  Load(NewOpenConfig, "2026-01-01", router("<tx-laser>false</tx-laser>"));
  EXPECT_THAT(dialect_->TuningsIn(data_.first_child(), {}), IsEmpty());
  const std::string on = EditsFor({"och", true, 193'100'000, "400ZR", -10}, &zr).value();
  EXPECT_THAT(on, AllOf(HasSubstr("<tx-laser>true<"), HasSubstr("<operational-mode>5<"),
                        Not(HasSubstr("<enabled>"))));
  WriteFile(scratch / "on.xml", on);
  EXPECT_TRUE(FitsNewOpenConfig(scratch / "on.xml"));

  // Here the laser is on by the device's defaults, which its configuration does not show.
  Load(NewOpenConfig, "2026-01-01", router(""));
  EXPECT_THAT(dialect_->TuningsIn({}, {}), ElementsAre(Tuning{"och", true, 196'100'000}));
  const std::string off = EditsFor({"och"}).value();
  EXPECT_THAT(off, HasSubstr("<enabled>false<"));
  WriteFile(scratch / "off.xml", off);
  EXPECT_TRUE(FitsNewOpenConfig(scratch / "off.xml"));

  const auto state = [&](const char* dbm, const char* ber) {
    return FirstReceiver(router("", fmt::format("<input-power><instant>{}</instant></input-power>"
                                                "<pre-fec-ber><instant>{}</instant></pre-fec-ber>",
                                                dbm, ber)))
        .state;
  };
  EXPECT_EQ(state("-8", "0.002"), State::kLocked);
  EXPECT_EQ(state("-8", "0.5"), State::kLossOfSignal);
  EXPECT_EQ(state("-40", "0"), State::kLossOfSignal);
  EXPECT_EQ(state("", ""), State::kLossOfSignal);
}

TEST(TransponderModes, AMappingForTheOtherFamilyOrOutsideTheModelIsRefused) {
  const auto with = [](const VendorMode& mode) { return TransponderSpec{.modes = {mode}}; };
  EXPECT_TRUE(IsInvalid(NewOpenConfig(with({"m", 1, "dp-qpsk"})), "are for openroadm://"));
  EXPECT_TRUE(IsInvalid(NewOpenConfig(with({"m"})), "needs an operational_mode"));
  EXPECT_TRUE(IsInvalid(NewOpenConfig(with({"m", 65536})), "0 to 65535"));
  EXPECT_TRUE(IsInvalid(NewOpenRoadmTransponder(with({"m", 1})), "is for openconfig://"));
  EXPECT_TRUE(IsInvalid(NewOpenRoadmTransponder(with({"m", {}, "16qam"})), "dp-qam16"));
  EXPECT_TRUE(IsInvalid(NewOpenRoadmTransponder(with({"m", {}, "qpsk", "cfec"})), "ofec"));
}

TEST(TransponderSettings, UndoingRestoresOldValuesAndDeletesWhatWasAdded) {
  const netconf::Path old_entry = {{"top", "urn:t"}, {"entry", nullptr, "key", "old"}};
  const netconf::Path new_entry = {{"top", "urn:t"}, {"entry", nullptr, "key", "new"}};
  const netconf::Settings settings = {netconf::Setting::Identity(old_entry / "kind", "urn:k", "b"),
                                      netconf::Setting::Number(old_entry / "level", "2"),
                                      netconf::Setting::Text(new_entry / "x", "1"),
                                      netconf::Setting::Text(new_entry / "y", "1")};
  const pugi::xml_document before = netconf::ParseXml(
      R"(<top><entry><key>old</key><kind xmlns:k="urn:k">k:a</kind></entry></top>)");
  const pugi::xml_document now = netconf::ParseXml(netconf::EditOf(settings));
  EXPECT_THAT(netconf::Missing(settings, now), IsEmpty());
  EXPECT_EQ(netconf::EditBack(settings, before, before), "");
  EXPECT_EQ(
      netconf::EditBack(settings, now, before),
      fmt::format(R"(<top xmlns="urn:t"><entry><key>old</key><kind xmlns:k="urn:k">k:a</kind>)"
                  "<level {0}/></entry><entry {0}><key>new</key></entry></top>",
                  R"(xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete")"));
}

class ReportsOfReceivers : public testing::Test {
 protected:
  using State = Receiver::State;

  // The state that is reported for a poll that was sent at that second.
  std::optional<State> Poll(int second, State state, double ber = 0) {
    return StateIn(reports_.TakeSample({{"p", state, -9, ber}}, At(second)));
  }
  std::optional<State> Tune(int second, const std::vector<std::string>& disturbed) {
    return StateIn(reports_.NoteTuning(std::vector<Tuning>{{"p"}}, disturbed, At(second)));
  }
  static Time At(int second) { return Time() + std::chrono::seconds(second); }
  static std::optional<State> StateIn(const netconf::ReceiverReports::Report& report) {
    return report ? std::optional(report->front().state) : std::nullopt;
  }

  netconf::ReceiverReports reports_{0.01};
};

TEST_F(ReportsOfReceivers, ALossOfSignalFromBeforeATuningIsNotReportedAfterIt) {
  EXPECT_EQ(Poll(0, State::kLocked), State::kLocked);
  EXPECT_EQ(Tune(10, {}), std::nullopt);
  EXPECT_EQ(Poll(9, State::kLossOfSignal), std::nullopt);
  EXPECT_EQ(Poll(11, State::kLossOfSignal), State::kLossOfSignal);
}

TEST_F(ReportsOfReceivers, ARetunedPortIsUnlockedUntilTheDeviceHasHadTimeToRaiseAnAlarm) {
  Poll(0, State::kLocked);
  EXPECT_EQ(Tune(10, {"p"}), State::kLossOfSignal);
  EXPECT_EQ(Poll(12, State::kLocked), std::nullopt);
  EXPECT_EQ(Poll(13, State::kLocked), State::kLocked);
}

TEST_F(ReportsOfReceivers, SignalDegradeHasHysteresisAndReadingsAloneAreReportedSeldom) {
  EXPECT_EQ(Poll(0, State::kLocked, 0.009), State::kLocked);
  EXPECT_EQ(Poll(1, State::kLocked, 0.01), State::kDegraded);
  EXPECT_EQ(Poll(2, State::kLocked, 0.009), std::nullopt);
  EXPECT_EQ(Poll(6, State::kLocked, 0.009), State::kDegraded);
  EXPECT_EQ(Poll(7, State::kLocked, 0.007), State::kLocked);
  EXPECT_EQ(Poll(8, State::kLossOfSignal, 0.5), State::kLossOfSignal);
}

}  // namespace
}  // namespace lightpath
