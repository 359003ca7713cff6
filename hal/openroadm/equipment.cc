#include "hal/openroadm/equipment.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <vector>

#include <absl/strings/str_split.h>

#include "control/base/text.h"

namespace lightpath::openroadm {
namespace {

using netconf::NumberAt;
using netconf::TextAt;
using netconf::XmlNode;

// The model's default, in GHz.
constexpr double kUsualStep = 50;

// From "DEG3" and the like.
std::optional<unsigned> NumberAfter(std::string_view prefix, std::string_view word) {
  unsigned number = 0;
  if (!word.starts_with(prefix)) return std::nullopt;
  const auto [end, error] = std::from_chars(word.begin() + prefix.size(), word.end(), number);
  return error == std::errc() && end == word.end() ? std::optional(number) : std::nullopt;
}

uint64_t Mhz(double value, double unit_mhz) {
  return std::llround(std::clamp(value * unit_mhz, 0.0, 1e12));
}

class Parser {
 public:
  explicit Parser(XmlNode device) : device_(device) {}

  void ReadPorts() {
    for (const XmlNode pack : device_.children("circuit-packs")) {
      for (const XmlNode port : pack.children("ports")) {
        const PackPort pack_port{TextAt(pack, "circuit-pack-name"), TextAt(port, "port-name")};
        ports_[pack_port] = port;
        ReadLogicalPoint(pack_port, port);
      }
    }
    // Logical points are optional, and a degree lists its ports as well.
    for (const XmlNode degree : device_.children("degree")) {
      const unsigned number = degree.child("degree-number").text().as_uint();
      if (degrees_.contains(number)) continue;
      for (const XmlNode port : degree.children("connection-ports")) {
        const PackPort pack_port{TextAt(port, "circuit-pack-name"), TextAt(port, "port-name")};
        Place(pack_port, TextAt(ports_[pack_port], "port-direction"), degrees_[number]);
      }
    }
  }

  void Describe(Equipment& equipment) {
    const auto add = [&](const std::string& name, const Terminal& terminal) {
      const bool whole = !terminal.rx.empty() && !terminal.tx.empty();
      if (!whole) return false;
      equipment.terminals[name] = terminal;
      equipment.names[terminal.rx] = equipment.names[terminal.tx] = name;
      return true;
    };
    auto& line_ports = equipment.inventory.line_ports.emplace();
    for (auto& [number, terminal] : degrees_) {
      terminal.is_degree = true;
      const std::string name = fmt::format("DEG{}", number);
      if (add(name, terminal)) line_ports.push_back(LinePortOf(name, number, terminal));
    }
    auto& groups = equipment.inventory.add_drop_groups.emplace();
    for (const auto& [srg, terminals] : groups_) {
      const XmlNode entry = Entry("shared-risk-group", "srg-number", std::to_string(srg));
      // A device that does not say is taken to have the stricter limit.
      const bool contends = TextAt(entry, "wavelength-duplication") != "one-per-degree";
      groups.push_back({contends ? fmt::format("SRG{}", srg) : ""});
      for (const auto& [number, terminal] : terminals) {
        const std::string name = fmt::format("SRG{}-PP{}", srg, number);
        if (add(name, terminal)) groups.back().ports.push_back(name);
      }
    }
  }

 private:
  // Such as DEG1-TTP-TXRX, SRG1-PP2 or SRG1-PP2-RX.
  void ReadLogicalPoint(const PackPort& pack_port, XmlNode port) {
    const std::vector<std::string> words =
        absl::StrSplit(TextAt(port, "logical-connection-point"), '-');
    if (words.size() < 2 || words.size() > 3) return;
    std::string direction = TextAt(port, "port-direction");
    if (words.back() == "TX" || words.back() == "RX")
      direction = words.back() == "TX" ? "tx" : "rx";
    const auto degree = NumberAfter("DEG", words[0]);
    const auto group = NumberAfter("SRG", words[0]);
    const auto pair = NumberAfter("PP", words[1]);
    if (degree && words[1] == "TTP") Place(pack_port, direction, degrees_[*degree]);
    if (group && pair) Place(pack_port, direction, groups_[*group][*pair]);
  }

  static void Place(const PackPort& pack_port, const std::string& direction, Terminal& terminal) {
    if (direction != "tx") terminal.rx = pack_port;
    if (direction != "rx") terminal.tx = pack_port;
  }

  XmlNode Entry(const char* list, const char* key, const std::string& value) const {
    for (const XmlNode entry : device_.children(list)) {
      if (TextAt(entry, key) == value) return entry;
    }
    return {};
  }

  // Version 2.2.1 states the capabilities inline. Version 7.1 names profiles, of which the finest
  // counts.
  LinePort LinePortOf(const std::string& name, unsigned number, const Terminal& terminal) {
    std::vector<XmlNode> profiles;
    for (const XmlNode owner :
         {Entry("degree", "degree-number", std::to_string(number)), ports_[terminal.tx]}) {
      profiles.push_back(owner.child("mc-capabilities"));
      for (const XmlNode named : owner.children("mc-capability-profile-name")) {
        profiles.push_back(Entry("mc-capability-profile", "profile-name", named.text().get()));
      }
    }
    std::erase(profiles, XmlNode());
    if (profiles.empty()) return {name};
    const auto step = [](XmlNode profile, const char* leaf) {
      return Mhz(NumberAt(profile, leaf).value_or(kUsualStep), kMhzPerGhz);
    };
    const XmlNode finest = std::ranges::min(
        profiles, {}, [&](XmlNode profile) { return step(profile, "slot-width-granularity"); });
    LinePort port{.name = name,
                  .width_step_mhz = step(finest, "slot-width-granularity"),
                  .centre_step_mhz = step(finest, "center-freq-granularity")};
    const auto lower = NumberAt(finest, "min-edge-freq");
    const auto upper = NumberAt(finest, "max-edge-freq");
    if (lower && upper) port.usable = {Mhz(*lower, kMhzPerThz), Mhz(*upper, kMhzPerThz)};
    return port;
  }

  const XmlNode device_;
  std::map<PackPort, XmlNode> ports_;
  std::map<unsigned, Terminal> degrees_;
  std::map<unsigned, std::map<unsigned, Terminal>> groups_;
};

}  // namespace

Equipment Equipment::Parse(XmlNode device, Version version) {
  const XmlNode info = device.child("info");
  Equipment equipment{
      .inventory = {.kind = version == Version::k2 ? "OpenROADM 2.2.1" : "OpenROADM 7.1",
                    .name = TextAt(info, "node-id"),
                    .vendor = TextAt(info, "vendor"),
                    .model = TextAt(info, "model"),
                    .serial = TextAt(info, "serial-id"),
                    .software = TextAt(info, "softwareVersion"),
                    .limits = {.no_bridging = true}}};
  Parser parser(device);
  parser.ReadPorts();
  parser.Describe(equipment);
  return equipment;
}

std::string Equipment::NameOf(const PackPort& pack_port) const {
  const auto found = names.find(pack_port);
  return found != names.end() ? found->second : pack_port.pack + " " + pack_port.port;
}

bool Equipment::IsDegree(const std::string& name) const {
  const auto found = terminals.find(name);
  return found != terminals.end() && found->second.is_degree;
}

}  // namespace lightpath::openroadm
