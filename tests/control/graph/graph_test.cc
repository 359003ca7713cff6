// Each search is compared with a list of all loopless paths, on small seeded multigraphs.
#include <algorithm>
#include <cstdint>
#include <limits>
#include <random>
#include <set>
#include <vector>

#include <gtest/gtest.h>

#include "control/graph/breadth_first.h"
#include "control/graph/dijkstra.h"
#include "control/graph/k_shortest_paths.h"

namespace lightpath::graph {
namespace {

constexpr int kGraphSeeds = 300;
constexpr double kNoPath = std::numeric_limits<double>::infinity();
constexpr NodeId kFrom(0);
constexpr NodeId kTo(1);

// Lengths are small integers, so that ties are common. Some graphs are not connected.
struct SmallGraph {
  explicit SmallGraph(size_t nodes) : arcs_from(nodes) {}
  static SmallGraph Seeded(int seed) {
    std::mt19937 random(seed);
    SmallGraph graph(3 + random() % 5);
    for (size_t links = random() % 15; links > 0; --links) {
      const size_t a = random() % graph.node_count();
      const size_t b = random() % graph.node_count();
      if (a != b) graph.Join(a, b, static_cast<double>(1 + random() % 4));
    }
    return graph;
  }
  void Join(size_t a, size_t b, double length) {
    arcs_from[NodeId(a)].push_back(heads.Add(NodeId(b)));
    arcs_from[NodeId(b)].push_back(heads.Add(NodeId(a)));
    lengths.resize(heads.size(), length);
  }

  size_t node_count() const { return arcs_from.size(); }
  const std::vector<ArcId>& ArcsFrom(NodeId node) const { return arcs_from[node]; }
  NodeId head(ArcId arc) const { return heads[arc]; }

  double LengthOf(const Path& path) const {
    double length = 0;
    for (const ArcId arc : path) length += lengths[arc];
    return length;
  }
  std::set<Path> AllPaths(NodeId from, NodeId to) const {
    std::set<Path> all;
    for (std::vector<Path> partial(1); !partial.empty();) {
      const Path path = partial.back();
      partial.pop_back();
      const NodeId end = path.empty() ? from : head(path.back());
      if (end == to) {
        all.insert(path);
        continue;
      }
      for (const ArcId arc : ArcsFrom(end)) {
        const auto same_head = [&](ArcId other) { return head(other) == head(arc); };
        if (head(arc) == from || std::ranges::any_of(path, same_head)) continue;
        partial.push_back(path);
        partial.back().push_back(arc);
      }
    }
    return all;
  }
  double Distance(NodeId from, NodeId to) const {
    double least = kNoPath;
    for (const Path& path : AllPaths(from, to)) least = std::min(least, LengthOf(path));
    return least;
  }

