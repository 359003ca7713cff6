// Grids, modes and equipment in network files, and node-link JSON.
#include "config/message.h"
#include "config/network_file.h"
#include "config/network_message.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

TEST(OpticalFile, IsWrittenAsItWasRead) {
  const auto network =
      Built(ReadNetworkFile(ProjectFile("config/examples/flexible-core.yaml")).value().spec);
  EXPECT_EQ(std::pair(network->grid().channels, network->grid().step_mhz),
            std::pair(768, uint64_t{6'250}));
  EXPECT_TRUE(network->has_relays());
  const std::string json = ToJson(MessageOf(*network));
  for (const char* key : {"usable", "range_ghz", "reach_km", "regenerators", "\"ports\""})
    EXPECT_THAT(json, testing::HasSubstr(key));
  EXPECT_EQ(ToJson(MessageOf(*Built(ParseNetwork(json).value().spec))), json);
}

TEST(OpticalFile, NamesEachMistake) {
  const auto with = [](const std::string& top, const std::string& node = "") {
    return ParseNetwork("nodes: [{name: A" + node +
                        "}, {name: B}]\nlinks: [{name: AB, a: A, b: B}]\n" + top);
  };
  EXPECT_TRUE(IsInvalid(with("grid: {spacing_ghz: 0}"), "100, 50 or 25"));
  EXPECT_TRUE(IsInvalid(with("grid: {flexible: true, lower_thz: 191.33}"), "multiple of 6.25"));
  EXPECT_TRUE(
      IsInvalid(with("modes: [{name: m, rate_gbps: 400, width_ghz: 75}]"), "wider than a channel"));
  EXPECT_TRUE(IsInvalid(with("modes: [{name: m, width_ghz: 50}]"), "rate_gbps"));
  EXPECT_TRUE(IsInvalid(with("", ", converters: {count: 1, range_ghz: 10}"),
                        "less than the grid's spacing"));
  EXPECT_TRUE(IsInvalid(with("", ", regenerators: {count: 5000}"), "the limit is 1024"));
  EXPECT_TRUE(IsInvalid(with("", ", regenerators: {count: 1}, add_drop_ports: [regenerator-1a]"),
                        "port of a regenerator"));
  EXPECT_TRUE(
      IsInvalid(with("", ", add_drop_groups: [{name: g, ports: [p]}, {name: h, ports: [p]}]"),
                "listed twice"));
  EXPECT_TRUE(
      IsInvalid(with("", ", add_drop_groups: [{name: g, ports: [AB]}]"), "both a line port"));
}

TEST(NodeLink, PairsTheArcsOfADirectedGraph) {
  const NetworkFile file =
      ParseNetwork(R"({"directed": true, "nodes": [{"id": 1}, {"id": 2}, {"id": "x"}],
      "links": [{"source": 1, "target": 2, "distance": 5}, {"source": 2, "target": 1, "distance": 7},
                {"source": 2, "target": "x", "distance": 1}]})")
          .value();
  EXPECT_TRUE(file.one_way);
  ASSERT_EQ(file.spec.links.size(), 2);
  EXPECT_EQ(std::pair(file.spec.links[0].name, file.spec.links[0].length_km),
            std::pair(std::string("1-2"), 7.0));
  EXPECT_EQ(file.warnings.size(), 2);
}

TEST(NodeLink, KeepsParallelEdgesAndNamesMistakes) {
  const auto with = [](const std::string& edges) {
    return ParseNetwork(R"({"directed": false, "nodes": [{"id": 0}, {"id": 1}], "edges": [)" +
                        edges + "]}");
  };
  const NetworkFile file =
      with(R"({"source": 0, "target": 1}, {"source": 0, "target": 1})").value();
  EXPECT_FALSE(file.one_way);
  EXPECT_EQ(file.spec.links.at(1).name, "0-1#2");
  EXPECT_TRUE(IsInvalid(with(R"({"source": 0, "target": 2})"), "no node has the id \"2\""));
  EXPECT_TRUE(IsInvalid(with(R"({"source": 0})"), "target is missing"));
  EXPECT_TRUE(IsInvalid(with(R"({"source": 0, "target": 1, "distance": "far"})"), "not a number"));
}

}  // namespace
}  // namespace lightpath
