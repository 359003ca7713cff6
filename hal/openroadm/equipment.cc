#include "hal/openroadm/equipment.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <optional>
#include <set>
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

uint64_t StepOf(XmlNode profile, const char* leaf) {
  return Mhz(NumberAt(profile, leaf).value_or(kUsualStep), kMhzPerGhz);
}

// The widths that a media channel may have: min-slots and max-slots, times the slot's granularity.
struct WidthRange {
  uint64_t min_mhz = 0;
  uint64_t max_mhz = UINT64_MAX;
};

// A limit that is not stated is no limit. The model's default, one slot at most, would forbid every
// channel on a device that states only a granularity of 12.5 GHz.
WidthRange WidthsOf(XmlNode profile) {
  const auto step = static_cast<double>(StepOf(profile, "slot-width-granularity"));
  WidthRange range;
  if (const auto slots = NumberAt(profile, "min-slots")) range.min_mhz = Mhz(*slots, step);
  if (const auto slots = NumberAt(profile, "max-slots")) range.max_mhz = Mhz(*slots, step);
  return range;
}

PackPort PackPortIn(XmlNode entry) {
  return {TextAt(entry, "circuit-pack-name"), TextAt(entry, "port-name")};
}

// Forbids the widths that none of the port's profiles allows. With no profile, any width will do.
void AddSlotLimits(const std::string& port, const std::vector<XmlNode>& profiles,
                   std::vector<ConnectionLimit>& limits) {
  if (profiles.empty()) return;
  std::vector<WidthRange> allowed;
  std::ranges::transform(profiles, std::back_inserter(allowed), WidthsOf);
  std::ranges::sort(allowed, {}, &WidthRange::min_mhz);
  const auto forbid = [&](uint64_t from_mhz, uint64_t to_mhz) {
    const std::string why =
        fmt::format("the slot's width is outside the min-slots and max-slots of port {}", port);
    limits.push_back({port, "", why, from_mhz, to_mhz});
    limits.push_back({"", port, why, from_mhz, to_mhz});
  };
  uint64_t covered_mhz = 0;
  for (const WidthRange range : allowed) {
    if (range.min_mhz > 0 && range.min_mhz - 1 > covered_mhz)
      forbid(covered_mhz + 1, range.min_mhz - 1);
    covered_mhz = std::max(covered_mhz, range.max_mhz);
  }
  if (covered_mhz < UINT64_MAX) forbid(covered_mhz + 1, UINT64_MAX);
}