  IdVector<NodeId, std::vector<ArcId>> arcs_from;
  IdVector<ArcId, NodeId> heads;
  IdVector<ArcId, double> lengths;
};

bool IsOpenArc(ArcId arc) { return LinkOf(arc).index() % 5 != 3; }

void ExpectTheShortest(const SmallGraph& graph, const std::vector<Path>& listed, size_t count) {
  std::set<Path> all = graph.AllPaths(kFrom, kTo);
  std::vector<double> lengths;
  lengths.reserve(all.size());
  for (const Path& path : all) lengths.push_back(graph.LengthOf(path));
  std::ranges::sort(lengths);
  ASSERT_EQ(listed.size(), std::min(count, all.size()));
  for (size_t i = 0; i < listed.size(); ++i) {
    EXPECT_EQ(all.erase(listed[i]), 1);
    EXPECT_EQ(graph.LengthOf(listed[i]), lengths[i]);
  }
}

template <Ties kTies>
void ExpectShortestPaths() {
  Dijkstra<double, NodeId, ArcId, kTies> search(kNoPath);
  for (int seed = 0; seed < kGraphSeeds; ++seed) {
    SCOPED_TRACE(seed);
    const SmallGraph graph = SmallGraph::Seeded(seed);
    search.Run(graph, kFrom, [&](double so_far, ArcId arc) { return so_far + graph.lengths[arc]; });
    for (const NodeId node : graph.arcs_from.ids()) {
      EXPECT_EQ(search.cost(node), graph.Distance(kFrom, node));
      const Path path = search.PathTo(node);
      EXPECT_EQ(graph.AllPaths(kFrom, node).contains(path), search.reached(node));
      EXPECT_EQ(graph.LengthOf(path), search.reached(node) ? search.cost(node) : 0);
    }
  }
}

TEST(Dijkstra, FindsTheShortestPathsWithEitherRuleForTies) {
  ExpectShortestPaths<Ties::kLowestNode>();
  ExpectShortestPaths<Ties::kHeapOrder>();
}

TEST(Dijkstra, SettlesTheLowestOfEqualNodesFirst) {
  SmallGraph graph(5);
  for (const size_t via : {4, 2, 3}) {
    graph.Join(0, via, 1);
    graph.Join(via, 1, 1);
  }
  Dijkstra<int> search(100);
  search.Run(graph, kFrom, [](int so_far, ArcId) { return so_far + 1; });
  EXPECT_EQ(graph.head(search.PathTo(kTo).at(0)), NodeId(2));
}

TEST(BreadthFirst, FindsTheFewestHopsAndAmongThoseTheLeastPeakLoad) {
  BreadthFirst<> search;
  const auto open = [](NodeId, ArcId arc) { return IsOpenArc(arc); };
  for (int seed = 0; seed < kGraphSeeds; ++seed) {
    SCOPED_TRACE(seed);
    const SmallGraph graph = SmallGraph::Seeded(seed);
    const auto load = [&](ArcId arc) { return static_cast<int>(graph.lengths[arc]); };
    const auto rank = [&](const Path& path) {
      int peak = 0;
      for (const ArcId arc : path) peak = std::max(peak, load(arc));
      return std::pair(path.size(), peak);
    };
    std::set<Path> all = graph.AllPaths(kFrom, kTo);
    std::erase_if(all, [](const Path& path) { return !std::ranges::all_of(path, IsOpenArc); });
    ASSERT_EQ(search.Run(graph, kFrom, kTo, open), !all.empty());
    const Path first = search.PathTo(kTo);
    search.RunLeastLoaded(graph, kFrom, kTo, open, load);
    ASSERT_EQ(search.reached(kTo), !all.empty());
    if (all.empty()) continue;
    const auto best = rank(std::ranges::min(all, {}, rank));
    EXPECT_TRUE(all.contains(first));
    EXPECT_EQ(first.size(), best.first);
    EXPECT_EQ(search.hops(kTo), std::ssize(first));
    EXPECT_TRUE(all.contains(search.PathTo(kTo)));
    EXPECT_EQ(rank(search.PathTo(kTo)), best);
  }
}

TEST(PathListing, YenAndBestFirstListTheShortestOfAllPaths) {
  for (int seed = 0; seed < kGraphSeeds; ++seed) {
    SCOPED_TRACE(seed);
    const SmallGraph graph = SmallGraph::Seeded(seed);
    const size_t count = seed % 12;
    ExpectTheShortest(graph, KShortestPaths(graph, kFrom, kTo, graph.lengths, count), count);
    if (graph.Distance(kFrom, kTo) == kNoPath) continue;
    const auto list = [&](size_t steps) {
      return ListBestFirst(
          graph, kFrom, kTo, [&](ArcId arc) { return static_cast<int64_t>(graph.lengths[arc]); },
          [&](NodeId node) { return static_cast<int64_t>(graph.Distance(node, kTo)); },
          {count, steps});
    };
    const BestFirstListing whole = list(SIZE_MAX);
    ExpectTheShortest(graph, whole.paths, count);
    EXPECT_FALSE(whole.gave_up);
    const BestFirstListing limited = list(8);
    EXPECT_TRUE(limited.gave_up || limited.paths == whole.paths);
  }
}

TEST(PathListing, ByHopsLeavesOutNothingBelowItsBound) {
  const auto accept = [](const Path& path) { return path.back().index() % 3 != 0; };
  for (int seed = 0; seed < kGraphSeeds; ++seed) {
    SCOPED_TRACE(seed);
    const SmallGraph graph = SmallGraph::Seeded(seed);
    const ListingLimits limits{.paths = 1 + static_cast<size_t>(seed) % 6,
                               .steps = seed % 4 == 0 ? 20 : SIZE_MAX};
    const HopListing listing = ListByHops(graph, kFrom, kTo, IsOpenArc, accept, limits);
    std::set<Path> rest = graph.AllPaths(kFrom, kTo);
    std::erase_if(rest, [&](const Path& path) {
      return !std::ranges::all_of(path, IsOpenArc) || !accept(path);
    });
    if (limits.steps == SIZE_MAX) {
      EXPECT_EQ(listing.paths.size(), std::min(limits.paths, rest.size()));
      EXPECT_EQ(listing.beyond == SIZE_MAX, rest.size() <= limits.paths);
    }
    EXPECT_TRUE(std::ranges::is_sorted(listing.paths, {}, &Path::size));
    for (const Path& path : listing.paths) EXPECT_EQ(rest.erase(path), 1);
    for (const Path& path : rest) EXPECT_GE(path.size(), listing.beyond);
  }
}

}  // namespace
}  // namespace lightpath::graph
