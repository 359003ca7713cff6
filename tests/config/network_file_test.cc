#include "config/network_file.h"

#include <fmt/core.h>

#include "config/message.h"
#include "config/network_message.h"
#include "config/text_file.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

std::string Canonical(const std::string& text) {
  return ToJson(MessageOf(*Built(ParseNetwork(text).value().spec)));
}

TEST(NetworkFile, TheExamplesSurviveARoundTripThroughJson) {
  for (const char* name : {"metro-ring", "national-mesh"}) {
    const std::string json =
        Canonical(ReadFile(ProjectFile(fmt::format("config/examples/{}.yaml", name))));
    EXPECT_THAT(json, testing::HasSubstr("\"reserved\": [\n"));
    EXPECT_EQ(Canonical(json), json);
  }
}

TEST(NetworkFile, ReadsEveryField) {
  const NetworkSpec spec = ParseNetwork(R"(
grid: {channels: 8, reserved: [{first: 7}]}
nodes:
  - &first {name: A, device: {address: "grpc://h:1", timeout: 2m}, add_drop_port_count: 0}
  - {<<: *first, name: B, location: {latitude: 1.5, longitude: -2}}
links:
  - {name: L, a: A, b: B, lengthKm: 2.5, risk_groups: [x], reserved: [{first: 1, last: 3}], b_port: west}
)")
                               .value()
                               .spec;
  EXPECT_EQ(spec.grid.channels, 8);
  EXPECT_EQ(spec.reserved, (std::vector<Slot>{{7, 1}}));
  EXPECT_EQ(spec.nodes[1].device, (DeviceAccess{"grpc://h:1", std::chrono::minutes(2)}));
  EXPECT_EQ(spec.nodes[1].add_drop_port_count, 0);
  EXPECT_EQ(spec.nodes[1].location.value().longitude, -2);
  EXPECT_EQ(spec.links[0].length_km, 2.5);
  EXPECT_EQ(spec.links[0].reserved, (std::vector<Slot>{{1, 3}}));
  EXPECT_EQ(spec.links[0].b_port, "west");
}

TEST(NetworkFile, NamesKeepTheirText) {
  const NetworkSpec spec =
      ParseNetwork("nodes: [{name: NO}, {name: 007}, {name: 1e3}]").value().spec;
  EXPECT_EQ(spec.nodes[0].name + spec.nodes[1].name + spec.nodes[2].name, "NO0071e3");
  EXPECT_EQ(ParseNetwork(R"({"nodes": [{"name": 1.50}]})").value().spec.nodes[0].name, "1.50");
}

TEST(NetworkFile, EachMistakeIsNamedWithItsPlace) {
  const std::string two = "nodes: [{name: A}, {name: B}]\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {" \n", "empty"},
      {"- a", "expected a map"},
      {"name: x", "no nodes"},
      {two + "links:\n- {name: L, a: A, b: B, lenght_km: 1}",
       "line 3: links[0]: unknown key \"lenght_km\""},
      {"{\"nodes\": [\n{\"nmae\": 1}]}", "line 2: nodes[0]: unknown key \"nmae\""},
      {"{\"nodes\": [\n{\"name\": \"A\"},\n]}", "line 3: this is not valid JSON"},
      {"nodes: [{name: A}\nlinks: []", "not valid YAML"},
      {",", "stray text"},
      {two + two, "line 2: the key \"nodes\" is repeated"},
      {two + "---\n" + two, "second YAML document"},
      {"nodes: [{name: A}, {name: A}]", "two nodes are named \"A\""},
      {"nodes: [{name: A}, {}]", "nodes[1] is missing"},
      {"nodes: [{name: A, location: {latitude: 91, longitude: 0}}]", "latitude 91"},
      {"nodes: [{name: A, device: {timeout: 5}}]", "with a unit"},
      {"nodes: [{name: A, add_drop_ports: [p, p]}]", "listed twice"},
      {"nodes: [{name: A, add_drop_ports: [p], add_drop_port_count: 1}]", "not both"},
      {two + "grid: {channels: 1.5}", "whole number"},
      {two + "grid: {channels: 5000}", "limit is 4096"},
      {two + "grid: {reserved: [{first: 96}]}", "off the grid"},
      {two + "grid: {reserved: [{first: 5, last: 0}]}", "backwards"},
      {two + "links: [{name: L, a: A, b: C}]", "link \"L\": no node is named \"C\""},
      {two + "links: [{name: L, a: A, b: A}]", "both ends"},
      {two + "links: [{name: L, a: A, b: B, length_km: -1}]", "length_km is -1"},
      {two + "links: [{name: L, a: A, b: B, length_km: nan}]", "expected a number"},
      {two + "links: [{name: L, a: A, b: B}, {name: L, a: A, b: B}]", "two links"},
      {two + "links: [{name: L, a: A, b: B}, {name: M, a: A, b: B, a_port: L}]",
       "already has a port"},
      {"nodes: " + std::string(70, '[') + std::string(70, ']'), "64 levels"},
      {"{\"nodes\": " + std::string(100'000, '['), "64 levels"},
      {"a: &a [*a]", "itself"},
      {two + "name: \"metro\nlinks: []\n", "line 2: this quote is never closed"},
      {two + "name: 'metro\n", "line 2: this quote is never closed"},
      {two + "grid: {channels: 0}", "no channels"},
      {two + "grid: {reserved: [{}]}", "first is missing"},
      {"nodes: [{name: A, location: {latitude: 53}}]", "longitude is missing"},
  };
  for (const auto& [text, words] : cases)
    EXPECT_TRUE(IsInvalid(ParseNetwork(text), words)) << words;
  EXPECT_TRUE(IsInvalid(ReadNetworkFile("/no/such/file"), "/no/such/file: cannot read it"));
}

TEST(NetworkFile, YamlThatExpandsItselfIsRefused) {
  std::string text = "k0: &a0 [x, x]\n";
  for (int i = 1; i < 40; ++i) text += fmt::format("k{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
  EXPECT_TRUE(IsInvalid(ParseNetwork(text), "too many values"));
}

TEST(TextFile, DecodesWhatIsMarkedAndRefusesToGuess) {
  using std::string_literals::operator""s;
  for (const std::string& bytes : {"aé"s, "\xef\xbb\xbf"s + "aé", "\xff\xfe\x61\0\xe9\0"s,
                                   "\xfe\xff\0\x61\0\xe9"s, "\x61\0\xe9\0"s}) {
    EXPECT_EQ(DecodeText(bytes).value(), "aé");
  }
  EXPECT_TRUE(IsInvalid(DecodeText("ab\nd\xe9j\xe0"), "line 2: byte 0xe9"));
  EXPECT_TRUE(IsInvalid(DecodeText("\xff\xfe\x61"), "UTF-16LE"));
}

}  // namespace
}  // namespace lightpath
