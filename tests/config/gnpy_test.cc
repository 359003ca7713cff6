#include <fmt/core.h>

#include "config/network_file.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

// Two ROADMs, and lines given as lists of uids in which f1, f2, ... are fibres of 1, 2, ... km.
std::string Topology(const std::vector<std::vector<std::string>>& lines) {
  std::string elements =
      R"({"uid": "roadm A", "type": "Roadm"}, {"uid": "roadm B", "type": "Roadm"},
    {"uid": "trx", "type": "Transceiver"}, {"uid": "amp", "type": "Edfa"})";
  for (int km = 1; km <= 9; ++km) {
    elements += fmt::format(
        R"(, {{"uid": "f{0}", "type": "Fiber", "params": {{"length": {0}000, "length_units": "m"}}}})",
        km);
  }
  std::string connections;
  for (const auto& line : lines) {
    for (size_t i = 1; i < line.size(); ++i) {
      connections += fmt::format(R"({}{{"from_node": "{}", "to_node": "{}"}})",
                                 connections.empty() ? "" : ",", line[i - 1], line[i]);
    }
  }
  return fmt::format(R"({{"elements": [{}], "connections": [{}]}})", elements, connections);
}

TEST(Gnpy, PairsChainsIntoLinksAndWarnsOfWhatIsLeftOver) {
  const NetworkFile file = ParseNetwork(Topology({{"trx", "roadm A", "trx"},
                                                  {"roadm A", "f1", "amp", "f2", "roadm B"},
                                                  {"roadm A", "f7", "roadm B"},
                                                  {"roadm A", "f9", "roadm B"},
                                                  {"roadm B", "f6", "roadm A"},
                                                  {"roadm B", "f4", "roadm A"},
                                                  {"roadm B", "f5"}}))
                               .value();
  ASSERT_EQ(file.spec.links.size(), 2);
  EXPECT_EQ(file.spec.links[0].name, "A-B");
  EXPECT_EQ(file.spec.links[0].length_km, 4);
  EXPECT_EQ(file.spec.links[1].name, "A-B#2");
  EXPECT_EQ(file.spec.links[1].length_km, 7);
  EXPECT_THAT(file.warnings, testing::ElementsAre(testing::HasSubstr("\"f5\" reaches no ROADM"),
                                                  testing::HasSubstr("no line back")));
}

TEST(Gnpy, RefusesWhatItCannotFollow) {
  EXPECT_TRUE(IsInvalid(ParseNetwork(Topology({{"roadm A", "ghost"}})), "\"ghost\""));
  EXPECT_TRUE(
      IsInvalid(ParseNetwork(Topology({{"roadm A", "f1", "f2", "f1"}})), "forks or merges"));
  EXPECT_TRUE(IsInvalid(ParseNetwork(R"({"elements": []})"), "no element of type Roadm"));
}

TEST(Gnpy, ReadsThePublicNetworks) {
  const std::filesystem::path folder = ProjectFile("../shared/data/gnpy");
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << "there is no ../shared";
  const std::vector<std::tuple<std::string, size_t, size_t>> cases = {
      {"example-data/CORONET_CONUS_Topology.json", 75, 99},
      {"example-data/CORONET_Global_Topology.json", 100, 136},
      {"example-data/Sweden_OpenROADMv5_example_network.json", 15, 22},
      {"example-data/meshTopologyExampleV2.json", 5, 6},
      {"example-data/fused_roadm_example_network.json", 2, 1},
      {"tests-data/testTopology_expected.json", 13, 15},
      {"tests-data/GNPy_yang_formatted-testTopology_auto_design_expected.json", 13, 15}};
  for (const auto& [name, nodes, links] : cases) {
    const auto file = ReadNetworkFile(folder / name);
    ASSERT_TRUE(Ok(file));
    EXPECT_EQ(file->spec.nodes.size(), nodes) << name;
    EXPECT_EQ(file->spec.links.size(), links) << name;
  }
}

}  // namespace
}  // namespace lightpath
