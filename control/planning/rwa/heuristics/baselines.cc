#include "control/planning/rwa/heuristics/baselines.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "control/planning/common/shortest_paths.h"
#include "control/planning/rwa/instance/first_fit_table.h"

namespace lightpath {
namespace {

std::vector<size_t> LongestFirst(const std::vector<Path>& paths) {
  std::vector<size_t> order(paths.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](size_t i) { return paths[i].size(); });
  return order;
}

Plan Colour(const Workload& workload, const std::vector<Path>& paths,
            const std::vector<size_t>& order) {
  Canvas canvas(workload);
  Plan plan(paths.size());
  for (const size_t i : order) plan[i] = canvas.FirstFit(paths[i], workload.two_way(i));
  return plan;
}

// Breadth-first search from a source, with its memory kept between runs.
class Wave {
 public:
  explicit Wave(const Network& network) : network_(network), reached_(network.node_count()) {}

  // Among the open paths of fewest hops, the one whose highest `load` is least. Empty if none.
  template <class Open, class Load>
  Path Find(const Connection& connection, Effort& effort, Open open, Load load) {
    for (const NodeId node : queue_) reached_[node] = {};
    queue_.assign(1, connection.source);
    reached_[connection.source].hops = 0;
    for (size_t next = 0; next < queue_.size(); ++next) {
      const Reached here = reached_[queue_[next]];
      if (here.hops >= reached_[connection.destination].hops) break;
      effort.Spend(network_.ArcsFrom(queue_[next]).size());
      for (const ArcId arc : network_.ArcsFrom(queue_[next])) {
        Reached& there = reached_[network_.head(arc)];
        if (there.hops <= here.hops || !open(arc)) continue;
        if (!there.by.valid()) queue_.push_back(network_.head(arc));
        const int worst = std::max(here.worst, load(arc));
        if (!there.by.valid() || worst < there.worst) there = {here.hops + 1, worst, arc};
      }
    }
    Path path;
    for (NodeId at = connection.destination; reached_[at].by.valid();
         at = network_.tail(path.back())) {
      path.push_back(reached_[at].by);
    }
    std::ranges::reverse(path);
    return path;
  }

 private:
  struct Reached {
    size_t hops = SIZE_MAX;
    int worst = 0;
    ArcId by;
  };

  const Network& network_;
  IdVector<NodeId, Reached> reached_;
  std::vector<NodeId> queue_;
};

}  // namespace

std::vector<Path> ShortestRoutes(const Workload& workload) {
  Lengths lengths = HopLengths(workload.network());
  const int channels = workload.problem().channels;
  for (const ArcId arc : lengths.ids()) {
    // Only as a last resort, so that a connection with a route always has a path.
    if (workload.BlockedBelow(arc, channels) == channels) lengths[arc] = kMaxNodes;
  }
  ShortestPaths search(workload.network());
  std::vector<Path> paths(workload.size());
  for (const auto run : workload.by_source()) {
    search.From(run.front().source, lengths, run.front().two_way);
    for (const Commodity& commodity : run) {
      const Path path = search.PathTo(commodity.destination);
      for (const size_t i : commodity.members) paths[i] = path;
    }
  }
  return paths;
}

Plan FirstFit(const Workload& workload, const std::vector<Path>& paths) {
  std::vector<size_t> order = LongestFirst(paths);
  if (workload.goal() == Goal::kMostServed) std::ranges::reverse(order);
  return Colour(workload, paths, order);
}

Plan GreedyColouring(const Workload& workload) {
  const std::vector<Path> paths = ShortestRoutes(workload);
  std::vector<size_t> order(paths.size());
  std::iota(order.begin(), order.end(), 0);
  Plan plain = Colour(workload, paths, order);

  const double long_from = std::sqrt(workload.network().arc_count());
  const auto is_long = [&](size_t i) { return static_cast<double>(paths[i].size()) >= long_from; };
  std::ranges::stable_partition(order, is_long);
  Canvas canvas(workload);
  Plan improved(paths.size());
  int lowest = 0;
  for (const size_t i : order) {
    improved[i] = canvas.FirstFit(paths[i], workload.two_way(i), lowest);
    if (is_long(i) && !improved[i].empty()) lowest = improved[i].front().slot.end();
  }
  const auto score = [&](const Plan& plan) { return workload.Score(plan).value_or(INT64_MAX); };
  return score(improved) < score(plain) ? std::move(improved) : std::move(plain);
}

Plan MinHop(const Workload& workload, Effort& effort) {
  std::vector<Path> paths = ShortestRoutes(workload);
  IdVector<ArcId, int> loads(workload.network().arc_count());
  for (const ArcId arc : loads.ids()) loads[arc] = workload.fixed_load(arc);
  const auto count = [&](size_t i, int change) {
    for (const ArcId arc : paths[i])
      ForFibres(arc, workload.two_way(i), [&](ArcId fibre) { loads[fibre] += change; });
  };
  for (size_t i = 0; i < paths.size(); ++i) count(i, +1);

  Wave wave(workload.network());
  for (bool improved = true; std::exchange(improved, false);) {
    for (size_t i = 0; i < paths.size() && !effort.exhausted(); ++i) {
      const auto load = [&](ArcId arc) {
        return std::max(loads[arc], workload.two_way(i) ? loads[Reverse(arc)] : 0);
      };
      const auto worst = [&](const Path& path) {
        return path.empty() ? 0 : load(std::ranges::max(path, {}, load));
      };
      count(i, -1);
      Path other =
          wave.Find(workload.problem().connections[i], effort, [](ArcId) { return true; }, load);
      if (worst(other) < worst(paths[i])) {
        paths[i] = std::move(other);
        improved = true;
      }
      count(i, +1);
    }
  }
  return Colour(workload, paths, LongestFirst(paths));
}

Plan Lfap(const Workload& workload, Effort& effort) {
  const std::vector<Path> paths = ShortestRoutes(workload);
  std::vector<size_t> waiting = LongestFirst(paths);
  std::erase_if(waiting, [&](size_t i) { return paths[i].empty(); });
  Canvas canvas(workload);
  Wave wave(workload.network());
  Plan plan(paths.size());
  for (int channel = 0;
       channel < workload.problem().channels && !waiting.empty() && !effort.exhausted();
       ++channel) {
    for (const bool detours : {false, true}) {
      std::erase_if(waiting, [&](size_t i) {
        const auto is_free = [&](ArcId arc) {
          return canvas.IsFree(arc, workload.two_way(i), channel);
        };
        Path detour;
        if (detours)
          detour = wave.Find(workload.problem().connections[i], effort, is_free,
                             [](ArcId) { return 0; });
        const Path& path = detours ? detour : paths[i];
        if (path.empty() || !std::ranges::all_of(path, is_free)) return false;
        plan[i] = OnChannel(path, channel);
        canvas.Take(plan[i], workload.two_way(i));
        return true;
      });
    }
  }
  for (const size_t i : waiting) plan[i] = canvas.FirstFit(paths[i], workload.two_way(i));
  return plan;
}

}  // namespace lightpath
