// The model's formulas, on cases that are small enough to work out with a calculator.
#include <cmath>

#include "control/quality/amplifier.h"
#include "control/quality/fibre.h"
#include "control/quality/propagation.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath::quality {
namespace {

double Db(double ratio) { return 10 * std::log10(ratio); }

// Carriers of 32 GBd, 50 GHz apart. The second is at 193.4 THz.
constexpr Comb kThree{{193'300'000, 193'450'000}};
constexpr Carriers kMiddle{2, 2};

TEST(Comb, HasNoCarrierAtItsLowerEndAndDropsThoseWhoseSlotLeavesTheBand) {
  EXPECT_EQ(kThree.all(), (Carriers{1, 3}));
  EXPECT_EQ(kThree.CentreHz(2), 193.4e12);
  EXPECT_EQ(kThree.Within({193'325'000, 193'475'000}), (Carriers{1, 3}));
  EXPECT_EQ(kThree.Within({193'325'001, 193'474'999}), kMiddle);
  EXPECT_DOUBLE_EQ(kThree.PowerMw({PowerTarget::Unit::kDbm, -20}), 0.01);
  EXPECT_DOUBLE_EQ(kThree.PowerMw({PowerTarget::Unit::kMwPerGbd, 0.001}), 0.032);
  EXPECT_DOUBLE_EQ(kThree.PowerMw({PowerTarget::Unit::kMwPerGhzOfSlot, 0.001}), 0.05);
}

// 100 km of standard fibre: alpha = 4.605e-5 /m, Leff = 21,498 m, beta = 2.130e-26 s²/m and
// gamma = 1.2696e-3 /W/m. So gamma² alpha Leff² / (4 pi beta R²) = 125.16 /W², and q R / 2 = 2.337.
TEST(Fibre, TurnsSignalIntoInterferenceByTheSquareOfThePower) {
  const auto interference = [](Carriers carriers, double mw, double connector_db = 0) {
    Light light(carriers.size(), mw);
    FibreModel(kThree, carriers).Pass({.length_km = 100, .input_loss_db = connector_db}, light);
    const size_t middle = light.size() / 2;
    EXPECT_NEAR(Db(light.power_mw[middle] / mw), -20 - connector_db, 1e-9);
    EXPECT_EQ(light.ase_share[middle], 0);
    return 1 - light.signal_share[middle];
  };
  // Alone: 16/27 x 2 asinh(2.337) = 1.8786.
  EXPECT_NEAR(interference(kMiddle, 1), 125.16 * 1.8786e-6, 1e-8);
  // Each neighbour adds 32/27 x (asinh(9.641) - asinh(4.967)) = 0.7775.
  EXPECT_NEAR(interference({1, 3}, 1), 125.16 * (1.8786 + 2 * 0.7775) * 1e-6, 2e-8);
  EXPECT_NEAR(interference(kMiddle, 2) / interference(kMiddle, 1), 4, 1e-5);
  EXPECT_NEAR(interference(kMiddle, 10, 10) / interference(kMiddle, 1), 1, 1e-5);
}

// h f x 12.5 GHz is -57.954 dBm at 193.4 THz, so the OSNR is 57.954 + input - NF.
TEST(Amplifier, AddsItsNoiseBeforeItsGain) {
  const AmplifierType type{.first = {.noise_figure_db = 5}};
  Light light(1, 0.01);
  AmplifierModel(type, kThree, kMiddle).Pass({.gain_db = 21, .output_loss_db = 1}, light);
  EXPECT_NEAR(Db(light.signal_share[0] / light.ase_share[0] * 32 / 12.5), 57.954 - 20 - 5, 1e-3);
  EXPECT_NEAR(light.power_mw[0] * light.signal_share[0], 1, 1e-9);
}

TEST(Amplifier, SaturatesAtItsHighestPower) {
  const AmplifierType type{.first = {.model = NoiseModel::kNoiseless}, .max_power_dbm = 10};
  Light light(3, 1);
  AmplifierModel(type, kThree, {1, 3}).Pass({.gain_db = 20}, light);
  EXPECT_THAT(light.power_mw, testing::Each(testing::DoubleNear(10.0 / 3, 1e-9)));
}

TEST(Amplifier, TiltsItsGainAndKeepsTheTotal) {
  const AmplifierType type{.first = {.model = NoiseModel::kNoiseless},
                           .band = Band{193'300'000, 193'500'000}};
  Light light(3, 0.01);
  AmplifierModel(type, kThree, {1, 3}).Pass({.gain_db = 20, .tilt_db = 2}, light);
  // The outer carriers are half the band apart.
  EXPECT_NEAR(Db(light.power_mw[0] / light.power_mw[2]), 1, 1e-3);
  EXPECT_NEAR(light.power_mw[0] + light.power_mw[1] + light.power_mw[2], 3, 1e-3);
}

TEST(Amplifier, HasTheNoiseFigureOfItsModel) {
  const AmplifierType variable{.first = {NoiseModel::kVariableGain, 15, 26, 6, 10}};
  EXPECT_NEAR(NoiseFigureDb(variable, 26, 0), 6, 1e-9);
  EXPECT_NEAR(NoiseFigureDb(variable, 15, 0), 10, 1e-9);
  // The second stage has (10 - 3.981) / (0.3981 - 0.0025) = 15.21, behind 20 - 6 dB of gain.
  EXPECT_NEAR(NoiseFigureDb(variable, 20, 0), Db(3.981 + 15.21 * (0.03981 - 0.00251)), 1e-3);
  // Its input is attenuated by 3 dB.
  EXPECT_NEAR(NoiseFigureDb(variable, 12, 0), 13, 1e-9);

  const auto with = [](NoiseModel model, std::vector<double> coefficients) {
    return AmplifierType{.first = {model, 0, 25, 0, 0, std::move(coefficients)}};
  };
  // 0.1 x 16 + 0.5 x 4 + 5, at 4 dB below the highest gain.
  EXPECT_NEAR(NoiseFigureDb(with(NoiseModel::kPolynomial, {0.1, -0.5, 5}), 21, 0), 8.6, 1e-9);
  // An OSNR of 32 dB at -20 dBm.
  EXPECT_NEAR(NoiseFigureDb(with(NoiseModel::kOpenRoadm, {0.5, 42}), 20, -20), 6, 1e-9);
  EXPECT_NEAR(NoiseFigureDb(with(NoiseModel::kOpenRoadmPreamp, {}), 20, -18), 58 - 18 - 29, 1e-9);
  EXPECT_NEAR(NoiseFigureDb(with(NoiseModel::kOpenRoadmPreamp, {}), 20, -5), 58 - 5 - 33, 1e-9);

  // Friis's formula: 3.162 + 6.310 / 10.
  const AmplifierType dual{.first = {NoiseModel::kFixed, 10, 10, 5},
                           .second = GainStage{NoiseModel::kFixed, 0, 20, 8}};
  EXPECT_NEAR(NoiseFigureDb(dual, 25, 0), Db(3.162 + 0.631), 1e-3);
}

TEST(Roadm, OnlyAttenuates) {
  const LineSystem system;
  Light light(3, 0.1);
  light.power_mw[2] = 0.001;
  Propagation(system, kThree, {1, 3}).Equalise({PowerTarget::Unit::kDbm, -20}, light);
  EXPECT_THAT(light.power_mw, testing::Pointwise(testing::DoubleEq(), {0.01, 0.01, 0.001}));
}

TEST(Penalty, IsInterpolatedAndInfiniteOutsideItsTable) {
  const PenaltyTable table{{{10, 1}, {30, 2}}};
  EXPECT_DOUBLE_EQ(table.At(5), 0.5);
  EXPECT_DOUBLE_EQ(table.At(25), 1.75);
  EXPECT_EQ(table.At(30.01), kInfinity);
  EXPECT_EQ(table.At(-1), kInfinity);
  EXPECT_EQ(PenaltyTable().At(1e9), 0);
}

// One carrier leaves a ROADM at -20 dBm. A booster, 100 km and a preamplifier each change it by
// 20 dB.
TEST(Estimator, AddsUpOneSpan) {
  NetworkSpec spec = Sketch("AB:100", 96);
  spec.line_system = {.roadm = {.pmd_ps = 0.3, .pdl_db = 0.5},
                      .amplifier_types = {{.first = {.noise_figure_db = 5}}},
                      .connector_loss_db = 0};
  spec.modes = {{"m", 100, 50'000, 0,
                 Transceiver{.baud_gbd = 32,
                             .required_osnr_db = 20,
                             .range = Band{193'350'000, 193'400'000},
                             .dispersion = {{{3340, 1}}}}}};
  const auto network = Built(spec);
  const Report report = network->quality()->Explain(ModeId(0), Path{ArcId(0)});
  // In 0.1 nm: two amplifiers, the fibre, the transmitter, and the add and the drop.
  const double noise = 2 * 5.0655e-4 + 2.357e-4 * 12.5 / 32 + 1e-4 + 1.585e-4;
  EXPECT_NEAR(report.verdict.gsnr_db, -Db(noise), 0.005);
  EXPECT_DOUBLE_EQ(report.distortion.dispersion_ps_nm, 1670);
  EXPECT_DOUBLE_EQ(report.distortion.pmd_ps_squared, 0.04 * 0.04 * 100 + 2 * 0.3 * 0.3);
  EXPECT_DOUBLE_EQ(report.distortion.pdl_db_squared, 2 * 0.5 * 0.5);
  EXPECT_NEAR(report.verdict.margin_db, 28.65 - 0.5 - 20 - 2, 1e-9);
}

// Amplifiers have bands, ripple and tilt, and ROADMs have targets that some lines fall short of.
NetworkSpec UnevenChain(Dice& dice) {
  NetworkSpec spec = Sketch("AB:150 BC:90 CD:240 DE:60", 24);
  LineSystem& system = spec.line_system.emplace();
  for (const uint64_t lower_mhz : {191'000'000, 191'600'000}) {
    system.amplifier_types.push_back({.name = std::to_string(lower_mhz),
                                      .max_power_dbm = 12,
                                      .band = Band{lower_mhz, lower_mhz + 1'200'000},
                                      .gain_ripple_db = {0.3, -0.2, 0.1},
                                      .noise_ripple_db = {-0.4, 0.5}});
  }
  for (Node& node : spec.nodes)
    node.roadm = {{PowerTarget::Unit::kDbm, dice.Percent(15) ? 0.0 : -20.0}};
  for (Link& link : spec.links) {
    for (const Direction direction : {Direction::kAToB, Direction::kBToA}) {
      Line line = LineOf(system, {}, link.length_km, {}, direction).value();
      line.target.reset();
      auto& last = std::get<Amplifier>(line.elements.back().part);
      last.type = dice.Pick(system.amplifier_types).name;
      last.tilt_db = dice.Percent(50) && last.type != "EDFA" ? 1 : 0;
      last.gain_db -= static_cast<double>(dice.Below(4));
      link.optics.lines.push_back(std::move(line));
    }
  }
  spec.modes = {{"m", 100, 50'000, 0, Transceiver{32, 15}}};
  return spec;
}

TEST(Estimator, ItsTablesGiveWhatFollowingEachElementGives) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    Dice dice(seed);
    const auto network = Built(UnevenChain(dice));
    const Estimator& estimator = *network->quality();
    for (size_t first = 0; first < 4; ++first) {
      Path path;
      for (size_t link = first; link < 4; ++link) {
        path.push_back(ForwardArc(LinkId(link)));
        const double followed = estimator.Explain(ModeId(0), path).verdict.gsnr_db;
        ASSERT_TRUE(std::isfinite(followed));
        EXPECT_NEAR(estimator.Judge(ModeId(0), path).gsnr_db, followed, 1e-3) << seed;
      }
    }
  }
}

}  // namespace
}  // namespace lightpath::quality
