#include "control/engine/stray_light.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <tuple>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

namespace lightpath {
namespace {

class Tracer {
 public:
  Tracer(const Network& network, const Fabric& fabric)
      : network_(network), fabric_(fabric), tables_(network.node_count()) {}

  std::optional<Light> Through(NodeId node, const CrossConnect& stray) {
    if (!seen_.emplace(node, stray.id).second) return std::nullopt;
    std::deque<Step> steps{{node, &stray}};
    if (!Extend(steps, false) || !Extend(steps, true)) return std::nullopt;
    // One of our own making that touches no link is on a link that the network file has lost.
    if (steps.size() == 1 &&
        stray.id != CrossConnectId(stray.in_port, stray.out_port, stray.band)) {
      return std::nullopt;
    }
    return Light{steps.front().node, steps.front().cross_connect->in_port, steps.back().node,
                 steps.back().cross_connect->out_port, RouteOf(steps)};
  }

 private:
  struct Step {
    NodeId node;
    const CrossConnect* cross_connect;
  };
  // Whether the cross-connect feeds the arc or reads it, and the lower edge of its band.
  using Side = std::tuple<bool, ArcId, uint64_t>;

  // Follows the light downstream or upstream. False if it does not get to an add/drop port.
  bool Extend(std::deque<Step>& steps, bool downstream) {
    for (;;) {
      const auto [node, here] = downstream ? steps.back() : steps.front();
      const ArcId away = network_.ArcAtPort(node, downstream ? here->out_port : here->in_port);
      if (!away.valid()) return true;
      const NodeId next = network_.head(away);
      Index(next);
      const auto found = sides_.find(Side{!downstream, Reverse(away), here->band.lower_mhz});
      if (found == sides_.end() || !seen_.emplace(next, found->second->id).second) return false;
      steps.insert(downstream ? steps.end() : steps.begin(), {next, found->second});
    }
  }

  void Index(NodeId node) {
    if (!tables_[node].empty() || !fabric_.was_read(node)) return;
    tables_[node] = fabric_.TableOf(node);
    for (const CrossConnect& entry : tables_[node]) {
      if (!IsOurs(entry)) continue;
      for (const bool feeds : {false, true}) {
        const ArcId arc = network_.ArcAtPort(node, feeds ? entry.out_port : entry.in_port);
        if (arc.valid()) sides_.emplace(Side{feeds, arc, entry.band.lower_mhz}, &entry);
      }
    }
  }

  Route RouteOf(const std::deque<Step>& steps) const {
    const Band band = steps.front().cross_connect->band;
    const Slot slot = network_.grid().Covering(band);
    if (!network_.grid().Holds(band) || slot.width != 1) return {};
    Route route;
    absl::flat_hash_set<NodeId> passed;
    for (const auto& [node, step] : steps) {
      if (!passed.insert(node).second || step->band != band ||
          step->id != CrossConnectId(step->in_port, step->out_port, band)) {
        return {};
      }
      if (const ArcId arc = network_.ArcAtPort(node, step->out_port); arc.valid()) {
        if (network_.reserved().HasAny(arc, slot)) return {};
        route.push_back({arc, slot});
      }
    }
    return route;
  }

  const Network& network_;
  const Fabric& fabric_;
  IdVector<NodeId, std::vector<CrossConnect>> tables_;
  absl::flat_hash_map<Side, const CrossConnect*> sides_;
  absl::flat_hash_set<std::pair<NodeId, std::string>> seen_;
};

}  // namespace

std::vector<Light> TraceStrays(const Network& network, const Fabric& fabric) {
  Tracer tracer(network, fabric);
  std::vector<Light> lights;
  for (const NodeId node : network.nodes()) {
    for (const CrossConnect& stray : fabric.strays(node)) {
      if (std::optional<Light> light = tracer.Through(node, stray)) {
        lights.push_back(*std::move(light));
      }
    }
  }
  return lights;
}

}  // namespace lightpath
