#include "control/planning/rwa/heuristics/baselines.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "control/graph/breadth_first.h"
#include "control/planning/common/shortest_paths.h"
#include "control/planning/rwa/instance/first_fit_table.h"

namespace lightpath::planning::rwa {
namespace {

std::vector<size_t> LongestFirst(const std::vector<Path>& paths) {
  std::vector<size_t> order(paths.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](size_t i) { return paths[i].size(); });
  return order;
}

Plan Colour(const Instance& instance, const std::vector<Path>& paths,
            const std::vector<size_t>& order) {
  FirstFitTable table(instance);
  Plan plan(paths.size());
  for (const size_t i : order) plan[i] = table.FirstFit(paths[i], instance.two_way(i));
  return plan;
}

// Among the open paths of fewest hops, the one whose highest `load` is least. Empty if none.
template <class Open, class Load>
Path LeastLoadedPath(const Instance& instance, size_t connection, graph::BreadthFirst<>& search,
                     WorkBudget& budget, Open open, Load load) {
  const Connection& ends = instance.problem().connections[connection];
  budget.Spend(search.RunLeastLoaded(
      instance.network(), ends.source, ends.destination,
      [&](NodeId, ArcId arc) { return open(arc); }, load));
  return search.PathTo(ends.destination);
}

}  // namespace

std::vector<Path> ShortestRoutes(const Instance& instance) {
  Lengths lengths = HopLengths(instance.network());
  const int channels = instance.problem().channels;
  for (const ArcId arc : lengths.ids()) {
    // A full arc is used only as a last resort, so that every connected pair has a path.
    if (instance.BlockedBelow(arc, channels) == channels) lengths[arc] = kMaxNodes;
  }
  ShortestPaths search(instance.network());
  std::vector<Path> paths(instance.size());
  for (const auto run : instance.by_source()) {
    search.From(run.front().source, lengths, run.front().two_way);
    for (const Commodity& commodity : run) {
      const Path path = search.PathTo(commodity.destination);
      for (const size_t i : commodity.members) paths[i] = path;
    }
  }
  return paths;
}

Plan FirstFit(const Instance& instance, const std::vector<Path>& paths) {
  std::vector<size_t> order = LongestFirst(paths);
  if (instance.goal() == Goal::kMostServed) std::ranges::reverse(order);
  return Colour(instance, paths, order);
}

Plan GreedyColouring(const Instance& instance) {
  const std::vector<Path> paths = ShortestRoutes(instance);
  std::vector<size_t> order(paths.size());
  std::iota(order.begin(), order.end(), 0);
  Plan plain = Colour(instance, paths, order);

  const double long_from = std::sqrt(instance.network().arc_count());
  const auto is_long = [&](size_t i) { return static_cast<double>(paths[i].size()) >= long_from; };
  std::ranges::stable_partition(order, is_long);
  FirstFitTable table(instance);
  Plan improved(paths.size());
  int lowest = 0;
  for (const size_t i : order) {
    improved[i] = table.FirstFit(paths[i], instance.two_way(i), lowest);
    if (is_long(i) && !improved[i].empty()) lowest = improved[i].front().slot.end();
  }
  const auto score = [&](const Plan& plan) { return instance.Score(plan).value_or(INT64_MAX); };
  return score(improved) < score(plain) ? std::move(improved) : std::move(plain);
}

Plan MinHop(const Instance& instance, WorkBudget& budget) {
  std::vector<Path> paths = ShortestRoutes(instance);
  IdVector<ArcId, int> loads(instance.network().arc_count());
  for (const ArcId arc : loads.ids()) loads[arc] = instance.fixed_load(arc);
  const auto count = [&](size_t i, int change) {
    for (const ArcId arc : paths[i])
      ForFibres(arc, instance.two_way(i), [&](ArcId fibre) { loads[fibre] += change; });
  };
  for (size_t i = 0; i < paths.size(); ++i) count(i, +1);

  graph::BreadthFirst<> search;
  for (bool improved = true; std::exchange(improved, false);) {
    for (size_t i = 0; i < paths.size() && !budget.exhausted(); ++i) {
      const auto load = [&](ArcId arc) {
        return std::max(loads[arc], instance.two_way(i) ? loads[Reverse(arc)] : 0);
      };
      const auto worst = [&](const Path& path) {
        return path.empty() ? 0 : load(std::ranges::max(path, {}, load));
      };
      count(i, -1);
      Path other = LeastLoadedPath(instance, i, search, budget, [](ArcId) { return true; }, load);
      if (worst(other) < worst(paths[i])) {
        paths[i] = std::move(other);
        improved = true;
      }
      count(i, +1);
    }
  }
  return Colour(instance, paths, LongestFirst(paths));
}

Plan Lfap(const Instance& instance, WorkBudget& budget) {
  const std::vector<Path> paths = ShortestRoutes(instance);
  std::vector<size_t> waiting = LongestFirst(paths);
  std::erase_if(waiting, [&](size_t i) { return paths[i].empty(); });
  FirstFitTable table(instance);
  graph::BreadthFirst<> search;
  Plan plan(paths.size());
  for (int channel = 0;
       channel < instance.problem().channels && !waiting.empty() && !budget.exhausted();
       ++channel) {
    for (const bool detours : {false, true}) {
      std::erase_if(waiting, [&](size_t i) {
        const auto is_free = [&](ArcId arc) {
          return table.IsFree(arc, instance.two_way(i), channel);
        };
        Path detour;
        if (detours)
          detour = LeastLoadedPath(instance, i, search, budget, is_free, [](ArcId) { return 0; });
        const Path& path = detours ? detour : paths[i];
        if (path.empty() || !std::ranges::all_of(path, is_free)) return false;
        plan[i] = OnChannel(path, channel);
        table.Take(plan[i], instance.two_way(i));
        return true;
      });
    }
  }
  for (const size_t i : waiting) plan[i] = table.FirstFit(paths[i], instance.two_way(i));
  return plan;
}

}  // namespace lightpath::planning::rwa
