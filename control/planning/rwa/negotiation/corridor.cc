#include "control/planning/rwa/negotiation/corridor.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

namespace lightpath::planning::rwa {
namespace {

// A corridor with this many nodes takes further nodes only if they are on a shortest route.
constexpr size_t kMostDetourNodes = 40;
// With this many it takes no more, once it reaches the destination.
constexpr size_t kMostNodes = 128;
constexpr double kRounding = 1e-6;

// A corridor of just these paths, which meet only at their ends.
Corridor SideBySide(const std::vector<Path>& paths) {
  Corridor corridor{.points = 1};
  std::vector<size_t> last_steps;
  for (const Path& path : paths) {
    if (corridor.points + path.size() >= UINT16_MAX) break;
    uint16_t at = 0;
    for (const ArcId& arc : path) {
      const bool last = &arc == &path.back();
      if (last) last_steps.push_back(corridor.steps.size());
      corridor.steps.push_back({at, corridor.points, arc});
      if (!last) at = corridor.points++;
    }
  }
  for (const size_t step : last_steps) corridor.steps[step].to = corridor.points;
  ++corridor.points;
  return corridor;
}

class CorridorBuilder {
 public:
  explicit CorridorBuilder(const Network& network)
      : network_(network), nodes_(network.node_count()) {}

  // `rest` holds the distances to the commodity's destination.
  Corridor Draw(const Commodity& commodity, const Lengths& lengths, double slack,
                const ShortestPaths& rest) {
    const double shortest = rest.distance(commodity.source);
    if (shortest == kFar) return {};
    const auto length = [&](ArcId arc) { return LengthOf(lengths, arc, commodity.two_way); };
    const double limit = shortest + (commodity.two_way ? 2 : 1) * slack + kRounding;
    Explore(commodity, length, rest, limit);

    // Nodes are ordered by the fraction of the way that lies behind them. Nearly every good route
    // visits them in that order.
    const auto progress = [&](NodeId node) {
      return nodes_[node].distance / (nodes_[node].distance + rest.distance(node));
    };
    std::ranges::stable_sort(inside_, {}, progress);
    for (size_t i = 0; i < inside_.size(); ++i) nodes_[inside_[i]].rank = i;

    std::vector<Corridor::Step> steps;
    std::vector<bool> reached(inside_.size());
    reached[0] = true;
    for (size_t to = 1; to < inside_.size(); ++to) {
      for (const ArcId out : network_.ArcsFrom(inside_[to])) {
        const Visit& from = nodes_[network_.head(out)];
        if (from.rank >= to || !reached[from.rank] ||
            from.distance + length(Reverse(out)) + rest.distance(inside_[to]) > limit) {
          continue;
        }
        steps.push_back(
            {static_cast<uint16_t>(from.rank), static_cast<uint16_t>(to), Reverse(out)});
        reached[to] = true;
      }
    }
    return WithoutDeadEnds(steps);
  }

  size_t steps() const { return 40 * touched_.size(); }

 private:
  struct Visit {
    double distance = kFar;
    size_t rank = SIZE_MAX;
    bool inside = false;
  };

  // A* from the source. It settles the nodes in order of the length of the shortest route through
  // them.
  template <class Length>
  void Explore(const Commodity& commodity, Length length, const ShortestPaths& rest, double limit) {
    for (const NodeId node : touched_) nodes_[node] = {};
    touched_.assign(1, commodity.source);
    inside_.clear();
    nodes_[commodity.source].distance = 0;
    const double shortest = rest.distance(commodity.source);
    for (heap_.assign(1, {shortest, commodity.source}); !heap_.empty();) {
      std::ranges::pop_heap(heap_, std::greater<>());
      const auto [estimate, node] = heap_.back();
      heap_.pop_back();
      if (nodes_[node].inside) continue;
      if (nodes_[commodity.destination].inside &&
          inside_.size() >= (estimate > shortest + kRounding ? kMostDetourNodes : kMostNodes)) {
        break;
      }
      nodes_[node].inside = true;
      inside_.push_back(node);
      for (const ArcId arc : network_.ArcsFrom(node)) {
        const NodeId next = network_.head(arc);
        const double distance = nodes_[node].distance + length(arc);
        if (distance >= nodes_[next].distance || distance + rest.distance(next) > limit) continue;
        if (nodes_[next].distance == kFar) touched_.push_back(next);
        nodes_[next].distance = distance;
        // The tiny discount breaks ties towards the destination.
        heap_.emplace_back(distance * (1 - kRounding * 1e-4) + rest.distance(next), next);
        std::ranges::push_heap(heap_, std::greater<>());
      }
    }
  }

  Corridor WithoutDeadEnds(const std::vector<Corridor::Step>& steps) const {
    std::vector<uint16_t> numbers(inside_.size());
    std::vector<bool> useful(inside_.size());
    useful.back() = true;
    for (size_t i = steps.size(); i-- > 0;) {
      if (useful[steps[i].to]) useful[steps[i].from] = true;
    }
    Corridor corridor;
    for (size_t i = 0; i < numbers.size(); ++i) {
      if (useful[i]) numbers[i] = corridor.points++;
    }
    corridor.steps.reserve(
        std::ranges::count_if(steps, [&](const auto& step) { return useful[step.to]; }));
    for (const auto& [from, to, arc] : steps) {
      if (useful[to]) corridor.steps.push_back({numbers[from], numbers[to], arc});
    }
    return corridor;
  }

  const Network& network_;
  IdVector<NodeId, Visit> nodes_;
  std::vector<NodeId> touched_;
  std::vector<NodeId> inside_;
  std::vector<std::pair<double, NodeId>> heap_;
};

// The lengths with all other arcs closed. A two-way lightpath's return is counted on the way out.
Lengths Narrowed(const Lengths& lengths, const std::vector<ArcId>& arcs, bool two_way) {
  Lengths narrowed(lengths.size(), kFar);
  for (const ArcId arc : arcs) narrowed[arc] = LengthOf(lengths, arc, two_way) / (two_way ? 2 : 1);
  return narrowed;
}

}  // namespace

void DrawCorridors(const Instance& instance, const Lengths& lengths, double slack,
                   const std::vector<Candidates>& candidates, WorkBudget& budget,
                   std::vector<Corridor>& corridors) {
  const std::vector<Commodity>& commodities = instance.commodities();
  corridors.resize(commodities.size());
  ShortestPaths rest(instance.network());
  CorridorBuilder builder(instance.network());

  for (size_t i = 0; i < candidates.size(); ++i) {
    if (!candidates[i].paths.empty()) {
      corridors[i] = SideBySide(candidates[i].paths);
      continue;
    }
    const Lengths narrowed = Narrowed(lengths, candidates[i].arcs, commodities[i].two_way);
    rest.To(commodities[i].destination, narrowed, false);
    corridors[i] = builder.Draw({{commodities[i].source, commodities[i].destination, false}},
                                narrowed, slack, rest);
    budget.Spend(rest.steps() + builder.steps());
  }
  if (!candidates.empty()) return;

  std::map<std::pair<NodeId, bool>, std::vector<size_t>> by_destination;
  for (size_t i = 0; i < commodities.size(); ++i) {
    by_destination[{commodities[i].destination, commodities[i].two_way}].push_back(i);
  }
  for (const auto& [end, group] : by_destination) {
    if (budget.stopped()) return;
    rest.To(end.first, lengths, end.second);
    budget.Spend(rest.steps());
    for (const size_t i : group) {
      corridors[i] = builder.Draw(commodities[i], lengths, slack, rest);
      budget.Spend(builder.steps());
    }
  }
}

}  // namespace lightpath::planning::rwa
