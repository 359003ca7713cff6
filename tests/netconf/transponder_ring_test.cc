// lightpathd against a ring of three OpenROADMs, with an OpenROADM transponder at A and an
// OpenConfig one at B. The lab's receivers follow the light through what the five servers hold.
#include <deque>

#include <gmock/gmock.h>

#include "hal/conformance/blocking_transponder.h"
#include "hal/drivers/drivers.h"
#include "plugin/programs/client/served_process.h"
#include "tests/netconf/transponder_stand_in.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

class TransponderRing : public NetconfTest {
 protected:
  using Model = TransponderStandIn::Model;

  void SetUp() override {
    NetconfTest::SetUp();
    if (IsSkipped()) return;
    roadms_.emplace_back(StandIn::Options{.sample = "ROADMA"});
    roadms_.emplace_back(StandIn::Options{.models = "openroadm-2.2.1", .sample = "ROADMB"});
    roadms_.emplace_back(StandIn::Options{.sample = "ROADMC"});
    ends_.emplace_back(Model::kOpenRoadm7);
    ends_.emplace_back(Model::kOpenConfig);

    spec_ = Sketch("AB BC CA", 2);
    spec_.modes = {{"100G", 100, 50'000}, {"200G", 200, 50'000}};
    // The two ways round have no channel in common, so a switch-over must retune.
    spec_.links[0].reserved = {{1}};
    spec_.links[1].reserved = {{0}};
    for (size_t i = 0; i < roadms_.size(); ++i) {
      spec_.nodes[i].device = roadms_[i].access();
      spec_.nodes[i].device.power = {.line_dbm = 0, .settle = Duration()};
      spec_.links[i].a_port = "DEG1";
      spec_.links[i].b_port = "DEG2";
      cabling_.Join(roadms_[i], "DEG1", roadms_[(i + 1) % 3], "DEG2");
      at_first_.push_back(roadms_[i].Config());
    }
    for (size_t i = 0; i < ends_.size(); ++i) {
      spec_.transponders.push_back(ends_[i].Spec("t" + spec_.nodes[i].name, spec_.nodes[i].name));
      spec_.transponders[i].ports.resize(1);
      cabling_.Join(ends_[i], ends_[i].Port(1), roadms_[i], "SRG1-PP1");
    }
    WriteNetwork(scratch_ / "network.json", spec_);
    for (const TransponderSpec& end : spec_.transponders) {
      ASSERT_TRUE(Ok(onlookers_.emplace_back(BlockingTransponder::Begin(*driver_, end).value())
                         .AwaitFirstContact()));
    }
  }

  void TearDown() override {
    if (daemon_) {
      EXPECT_EQ(daemon_->Stop(), 0);
    }
    if (HasFailure()) std::cerr << ReadFile(scratch_ / "log");
  }

  void StartDaemon() {
    daemon_.reset();
    daemon_ = programs::ServedProcess::Start("lightpathd",
                                             {"--network", scratch_ / "network.json", "--state-dir",
                                              scratch_ / "state", "--wait-to-restore", "0s"},
                                             scratch_ / "log")
                  .value();
    ASSERT_TRUE(Ok(daemon_->client.WaitUntilServing()));
  }

  Ran Ctl(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"--server", daemon_->address.ToString()});
    return RunProgram("lightpathctl", arguments);
  }

  // Cuts or mends the fibre from A to B, and has B raise or clear its alarm.
  void CutAb(bool cut) {
    cabling_.Lay(roadms_[0], "DEG1", roadms_[1], "DEG2");
    if (cut) cabling_.Cut(roadms_[1], "DEG2");
    roadms_[1].TearDown("DEG2", cut);
  }

  void ExpectAllValid() {
    for (StandIn& roadm : roadms_) EXPECT_TRUE(roadm.IsValid());
    for (TransponderStandIn& end : ends_) EXPECT_TRUE(end.FitsModels());
  }

  // Waits until both lasers are on that channel, both receivers are locked, and the daemon agrees.
  void ExpectTrafficOn(uint16_t channel, const std::string& state = "  up\n") {
    const Band band = spec_.grid.BandOf({channel});
    const uint64_t centre_mhz = (band.lower_mhz + band.upper_mhz) / 2;
    for (size_t i = 0; i < ends_.size(); ++i) {
      const std::vector<Tuning> wanted = {{ends_[i].Port(1), true, centre_mhz, "200G", -1.5}};
      EXPECT_TRUE(Eventually([&] { return onlookers_[i].Read().value() == wanted; }));
    }
    EXPECT_TRUE(Eventually([&] { return Says(Ctl({"get", "p"}), 0, state); })) << Ctl({"get", "p"});
    for (size_t i = 0; i < ends_.size(); ++i) {
      // A new connection reports the receiver as it is now.
      onlookers_[i] = BlockingTransponder::Begin(*driver_, spec_.transponders[i]).value();
      EXPECT_EQ(onlookers_[i].AwaitFirstContact().value().StateOf(ends_[i].Port(1)),
                Receiver::State::kLocked);
    }
    ExpectAllValid();
  }

  ScratchFolder scratch_;
  NetworkSpec spec_;
  std::deque<StandIn> roadms_;
  std::deque<TransponderStandIn> ends_;
  Cabling cabling_;
  std::vector<std::string> at_first_;
  const std::unique_ptr<Driver> driver_ = NewDriverByScheme(std::chrono::seconds(60));
  std::vector<BlockingTransponder> onlookers_;  // They only read.
  std::optional<programs::ServedProcess> daemon_;
};

TEST_F(TransponderRing, ALightpathIsProvisionedRetunedOnASwitchOverRevertedAndDeleted) {
  StartDaemon();
  ASSERT_TRUE(Says(Ctl({"create", "p", "A", "B", "--rate-gbps", "200"}), 0, "SRG1-PP1"));
  ExpectTrafficOn(0);

  for (const TransponderStandIn& end : ends_) end.TakeEdits();
  StartDaemon();
  ExpectTrafficOn(0);
  for (const TransponderStandIn& end : ends_) EXPECT_THAT(end.TakeEdits(), testing::IsEmpty());

  CutAb(true);
  ExpectTrafficOn(1, "  up on backup");
  CutAb(false);
  ExpectTrafficOn(0);

  EXPECT_EQ(Ctl({"delete", "p"}).code, 0);
  for (BlockingTransponder& onlooker : onlookers_) {
    EXPECT_TRUE(Eventually([&] { return onlooker.Read().value().empty(); }));
  }
  for (size_t i = 0; i < roadms_.size(); ++i) {
    EXPECT_TRUE(Eventually([&] { return roadms_[i].Config() == at_first_[i]; }));
  }
  ExpectAllValid();
}

}  // namespace
}  // namespace lightpath
