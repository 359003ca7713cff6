#include "hal/emulator/plant.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using State = Receiver::State;

// A triangle whose node B has a regenerator. Each transponder "X-t" has the port "line".
class PlantWithTransponders : public testing::Test {
 protected:
  static NetworkSpec Spec() {
    NetworkSpec spec = WithModes(Sketch("AB BC AC", 16));
    spec.nodes[1].regenerators.count = 1;
    spec.transponders = {{"A-t", "A", {}, {{"line", "c"}, {"spare", "d"}}},
                         {"C-t", "C", {}, {{"line", "c"}}},
                         {"B-t", "B", {}, {{"a", "regenerator-1a"}, {"b", "regenerator-1b"}}}};
    return spec;
  }

  Band BandAt(uint16_t channel) const { return plant_.network().grid().BandOf({channel, 4}); }
  Tuning On(uint16_t channel, const std::string& port = "line", size_t mode = 0) const {
    const Band band = BandAt(channel);
    return {port, true, (band.lower_mhz + band.upper_mhz) / 2, plant_.network().modes()[mode].name};
  }
  void Tune(const std::string& transponder, const Tuning& tuning) {
    ASSERT_TRUE(Ok(plant_.Tune(transponder, {tuning})));
  }
  void Join(const std::string& node, const std::string& in, const std::string& out, Band band) {
    ASSERT_TRUE(Ok(plant_.Apply(node, {{in + out}, {{in + out, in, out, band}}})));
  }
  void LightDirectRoute() {
    Join("A", "c", "AC", BandAt(0));
    Join("C", "AC", "c", BandAt(0));
    Tune("A-t", On(0));
    Tune("C-t", On(0));
  }
  Receiver AtC() const { return plant_.Receivers("C-t").value().at(0); }

  EmulatedPlant plant_{Built(Spec())};
};

TEST_F(PlantWithTransponders, LocksOnlyIfBothEndsAreTunedToTheCrossConnects) {
  LightDirectRoute();
  EXPECT_EQ(AtC().state, State::kLocked);
  EXPECT_EQ(plant_.Trace("A", "c")->at(0).receiver, AtC());
  EXPECT_EQ(plant_.Receivers("A-t")->at(0).state, State::kLossOfSignal);
  for (const std::string end : {"A-t", "C-t"}) {
    for (const Tuning& wrong : {Tuning{"line"}, On(1), On(8), On(0, "line", 1)}) {
      Tune(end, wrong);
      EXPECT_EQ(AtC().state, State::kLossOfSignal);
      EXPECT_EQ(plant_.Trace("A", "c")->at(0).receiver, AtC());
      EXPECT_EQ(plant_.Trace("A", "c")->at(0).fate, Beam::Fate::kReceived);
    }
    Tune(end, On(0));
  }
  Tune("A-t", On(1));
  Tune("C-t", On(1));
  EXPECT_EQ(AtC().state, State::kLossOfSignal) << "alike, but off the centre of the filters";
}

TEST_F(PlantWithTransponders, NeedsFiltersAsWideAsTheSignal) {
  LightDirectRoute();
  const Band band = BandAt(0);
  Join("C", "AC", "c", {band.lower_mhz + 1, band.upper_mhz - 1});
  EXPECT_EQ(AtC().state, State::kLossOfSignal);
  Join("C", "AC", "c", kAllSpectrum);
  EXPECT_EQ(AtC().state, State::kLocked);
  ASSERT_TRUE(Ok(plant_.Apply("C", {{"ACc"}})));
  EXPECT_EQ(AtC().state, State::kLossOfSignal);
}

TEST_F(PlantWithTransponders, TakesASenderWithoutATransponderAsTuned) {
  Join("B", "anything", "BC", BandAt(4));
  Join("C", "BC", "c", BandAt(4));
  Tune("C-t", On(4));
  EXPECT_EQ(AtC().state, State::kLocked);
}

