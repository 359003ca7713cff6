#include "control/spectrum/connection_limits.h"

#include <map>
#include <set>
#include <tuple>

namespace lightpath {

bool ConnectionLimits::Set(NodeId node, const std::vector<ConnectionLimit>& limits) {
  if (limits.empty()) return nodes_.erase(node) > 0;
  AtNode& at = nodes_[node];
  if (at.limits == limits) return false;
  at = {limits};

  // What applies to a port: the direction, the other port, and the widths.
  using Rules = std::set<std::tuple<bool, std::string, uint64_t, uint64_t>>;
  std::map<std::string, Rules> rules_of;
  for (size_t i = 0; i < limits.size(); ++i) {
    const ConnectionLimit& limit = limits[i];
    at.by_ports[{limit.in_port, limit.out_port}].push_back(i);
    rules_of[limit.in_port].emplace(true, limit.out_port, limit.min_width_mhz, limit.max_width_mhz);
    rules_of[limit.out_port].emplace(false, limit.in_port, limit.min_width_mhz,
                                     limit.max_width_mhz);
  }
  std::map<Rules, size_t> kinds;
  for (const auto& [port, rules] : rules_of) {
    at.kinds[port] = kinds.try_emplace(rules, kinds.size() + 1).first->second;
  }
  return true;
}

const ConnectionLimit* ConnectionLimits::Against(NodeId node, const std::string& in_port,
                                                 const std::string& out_port,
                                                 uint64_t width_mhz) const {
  const auto at = nodes_.find(node);
  if (at == nodes_.end()) return nullptr;
  const std::string any;
  for (const std::string* in : {&in_port, &any}) {
    for (const std::string* out : {&out_port, &any}) {
      const auto found = at->second.by_ports.find({*in, *out});
      if (found == at->second.by_ports.end()) continue;
      for (const size_t i : found->second) {
        const ConnectionLimit& limit = at->second.limits[i];
        if (limit.Forbids(in_port, out_port, width_mhz)) return &limit;
      }
    }
  }
  return nullptr;
}

const ConnectionLimit* ConnectionLimits::Against(const Network& network, const Demand& demand,
                                                 ArcId in, ArcId out, uint16_t width) const {
  const NodeId node = in.valid() ? network.head(in) : network.tail(out);
  if (!Has(node)) return nullptr;
  // In the middle of a route, a missing arc is a relay's port, which the search does not name.
  const std::string unnamed;
  const std::string& add_drop = node == demand.source        ? demand.source_port
                                : node == demand.destination ? demand.destination_port
                                                             : unnamed;
  const std::string& from = in.valid() ? network.TailPort(Reverse(in)) : add_drop;
  const std::string& to = out.valid() ? network.TailPort(out) : add_drop;
  const uint64_t width_mhz = width * network.grid().step_mhz;
  const ConnectionLimit* limit = Against(node, from, to, width_mhz);
  return limit == nullptr && demand.sharing.two_way ? Against(node, to, from, width_mhz) : limit;
}

ConnectionLimits::Violation ConnectionLimits::FirstAgainst(const Network& network,
                                                           const Demand& demand,
                                                           const Route& route) const {
  if (empty() || route.empty()) return {};
  for (size_t i = 0; i <= route.size(); ++i) {
    const ArcId in = i > 0 ? route[i - 1].arc : ArcId();
    const ArcId out = i < route.size() ? route[i].arc : ArcId();
    const auto against = [&](ArcId from, ArcId to) {
      return Against(network, demand, from, to, route.front().slot.width);
    };
    const bool relayed = out.valid() && route[i].relay.valid();
    const ConnectionLimit* limit = against(in, relayed ? ArcId() : out);
    if (limit == nullptr && relayed) limit = against(ArcId(), out);
    if (limit != nullptr) return {in.valid() ? network.head(in) : network.tail(out), limit};
  }
  return {};
}

size_t ConnectionLimits::KindOf(NodeId node, const std::string& port) const {
  const auto at = nodes_.find(node);
  if (at == nodes_.end()) return 0;
  const auto found = at->second.kinds.find(port);
  return found == at->second.kinds.end() ? 0 : found->second;
}

}  // namespace lightpath
