// Writes a network in the formats of other tools, for reading back.
#pragma once

#include <array>
#include <map>
#include <string>

#include <absl/strings/str_replace.h>

#include "control/base/text.h"
#include "tests/support/networks.h"

namespace lightpath {

// With names that each format must escape or could mistake. SNDlib's native format allows only
// words.
inline NetworkSpec AwkwardMesh(Dice& dice, bool words_only) {
  constexpr std::array kWords = {"NO", "007", "1e3", "Köln", "null", "a&b", "x<y>", "→"};
  constexpr std::array kPhrases = {"New York", "say \"hi\"", "a,b;c", "[x]", "&amp;", "#1"};
  const size_t nodes = 3 + dice.Below(6);
  NetworkSpec spec = RandomMesh(dice, nodes, dice.Below(6), 0, 96);
  std::map<std::string, std::string> names;
  for (size_t i = 0; i < nodes; ++i) {
    Node& node = spec.nodes[i];
    node.name = names[node.name] =
        words_only || dice.Percent(50) ? kWords[i] : dice.Pick(kPhrases) + std::to_string(i);
    node.location = {static_cast<double>(dice.Below(1600)) / 10 - 80,
                     static_cast<double>(1 + dice.Below(170))};
  }
  for (Link& link : spec.links) {
    if (link.a > link.b) std::swap(link.a, link.b);  // Or two could pass for one link's directions.
    link.a = names[link.a];
    link.b = names[link.b];
    link.length_km = static_cast<double>(1 + dice.Below(4000)) / 4;
  }
  return spec;
}

inline std::string Escaped(const std::string& text) {
  return absl::StrReplaceAll(text,
                             {{"&", "&amp;"}, {"\"", "&quot;"}, {"<", "&lt;"}, {"ö", "&#246;"}});
}

inline size_t IndexOf(const NetworkSpec& spec, const std::string& node) {
  return std::ranges::find(spec.nodes, node, &Node::name) - spec.nodes.begin();
}

inline std::string AsGml(const NetworkSpec& spec) {
  std::string text = "Creator \"a test\"\n# remark\ngraph [\n stats [ nodes 0 ]\n";
  for (const Node& node : spec.nodes) {
    text += fmt::format(" node [ id {} label \"{}\" Latitude {} lon {} ]\n",
                        3 * IndexOf(spec, node.name), Escaped(node.name), node.location->latitude,
                        node.location->longitude);
  }
  for (const Link& link : spec.links) {
    text += fmt::format(" edge[source {} target {} dist {}]\n", 3 * IndexOf(spec, link.a),
                        3 * IndexOf(spec, link.b), link.length_km);
  }
  return text + "]\n";
}

inline std::string AsGraphMl(const NetworkSpec& spec) {
  std::string text =
      R"(<?xml version="1.0"?><graphml><key id="n" attr.name="label"/><key id="y" attr.name="Latitude"/>
<key id="x" attr.name="Longitude"/><key id="l" attr.name="length"/><graph edgedefault="undirected">)";
  for (const Node& node : spec.nodes) {
    text += fmt::format(
        R"(<node id="n{}"><data key="n">{}</data><data key="y">{}</data><data key="x">{}</data></node>)",
        IndexOf(spec, node.name), Escaped(node.name), node.location->latitude,
        node.location->longitude);
  }
  for (const Link& link : spec.links) {
    text += fmt::format(R"(<edge source="n{}" target="n{}"><data key="l">{}</data></edge>)",
                        IndexOf(spec, link.a), IndexOf(spec, link.b), link.length_km);
  }
  return text + "</graph></graphml>";
}

inline std::string AsSndlibNative(const NetworkSpec& spec) {
  std::string text =
      "?SNDlib native format; type: network; version: 1.0\nMETA (\n unit = x\n)\nNODES (\n";
  for (const Node& node : spec.nodes)
    text += fmt::format(" {} ( {} {} )\n", node.name, node.location->longitude,
                        node.location->latitude);
  text += ")\nLINKS (\n";
  for (const Link& link : spec.links)
    text += fmt::format(" {} ( {} {} ) 0 0 0 1.5 ( 10 2 )\n", link.name, link.a, link.b);
  return text + fmt::format(
                    ")\nDEMANDS (\n d ( {} {} ) 1 2.5 UNLIMITED\n)\nADMISSIBLE_PATHS (\n d ( p ( x "
                    "y ) )\n)\n",
                    spec.nodes[0].name, spec.nodes[1].name);
}

inline std::string AsSndlibXml(const NetworkSpec& spec) {
  std::string text =
      R"(<network xmlns="x"><networkStructure><nodes coordinatesType="geographical">)";
  for (const Node& node : spec.nodes) {
    text += fmt::format(R"(<node id="{}"><coordinates><x>{}</x><y>{}</y></coordinates></node>)",
                        Escaped(node.name), node.location->longitude, node.location->latitude);
  }
  text += "</nodes><links>";
  for (const Link& link : spec.links) {
    text += fmt::format(R"(<link id="{}"><source>{}</source><target>{}</target></link>)", link.name,
                        Escaped(link.a), Escaped(link.b));
  }
  return text + "</links></networkStructure></network>";
}

inline std::string AsLinkList(const NetworkSpec& spec, char separator) {
  const auto quoted = [](const std::string& text) {
    return '"' + absl::StrReplaceAll(text, {{"\"", "\"\""}}) + '"';
  };
  std::string text = fmt::format("Our links\r\n\r\nNode A{0}NODE_B{0}Length (km)\r\n", separator);
  for (const Link& link : spec.links) {
    const std::string km = absl::StrReplaceAll(fmt::format("{}", link.length_km),
                                               {{".", separator == ';' ? "," : "."}});
    text += fmt::format("{1}{0}{2}{0}{3}\r\n", separator, quoted(link.a), quoted(link.b), km);
  }
  return text;
}

inline std::string AsMinRwa(const NetworkSpec& spec) {
  std::string text = fmt::format("{} {} 1\n", spec.nodes.size(), 2 * spec.links.size());
  for (const Link& link : spec.links)
    text += fmt::format("{0} {1}\n{1} {0}\n", IndexOf(spec, link.a), IndexOf(spec, link.b));
  return text + "0 1\n";
}

}  // namespace lightpath
