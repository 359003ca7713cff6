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
  return route.empty() ? ""
                       : fmt::format("{} @{}", Links(network, route), route.front().slot.channel);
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
