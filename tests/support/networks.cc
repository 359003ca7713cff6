#include "tests/support/networks.h"

#include <fstream>
#include <set>
#include <sstream>
#include <utility>

#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include "config/message.h"
#include "config/network_message.h"

namespace lightpath {
namespace {

NetworkSpec Numbered(size_t nodes, int channels) {
  NetworkSpec spec{.grid = {.channels = channels}};
  for (size_t i = 0; i < nodes; ++i) spec.nodes.push_back({fmt::format("N{}", i)});
  return spec;
}

void Join(NetworkSpec& spec, size_t a, size_t b, size_t km) {
  spec.links.push_back({fmt::format("L{}", spec.links.size()), spec.nodes[a].name,
                        spec.nodes[b].name, static_cast<double>(km)});
}

}  // namespace

NetworkSpec Sketch(const std::string& links, int channels) {
  NetworkSpec spec{.grid = {.channels = channels}};
  std::set<std::string> nodes;
  for (const absl::string_view word : absl::StrSplit(links, ' ', absl::SkipEmpty())) {
    const std::vector<std::string> parts = absl::StrSplit(word, ':');
    Link link{parts[0], parts[0].substr(0, 1), parts[0].substr(1, 1),
              parts.size() > 1 ? std::stod(parts[1]) : 10};
    if (parts.size() > 2) link.risk_groups.assign(parts.begin() + 2, parts.end());
    nodes.insert({link.a, link.b});
    spec.links.push_back(std::move(link));
  }
  for (const std::string& name : nodes) spec.nodes.push_back({name});
  return spec;
}

NetworkSpec RandomMesh(Dice& dice, size_t nodes, size_t chords, size_t ducts, int channels) {
  NetworkSpec spec = Numbered(nodes, channels);
  for (size_t i = 0; i < nodes; ++i) Join(spec, i, (i + 1) % nodes, 10 + dice.Below(90));
  for (size_t i = 0; i < chords; ++i) {
    const size_t a = dice.Below(nodes);
    const size_t b = (a + 1 + dice.Below(nodes - 1)) % nodes;
    Join(spec, a, b, 10 + dice.Below(190));
  }
  for (size_t duct = 0; duct < ducts; ++duct) {
    for (size_t i = 2 + dice.Below(2); i > 0; --i) {
      spec.links[dice.Below(spec.links.size())].risk_groups.push_back(fmt::format("duct{}", duct));
    }
  }
  return spec;
}

NetworkSpec Torus(size_t rows, size_t columns, int channels) {
  NetworkSpec spec = Numbered(rows * columns, channels);
  for (size_t i = 0; i < rows * columns; ++i) {
    Join(spec, i, i - i % columns + (i + 1) % columns, 40 + i * 7 % 31);
    Join(spec, i, (i + columns) % (rows * columns), 40 + i * 11 % 37);
  }
  return spec;
}

NetworkSpec WithModes(NetworkSpec spec) {
  spec.grid.flexible = true;
  spec.grid.step_mhz = 12'500;
  spec.modes = {
      {"long", 100, 37'500, 250}, {"short", 100, 25'000, 100}, {"fast", 200, 50'000, 150}};
  return spec;
}

namespace {

// Noise limits the modes, to between one and four links of a random mesh. It is unrelated to length
// on some links, and to direction on others.
void AddNoise(Dice& dice, NetworkSpec& spec) {
  quality::LineSystem& system = spec.line_system.emplace();
  for (Mode& mode : spec.modes) {
    quality::Transceiver& transceiver = mode.transceiver.emplace();
    transceiver = {static_cast<double>(mode.width_mhz) / 1250, 29 - mode.reach_km / 20};
    if (dice.Percent(30)) transceiver.dispersion = {{{1000, 0.2}, {3000, 2}}};
    if (dice.Percent(20)) transceiver.pdl = {{{1, 1}}};
    mode.reach_km = dice.Percent(20) ? 2 * mode.reach_km : 0;
  }
  for (Node& node : spec.nodes) {
    if (dice.Percent(30)) node.roadm = {.add_drop_osnr_db = 30, .pdl_db = 0.6};
  }
  for (Link& link : spec.links) {
    if (dice.Percent(60)) continue;
    const double loss_db = link.length_km / 10 + 1 + static_cast<double>(dice.Below(16));
    link.optics = {.spans = {{link.length_km / 2}, {link.length_km / 2, loss_db}}};
    if (dice.Percent(50)) continue;
    link.optics = {.lines = {*quality::LineOf(system, link.optics, link.length_km, {}, {}),
                             *quality::LineOf(system, {}, link.length_km, {}, {})}};
  }
}

}  // namespace

void EquipAtRandom(Dice& dice, NetworkSpec& spec) {
  if (dice.Percent(50)) {
    spec.grid.flexible = true;
    spec.grid.step_mhz = 12'500;
  }
  if (dice.Percent(70))
    spec.modes = {
        {"short", 100, 12'500, 70}, {"long", 100, 25'000, 130}, {"fast", 200, 25'000, 100}};
  if (!spec.modes.empty() && dice.Percent(50)) AddNoise(dice, spec);
  for (Node& node : spec.nodes) {
    for (Pool* pool : {&node.regenerators, &node.converters}) {
      if (dice.Percent(40)) *pool = {1 + dice.Below(2), dice.Below(2) * spec.grid.step_mhz};
    }
    if (node.add_drop_port_count || dice.Percent(70)) continue;
    node.add_drop_groups = {{"g", {"g1", "g2", "g3", "g4"}}};
    if (dice.Percent(50)) node.add_drop_groups.push_back({"h", {"h1", "h2"}});
  }
}

void AddFibreSwitches(Dice& dice, NetworkSpec& spec) {
  const size_t chance = dice.Percent(15) ? 100 : 35;
  for (Node& node : spec.nodes) {
    node.limits.whole_fibres =
        dice.Percent(chance) && node.regenerators.count + node.converters.count == 0;
    if (node.limits.whole_fibres) node.add_drop_groups.clear();
  }
}

Signal RandomSignal(Dice& dice, const NetworkSpec& spec) {
  Signal signal;
  if (!spec.modes.empty() && dice.Percent(30)) signal.rate_gbps = 200;
  if (dice.Percent(spec.modes.empty() ? 100 : 20)) signal.width_mhz = 12'500 * (1 + dice.Below(2));
  if (dice.Percent(15))
    signal.centre_mhz =
        spec.grid.start_mhz + spec.grid.step_mhz / 2 * dice.Below(size_t{2} * spec.grid.channels);
  if (spec.line_system && dice.Percent(30)) signal.margin_db = 1;
  return signal;
}

std::shared_ptr<const Network> Built(NetworkSpec spec) {
  return Network::Build(std::move(spec)).value();
}

std::string Links(const Network& network, const Route& route) {
  std::string text;
  for (const Hop& hop : route)
    text += (text.empty() ? "" : " ") + network.link(LinkOf(hop.arc)).name;
  return text;
}

std::string LinksAndChannel(const Network& network, const Route& route) {
  std::string words;
  for (const Hop& hop : route) {
    if (hop.relay.valid())
      words += fmt::format("{}@{} ", network.NameOf(hop.relay), hop.slot.channel);
    words += Links(network, {hop}) + " ";
  }
  return route.empty() ? "" : fmt::format("{}@{}", words, route.front().slot.channel);
}

std::filesystem::path ProjectFile(const std::string& relative) {
  return std::filesystem::path(LIGHTPATH_ROOT) / relative;
}

void WriteFile(const std::filesystem::path& file, const std::string& bytes) {
  std::ofstream(file, std::ios::binary) << bytes;
}

std::string ReadFile(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

void WriteNetwork(const std::filesystem::path& file, const NetworkSpec& spec) {
  WriteFile(file, ToJson(MessageOf(*Built(spec))));
}

}  // namespace lightpath
