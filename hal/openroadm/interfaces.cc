#include "hal/openroadm/interfaces.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>
#include <vector>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::openroadm {
namespace {

// The signal, within the filter's edges: 40 GHz in a slot of 50.
Band SignalIn(Band slot) {
  const uint64_t guard = std::min<uint64_t>(5'000, (slot.upper_mhz - slot.lower_mhz) / 10);
  return {slot.lower_mhz + guard, slot.upper_mhz - guard};
}

// One end of a cross-connect.
struct End {
  // The name of our interface of that layer, such as "lp-mc-DEG1-193.075:193.125".
  std::string NameFor(Layer layer) const {
    constexpr std::array kWords = {"ots", "oms", "mc", "nmc"};
    std::string name = fmt::format("{}{}-{}", kOurPrefix, kWords[static_cast<size_t>(layer)], port);
    if (terminal->rx != terminal->tx) name += pack_port == terminal->rx ? "-RX" : "-TX";
    if (layer <= Layer::kOms) return name;
    return fmt::format("{}-{}:{}", name, Terahertz(slot.lower_mhz), Terahertz(slot.upper_mhz));
  }

  std::string port;
  const Terminal* terminal;
  PackPort pack_port;
  Band slot;
};

// The source and the destination; none if the device lacks either port.
std::vector<End> EndsOf(const CrossConnect& cross_connect, const Equipment& equipment) {
  const auto in = equipment.terminals.find(cross_connect.in_port);
  const auto out = equipment.terminals.find(cross_connect.out_port);
  if (in == equipment.terminals.end() || out == equipment.terminals.end()) return {};
  return {{in->first, &in->second, in->second.rx, cross_connect.band},
          {out->first, &out->second, out->second.tx, cross_connect.band}};
}

// The interfaces, other than its own, that have some of the end's spectrum. On a degree they are
// media channels of the port. On an add/drop port they are network media channels, of the port or
// of another in an SRG that has each frequency once.
std::vector<std::string> Overlapping(const Config& config, const Equipment& equipment,
                                     const End& end) {
  const Layer layer = end.terminal->is_degree ? Layer::kMediaChannel : Layer::kNetworkChannel;
  const auto contends = [&](const PackPort& other) {
    const auto name = equipment.names.find(other);
    return !end.terminal->group.empty() && name != equipment.names.end() &&
           name->second != end.port &&
           equipment.terminals.at(name->second).group == end.terminal->group;
  };
  std::vector<std::string> names;
  for (const auto& [name, other] : config.interfaces) {
    if (other.layer == layer && other.band.Overlaps(end.slot) &&
        (other.pack_port == end.pack_port || contends(other.pack_port)) &&
        name != end.NameFor(layer)) {
      names.push_back(name);
    }
  }
  return names;
}

// Deletes a channel with those that it supports, if they are all ours and have no connection.
bool DeleteIfUnused(Config& config, const std::string& channel) {
  std::set<std::string> stack{channel};
  for (const auto& [name, interface] : config.interfaces) {
    if (std::ranges::count(interface.below, channel) > 0) stack.insert(name);
  }
  const auto is_ours = [](const std::string& name) { return name.starts_with(kOurPrefix); };
  if (!std::ranges::all_of(stack, is_ours)) return false;
  for (const auto& [name, connection] : config.connections) {
    if (stack.contains(connection.source) || stack.contains(connection.destination)) return false;
  }
  for (const std::string& name : stack) config.interfaces.erase(name);
  return true;
}

// Makes an interface, and returns its name. An existing OTS or OMS is reused, whoever made it.
absl::StatusOr<std::string> MakeLayer(Config& config, const End& end, Layer layer,
                                      const std::string& below, Band band = {}) {
  std::string name = layer <= Layer::kOms ? config.Find(layer, end.pack_port) : "";
  if (name.empty()) name = end.NameFor(layer);
  Interface made{layer, end.pack_port,
                 below.empty() ? std::vector<std::string>() : std::vector{below}, band};
  Interface& interface = config.interfaces.try_emplace(name, std::move(made)).first->second;
  if (name.starts_with(kOurPrefix)) interface.in_service = true;
  if (interface.in_service && interface.layer == layer && interface.pack_port == end.pack_port &&
      interface.band == band) {
    return name;
  }
  return absl::FailedPreconditionError(fmt::format(
      "interface {} is {}", Quoted(name), interface.in_service ? "in the way" : "out of service"));
}

// Returns the name of the network media channel.
absl::StatusOr<std::string> MakeEnd(Config& config, const Equipment& equipment, const End& end) {
  for (const std::string& name : Overlapping(config, equipment, end)) {
    const Band band = config.At(name).band;
    // The two directions of a bidirectional degree have their media channels in common.
    if (!DeleteIfUnused(config, name) && end.terminal->is_degree && band != end.slot) {
      return absl::FailedPreconditionError(
          fmt::format("the slot overlaps media channel {} of port {}", Quoted(name), end.port));
    }
  }
  std::string below;
  if (end.terminal->is_degree) {
    LP_ASSIGN_OR_RETURN(below, MakeLayer(config, end, Layer::kOts, ""));
    LP_ASSIGN_OR_RETURN(below, MakeLayer(config, end, Layer::kOms, below));
    LP_ASSIGN_OR_RETURN(below, MakeLayer(config, end, Layer::kMediaChannel, below, end.slot));
  }
  return MakeLayer(config, end, Layer::kNetworkChannel, below, SignalIn(end.slot));
}

bool NeedsPreparing(const Config& config, const Equipment& equipment, const End& end) {
  const auto made = config.interfaces.find(end.NameFor(Layer::kNetworkChannel));
  if (made != config.interfaces.end() && made->second.in_service) return false;
  if (config.disabled_ports.contains(end.pack_port)) return false;
  if (equipment.LimitAgainst(end.port, "", end.slot) != nullptr) return false;
  if (end.terminal->is_degree) {
    const std::string ots = config.Find(Layer::kOts, end.pack_port);
    const std::string oms = config.Find(Layer::kOms, end.pack_port);
    if (ots.empty() || !config.At(ots).in_service || !config.At(oms).in_service) return false;
  }
  return Overlapping(config, equipment, end).empty();
}

}  // namespace

absl::StatusOr<Connection> MakeInterfaces(Config& config, const Equipment& equipment,
                                          const CrossConnect& cross_connect) {
  const std::vector<End> ends = EndsOf(cross_connect, equipment);
  Connection connection;
  LP_ASSIGN_OR_RETURN(connection.source, MakeEnd(config, equipment, ends.at(0)));
  LP_ASSIGN_OR_RETURN(connection.destination, MakeEnd(config, equipment, ends.at(1)));
  return connection;
}

Config WithStandbyInterfaces(Config config, const Equipment& equipment,
                             std::span<const CrossConnect> standby, size_t limit) {
  const size_t before = config.interfaces.size();
  for (const CrossConnect& cross_connect : standby) {
    for (const End& end : EndsOf(cross_connect, equipment)) {
      if (config.interfaces.size() - before >= limit) return config;
      if (!NeedsPreparing(config, equipment, end)) continue;
      Config prepared = config;
      if (MakeEnd(prepared, equipment, end).ok()) config = std::move(prepared);
    }
  }
  return config;
}

Config WithoutUnusedInterfaces(Config config, const Equipment& equipment,
                               std::span<const CrossConnect> standby,
                               std::span<const std::string> dark_ports, size_t limit) {
  std::set<std::string> wanted;
  for (const CrossConnect& cross_connect : standby) {
    for (const End& end : EndsOf(cross_connect, equipment)) {
      wanted.insert({end.NameFor(Layer::kMediaChannel), end.NameFor(Layer::kNetworkChannel)});
    }
  }
  for (const auto& [name, connection] : config.connections) {
    wanted.insert({connection.source, connection.destination});
  }
  for (const Layer layer :
       {Layer::kNetworkChannel, Layer::kMediaChannel, Layer::kOms, Layer::kOts}) {
    std::set<std::string> supporting;
    for (const auto& [name, interface] : config.interfaces) {
      supporting.insert(interface.below.begin(), interface.below.end());
    }
    std::erase_if(config.interfaces, [&](const auto& entry) {
      const auto& [name, interface] = entry;
      if (limit == 0 || interface.layer != layer || !name.starts_with(kOurPrefix)) return false;
      if (wanted.contains(name) || supporting.contains(name)) return false;
      if (layer <= Layer::kOms &&
          std::ranges::count(dark_ports, equipment.NameOf(interface.pack_port)) > 0) {
        return false;
      }
      --limit;
      return true;
    });
  }
  return config;
}

}  // namespace lightpath::openroadm
