#include "control/reconciler/stray_light.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <tuple>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

namespace lightpath::reconciler {
namespace {

class Tracer {
 public:
  Tracer(const Network& network, const Reconciler& reconciler)
      : network_(network), reconciler_(reconciler), tables_(network.node_count()) {}

  std::optional<TracedLight> Through(NodeId node, const CrossConnect& stray) {
    if (!seen_.emplace(node, stray.id, stray.band.lower_mhz).second) return std::nullopt;
    std::deque<Step> steps{{node, &stray}};
    if (!Extend(steps, false) || !Extend(steps, true)) return std::nullopt;
    // A single cross-connect between two ports that are not line ports. If we made it, its link has
    // gone from the network file, and it is reported without a route. Otherwise it is ignored.
    if (steps.size() == 1 &&
        stray.id != CrossConnectId(stray.in_port, stray.out_port, stray.band)) {
      return std::nullopt;
    }
    return TracedLight{steps.front().node, steps.front().cross_connect->in_port,
                       steps.back().node,  steps.back().cross_connect->out_port,
                       RouteOf(steps),     stray.band == kAllSpectrum};
  }

 private:
  struct Step {
    NodeId node;
    const CrossConnect* cross_connect;
  };
  // Whether a cross-connect feeds a cell or reads it; the cell's arc; and the lower edge of its
  // band, or on a shelf its relay.
  using Side = std::tuple<bool, ArcId, uint64_t>;

  // Nothing at an add/drop port.
  std::optional<Side> SideOf(NodeId node, const CrossConnect& entry, bool feeds) const {
    const Hop cell = network_.CellAtPort(node, feeds ? entry.out_port : entry.in_port,
                                         feeds ? Network::Flow::kOut : Network::Flow::kIn, {});
    if (!cell.arc.valid()) return std::nullopt;
    if (network_.IsShelf(LinkOf(cell.arc))) return Side{feeds, cell.arc, cell.slot.channel};
    if (network_.IsNodeResource(LinkOf(cell.arc))) return std::nullopt;
    return Side{feeds, cell.arc, entry.band.lower_mhz};
  }

  // Follows the light downstream or upstream. False if it does not get to an add/drop port.
  bool Extend(std::deque<Step>& steps, bool downstream) {
    // Through a switch of whole fibres, the light keeps the band that it had.
    Band band = (downstream ? steps.back() : steps.front()).cross_connect->band;
    for (;;) {
      const auto [node, here] = downstream ? steps.back() : steps.front();
      if (here->band != kAllSpectrum) band = here->band;
      const std::optional<Side> side = SideOf(node, *here, downstream);
      if (!side) return true;
      auto [feeds, arc, place] = *side;
      const NodeId next = downstream ? network_.head(arc) : network_.tail(arc);
      Index(next);
      if (here->band == kAllSpectrum) place = band.lower_mhz;
      if (network_.SwitchesFibres(next)) place = kAllSpectrum.lower_mhz;
      const auto found = sides_.find(Side{!feeds, arc, place});
      if (found == sides_.end()) return false;
      const Band there = found->second->band == kAllSpectrum ? band : found->second->band;
      if (!seen_.emplace(next, found->second->id, there.lower_mhz).second) return false;
      steps.insert(downstream ? steps.end() : steps.begin(), {next, found->second});
    }
  }

  void Index(NodeId node) {
    if (!tables_[node].empty() || !reconciler_.was_read(node)) return;
    tables_[node] = reconciler_.TableOf(node);
    for (const CrossConnect& entry : tables_[node]) {
      if (!IsOurs(entry)) continue;
      for (const bool feeds : {false, true}) {
        if (const std::optional<Side> side = SideOf(node, entry, feeds))
          sides_.emplace(*side, &entry);
      }
    }
  }

  Route RouteOf(const std::deque<Step>& steps) const {
    Route route;
    absl::flat_hash_set<NodeId> passed;
    const auto filter = std::ranges::find_if(
        steps, [](const Step& step) { return step.cross_connect->band != kAllSpectrum; });
    const bool any_slot = filter == steps.end();
    Band band = any_slot ? network_.grid().BandOf({}) : filter->cross_connect->band;
    for (const auto& [node, step] : steps) {
      const Relay relay = network_.RelayAtPort(node, step->in_port);
      if (relay.valid()) band = step->band;
      const Slot slot = network_.grid().Covering(band);
      if ((!passed.insert(node).second && !relay.valid()) ||
          step->band != (network_.SwitchesFibres(node) ? kAllSpectrum : band) ||
          !network_.grid().Holds(band) ||
          step->id != CrossConnectId(step->in_port, step->out_port, step->band)) {
        return {};
      }
      if (const ArcId arc = network_.ArcAtPort(node, step->out_port); arc.valid()) {
        if (!any_slot && network_.reserved().HasAny(arc, slot)) return {};
        route.push_back({arc, slot, relay});
      } else if (relay.valid()) {
        return {};
      }
    }
    return route;
  }

  const Network& network_;
  const Reconciler& reconciler_;
  IdVector<NodeId, std::vector<CrossConnect>> tables_;
  absl::flat_hash_map<Side, const CrossConnect*> sides_;
  // With the lower edge of the light that has passed them.
  absl::flat_hash_set<std::tuple<NodeId, std::string, uint64_t>> seen_;
};

}  // namespace

std::vector<TracedLight> TraceStrays(const Network& network, const Reconciler& reconciler) {
  Tracer tracer(network, reconciler);
  std::vector<TracedLight> lights;
  for (const NodeId node : network.nodes()) {
    for (const CrossConnect& stray : reconciler.strays(node)) {
      if (std::optional<TracedLight> light = tracer.Through(node, stray)) {
        lights.push_back(*std::move(light));
      }
    }
  }
  return lights;
}

}  // namespace lightpath::reconciler
