// Line systems in our own files, and GNPy's networks with their equipment.
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include "config/gnpy_equipment.h"
#include "config/message.h"
#include "config/network_file.h"
#include "config/network_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using Edits = std::vector<std::pair<std::string, std::string>>;

// A 250 km fibre from A to B, and 20 km back. `edits` apply to the network and the equipment.
absl::StatusOr<NetworkFile> SmallGnpyNetwork(const Edits& edits = {}) {
  const auto edited = [&](const char* name) {
    return absl::StrReplaceAll(ReadFile(ProjectFile("tests/config/gnpy") / name), edits);
  };
  LP_ASSIGN_OR_RETURN(const GnpyEquipment equipment,
                      ParseGnpyEquipment(edited("equipment.json"), {}));
  return ParseNetwork(edited("network.json"), &equipment);
}

// Such as "low 20.0, 80.0 km -17.5": each element with its gain.
std::string Elements(const absl::StatusOr<NetworkFile>& file, size_t direction) {
  if (!file.ok()) return MessageOf(file.status());
  std::vector<std::string> words;
  for (const quality::Element& element : file->spec.links[0].optics.lines[direction].elements) {
    if (const auto* fibre = std::get_if<quality::Fibre>(&element.part))
      words.push_back(fmt::format("{:.1f} km {:.1f}", fibre->length_km, -fibre->loss_db()));
    if (const auto* amplifier = std::get_if<quality::Amplifier>(&element.part))
      words.push_back(fmt::format("{} {:.1f}", amplifier->type, amplifier->gain_db));
  }
  return absl::StrJoin(words, ", ");
}

TEST(AutoDesign, SplitsPadsAndAmplifies) {
  // Spans of 17.7 dB get 0.3 x (17.7 - 20) = -0.7 dB of power, which is rounded to -0.5.
  EXPECT_EQ(Elements(SmallGnpyNetwork(), 0),
            "high 19.5, 83.3 km -17.7, low 17.7, 83.3 km -17.7, low 17.7, 83.3 km -17.7, low 18.2");
  // A span of 5 dB is padded to 10, and its power is at the lower end of the range.
  EXPECT_EQ(Elements(SmallGnpyNetwork(), 1), "high 18.0, 20.0 km -10.0, low 12.0");
}

TEST(AutoDesign, AddsTheEndOfLifeLoss) {
  EXPECT_THAT(Elements(SmallGnpyNetwork({{"\"EOL\": 0", "\"EOL\": 1"}}), 0),
              testing::HasSubstr("83.3 km -18.7"));
}

TEST(AutoDesign, TakesTheQuietestAmplifierThatHasTheGain) {
  const Edits unrestricted = {{R"(["high"])", "[]"}};
  EXPECT_THAT(Elements(SmallGnpyNetwork(unrestricted), 1), testing::StartsWith("low 18.0"));
  const Edits lossy = {{R"("length": 20,)", R"("length": 140,)"}};
  EXPECT_EQ(Elements(SmallGnpyNetwork(lossy), 1), "high 22.5, 140.0 km -29.0, high 26.5");
}

TEST(GnpyEquipment, GivesTheModesAndSurvivesConversion) {
  const auto network = Built(SmallGnpyNetwork().value().spec);
  EXPECT_TRUE(network->grid().flexible);
  EXPECT_EQ(network->grid().BandOf({0, static_cast<uint16_t>(network->grid().channels)}),
            (Band{191'300'000, 195'300'000}));
  ASSERT_EQ(network->modes().size(), 2);
  EXPECT_EQ(network->modes()[1].name, "coherent/200G");
  const auto converted = Built(ParseNetwork(ToJson(MessageOf(*network))).value().spec);
  EXPECT_EQ(converted->modes(), network->modes());
  for (const ArcId arc : {ArcId(0), ArcId(1)}) {
    const auto gsnr = [&](const Network& each) {
      return each.quality()->Judge(quality::ModeId(1), Path{arc}).gsnr_db;
    };
    EXPECT_GT(gsnr(*network), 20);
    EXPECT_NEAR(gsnr(*converted), gsnr(*network), 1e-9);
  }
}