TEST_F(PlantWithTransponders, SeesFaultsWithoutAlarmsAndSelectsTheBetterLeg) {
  LightDirectRoute();
  const Receiver sound = AtC();
  ASSERT_TRUE(Ok(plant_.Impair({"AC"}, SignalFault::kDegrade)));
  EXPECT_EQ(AtC().state, State::kDegraded);
  EXPECT_GT(AtC().pre_fec_ber, sound.pre_fec_ber);
  EXPECT_LT(AtC().power_dbm, sound.power_dbm);

  Join("A", "c", "AB", BandAt(0));
  Join("B", "AB", "BC", BandAt(0));
  Join("C", "BC", "c", BandAt(0));
  EXPECT_EQ(AtC().state, State::kLocked);
  ASSERT_TRUE(Ok(plant_.SetCut({"AB"}, true)));
  EXPECT_EQ(AtC().state, State::kDegraded);
  ASSERT_TRUE(Ok(plant_.Impair({"AC"}, SignalFault::kFail)));
  EXPECT_EQ(AtC().state, State::kLossOfSignal);
  EXPECT_THAT(plant_.DarkPorts("C").value(), testing::IsEmpty());
  EXPECT_TRUE(IsInvalid(plant_.Impair({"AC", "CD"}, SignalFault::kNone), "\"CD\""));
  EXPECT_EQ(AtC().state, State::kLossOfSignal);
  ASSERT_TRUE(Ok(plant_.Impair({"AC"}, SignalFault::kNone)));
  EXPECT_EQ(AtC(), sound);
}

TEST_F(PlantWithTransponders, NeedsEachSideOfARegeneratorTunedToItsOwnSection) {
  Join("A", "c", "AB", BandAt(0));
  Join("B", "AB", "regenerator-1a", BandAt(0));
  Join("B", "regenerator-1b", "BC", BandAt(8));
  Join("C", "BC", "c", BandAt(8));
  Tune("A-t", On(0));
  Tune("C-t", On(8));
  for (const uint16_t a : {0, 8}) {
    for (const uint16_t b : {0, 8}) {
      ASSERT_TRUE(Ok(plant_.Tune("B-t", {On(a, "a"), On(b, "b")})));
      EXPECT_EQ(AtC().state == State::kLocked, a == 0 && b == 8);
      EXPECT_EQ(plant_.Receivers("B-t")->at(0).state == State::kLocked, a == 0);
    }
  }
}

TEST_F(PlantWithTransponders, TunesAllOrNothingAndKeepsThePower) {
  Tuning first = On(0);
  first.power_dbm = -3;
  Tune("A-t", first);
  for (const Tuning& wrong : {On(0, "absent"), Tuning{"spare", true, first.centre_mhz, "absent"}}) {
    EXPECT_TRUE(IsInvalid(plant_.Tune("A-t", {On(4), wrong}), "\"absent\""));
    EXPECT_THAT(plant_.ReadTunings("A-t").value(), testing::ElementsAre(first));
  }
  EXPECT_TRUE(IsInvalid(plant_.Tune("A", {}), "no transponder"));
  Tune("A-t", On(0));
  EXPECT_THAT(plant_.ReadTunings("A-t").value(), testing::ElementsAre(first));
  ASSERT_TRUE(Ok(plant_.WipeTransponder("A-t")));
  EXPECT_THAT(plant_.ReadTunings("A-t").value(), testing::IsEmpty());
}

TEST_F(PlantWithTransponders, KeepsTuningsByNameWhenTheNetworkIsRevised) {
  LightDirectRoute();
  NetworkSpec spec = Spec();
  std::ranges::reverse(spec.transponders[0].ports);
  std::ranges::reverse(spec.transponders);
  plant_.SetNetwork(Built(spec));
  EXPECT_THAT(plant_.ReadTunings("A-t").value(), testing::ElementsAre(On(0)));
  EXPECT_EQ(AtC().state, State::kLocked);
}

}  // namespace
}  // namespace lightpath