// A port that the map does not list as a source may reach any other.
void ReadConnectionMap(XmlNode device, Equipment& equipment) {
  std::map<std::string, std::set<std::string>> reaches;
  for (const XmlNode entry : device.children("connection-map")) {
    const auto from = equipment.names.find(PackPortIn(entry.child("source")));
    if (from == equipment.names.end()) continue;
    for (const XmlNode destination : entry.children("destination")) {
      const auto to = equipment.names.find(PackPortIn(destination));
      if (to != equipment.names.end()) reaches[from->second].insert(to->second);
    }
  }
  for (const auto& [from, reached] : reaches) {
    for (const auto& [to, destination] : equipment.terminals) {
      if (reached.contains(to) || from == to) continue;
      if (!equipment.IsDegree(from) && !destination.is_degree) continue;
      equipment.inventory.connection_limits.push_back(
          {from, to, fmt::format("its connection map has no way from {} to {}", from, to)});
    }
  }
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
        const PackPort pack_port = PackPortIn(port);
        Place(pack_port, TextAt(ports_[pack_port], "port-direction"), degrees_[number]);
      }
    }
  }

  void Describe(Equipment& equipment) {
    const auto add = [&](const std::string& name, const Terminal& terminal,
                         const std::vector<XmlNode>& profiles) {
      const bool whole = !terminal.rx.empty() && !terminal.tx.empty();
      if (!whole) return false;
      equipment.terminals[name] = terminal;
      equipment.names[terminal.rx] = equipment.names[terminal.tx] = name;
      AddSlotLimits(name, profiles, equipment.inventory.connection_limits);
      return true;
    };
    auto& line_ports = equipment.inventory.line_ports.emplace();
    for (auto& [number, terminal] : degrees_) {
      terminal.is_degree = true;
      const std::string name = fmt::format("DEG{}", number);
      const XmlNode entry = Entry("degree", "degree-number", std::to_string(number));
      const std::vector<XmlNode> profiles = ProfilesOf(entry, terminal);
      if (!add(name, terminal, profiles)) continue;
      line_ports.push_back(LinePortOf(name, profiles));
      line_ports.back().adjacency = AdjacencyOf(entry);
    }
    auto& groups = equipment.inventory.add_drop_groups.emplace();
    for (auto& [srg, terminals] : groups_) {
      const XmlNode entry = Entry("shared-risk-group", "srg-number", std::to_string(srg));
      // A device that does not say is taken to have the stricter limit.
      const bool contends = TextAt(entry, "wavelength-duplication") != "one-per-degree";
      groups.push_back({contends ? fmt::format("SRG{}", srg) : ""});
      for (auto& [number, terminal] : terminals) {
        terminal.group = groups.back().name;
        const std::string name = fmt::format("SRG{}-PP{}", srg, number);
        if (add(name, terminal, ProfilesOf(entry, terminal))) groups.back().ports.push_back(name);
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

  // The media channel capabilities of a degree or an SRG, and of its port. Version 2.2.1 states
  // them inline, and version 7.1 names profiles.
  std::vector<XmlNode> ProfilesOf(XmlNode entry, const Terminal& terminal) {
    std::vector<XmlNode> profiles;
    for (const XmlNode owner : {entry, ports_[terminal.tx]}) {
      profiles.push_back(owner.child("mc-capabilities"));
      for (const XmlNode named : owner.children("mc-capability-profile-name")) {
        profiles.push_back(Entry("mc-capability-profile", "profile-name", named.text().get()));
      }
    }
    std::erase(profiles, XmlNode());
    return profiles;
  }

  // The steps and the passband are those of the finest profile.
  static LinePort LinePortOf(const std::string& name, const std::vector<XmlNode>& profiles) {
    if (profiles.empty()) return {name};
    std::vector<WidthRange> widths;
    std::ranges::transform(profiles, std::back_inserter(widths), WidthsOf);
    const XmlNode finest = std::ranges::min(
        profiles, {}, [](XmlNode profile) { return StepOf(profile, "slot-width-granularity"); });
    const uint64_t widest = std::ranges::max(widths, {}, &WidthRange::max_mhz).max_mhz;
    LinePort port{.name = name,
                  .width_step_mhz = StepOf(finest, "slot-width-granularity"),
                  .centre_step_mhz = StepOf(finest, "center-freq-granularity"),
                  .min_width_mhz = std::ranges::min(widths, {}, &WidthRange::min_mhz).min_mhz,
                  .max_width_mhz = widest == UINT64_MAX ? 0 : widest};
    const auto lower = NumberAt(finest, "min-edge-freq");
    const auto upper = NumberAt(finest, "max-edge-freq");
    if (lower && upper) port.usable = {Mhz(*lower, kMhzPerThz), Mhz(*upper, kMhzPerThz)};
    return port;
  }

  // LLDP runs on the Ethernet interface of a degree's supervisory channel. That interface is on one
  // of the degree's circuit packs, or on a pluggable in one.
  Adjacency AdjacencyOf(XmlNode degree) const {
    const auto is_on_degree = [&](const std::string& interface) {
      const std::string pack =
          TextAt(Entry("interface", "name", interface), "supporting-circuit-pack-name");
      const std::string parent = TextAt(Entry("circuit-packs", "circuit-pack-name", pack),
                                        "parent-circuit-pack/circuit-pack-name");
      for (const XmlNode member : degree.children("circuit-packs")) {
        const std::string name = TextAt(member, "circuit-pack-name");
        if (name == pack || name == parent) return true;
      }
      return false;
    };
    const XmlNode lldp = device_.first_element_by_path("protocols/lldp");
    for (const auto& entries :
         {lldp.child("nbr-list").children("if-name"), lldp.children("port-config")}) {
      for (const XmlNode entry : entries) {
        if (!is_on_degree(TextAt(entry, "ifName"))) continue;
        return {TextAt(entry, "ifName"), TextAt(entry, "remoteSysName"),
                TextAt(entry, "remotePortId")};
      }
    }
    return {};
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
  ReadConnectionMap(device, equipment);
  return equipment;
}

std::string Equipment::NameOf(const PackPort& pack_port) const {
  const auto found = names.find(pack_port);
  return found != names.end() ? found->second : pack_port.pack + " " + pack_port.port;
}

std::vector<std::string> Equipment::TerminalsAt(const std::set<PackPort>& pack_ports) const {
  std::vector<std::string> found;
  for (const auto& [name, terminal] : terminals) {
    if (pack_ports.contains(terminal.rx) || pack_ports.contains(terminal.tx)) found.push_back(name);
  }
  return found;
}

const ConnectionLimit* Equipment::LimitAgainst(const std::string& in_port,
                                               const std::string& out_port, Band slot) const {
  const auto found = std::ranges::find_if(inventory.connection_limits, [&](const auto& limit) {
    return limit.Forbids(in_port, out_port, slot.upper_mhz - slot.lower_mhz);
  });
  return found == inventory.connection_limits.end() ? nullptr : &*found;
}

bool Equipment::IsDegree(const std::string& name) const {
  const auto found = terminals.find(name);
  return found != terminals.end() && found->second.is_degree;
}

}  // namespace lightpath::openroadm