TEST(GnpyEquipment, WhatIsNotModelledIsRefusedByNameWhereItIsUsed) {
  const auto with = [](const std::string& anchor, const std::string& before) {
    return SmallGnpyNetwork({{anchor, before + ", " + anchor}});
  };
  for (const std::string key : {"gamma", "dispersion_slope", "ref_wavelength", "lumped_losses"})
    EXPECT_TRUE(IsInvalid(with(R"("length": 20)", '"' + key + "\": 1"), key));
  EXPECT_TRUE(IsInvalid(with(R"("EOL")", R"("power_slope": 0.5)"), "power_slope"));
  EXPECT_TRUE(IsInvalid(with(R"("add_drop_osnr")", R"("roadm-path-impairments": [{"a": 1}])"),
                        "roadm-path-impairments"));
  EXPECT_TRUE(IsInvalid(SmallGnpyNetwork({{R"("type": "Fiber")", R"("type": "RamanFiber")"}}),
                        "RamanFiber"));
  EXPECT_TRUE(IsInvalid(SmallGnpyNetwork({{R"(["high"])", R"(["two-band"])"}}), "multi_band"));
  EXPECT_TRUE(IsInvalid(SmallGnpyNetwork({{R"(["high"])", R"(["ghost"])"}}), "\"ghost\""));
  EXPECT_TRUE(IsInvalid(SmallGnpyNetwork({{R"("OSNR": 12,)", ""}}), "OSNR"));
  EXPECT_TRUE(IsInvalid(ParseGnpyEquipment("{}", {}), "not GNPy's equipment"));
}

TEST(LineSystemFile, IsWrittenAsItWasRead) {
  const NetworkSpec spec =
      ReadNetworkFile(ProjectFile("config/examples/continental-mesh.yaml")).value().spec;
  const auto network = Built(ParseNetwork(ToJson(MessageOf(*Built(spec)))).value().spec);
  EXPECT_EQ(network->line_system(), spec.line_system);
  EXPECT_EQ(network->modes(), spec.modes);
  const Link& alps = network->link(network->FindLink("Zurich-Milan"));
  EXPECT_EQ(alps.optics, spec.links.back().optics);
  EXPECT_EQ(alps.length_km, 74 + 131 + 78);
}

TEST(LineSystemFile, WarnsOfLinksAndTransmittersThatTheModelCannotVouchFor) {
  const NetworkFile file = ParseNetwork(R"(
line_system: {transmit_power_dbm: -5}
nodes: [{name: A}, {name: B}]
links: [{name: known, a: A, b: B, length_km: 9}, {name: unknown, a: A, b: B}]
transponders:
  - {name: strong, node: A, ports: [{name: p, add_drop_port: c, power_dbm: -5}]}
  - {name: weak, node: B, ports: [{name: p, add_drop_port: c, power_dbm: -6}]}
)")
                               .value();
  EXPECT_THAT(file.warnings, testing::ElementsAre(testing::HasSubstr("link \"unknown\","),
                                                  testing::HasSubstr("\"weak\" sends less")));
}

TEST(LineSystemFile, NamesEachMistake) {
  const auto with = [](const std::string& top, const std::string& link = "") {
    return ParseNetwork("nodes: [{name: A}, {name: B}]\nlinks: [{name: AB, a: A, b: B" + link +
                        "}]\n" + top);
  };
  const auto with_mode = [&](const std::string& more) {
    return with("modes: [{name: m, rate_gbps: 100, width_ghz: 50, " + more + "}]");
  };
  EXPECT_TRUE(Ok(with_mode("baud_gbd: 32, required_osnr_db: 12")));
  EXPECT_TRUE(IsInvalid(with_mode("required_osnr_db: 12"), "baud_gbd"));
  EXPECT_TRUE(IsInvalid(with_mode("baud_gbd: 32"), "required_osnr_db"));
  EXPECT_TRUE(IsInvalid(with_mode("baud_gbd: 64, required_osnr_db: 12"), "baud_gbd is 64"));
  EXPECT_TRUE(
      IsInvalid(with_mode("baud_gbd: 32, required_osnr_db: 12, pmd_penalties: [{at: 5}, {at: 4}]"),
                "must rise"));
  EXPECT_TRUE(IsInvalid(with("line_system: {max_span_km: 0}"), "max_span_km is 0"));
  EXPECT_TRUE(IsInvalid(with("line_system: {fibre_types: [{name: f}, {name: f}]}"), "two fibre"));
  EXPECT_TRUE(IsInvalid(with("", ", spans: [{length_km: 50, fibre: f}]"), "no fibre type named"));
  EXPECT_TRUE(IsInvalid(with("", ", spans: [{loss_db: 9}]"), "span 1: length_km is 0"));
  EXPECT_TRUE(IsInvalid(with("", ", a_to_b: {elements: [{loss_db: 1}]}"), "b_to_a"));
}

}  // namespace
}  // namespace lightpath
