// A logical topology that is being worked on.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "control/design/problem/design.h"
#include "control/graph/breadth_first.h"

namespace lightpath::design {

// Lightpaths keep their numbers while others come and go.
class Topology {
 public:
  struct Exit {
    int lightpath;
    int to;
  };

  // The problem must outlive it.
  explicit Topology(const Problem& problem, std::span<const Ends> lightpaths = {})
      : problem_(&problem), exits_(problem.nodes()), received_(problem.nodes()) {
    for (const Ends ends : lightpaths) Add(ends);
  }

  int nodes() const { return problem_->nodes(); }
  // One more than the highest lightpath number in use so far.
  int limit() const { return static_cast<int>(ends_.size()); }
  int size() const { return limit() - static_cast<int>(unused_.size()); }
  bool has(int lightpath) const { return ends_[lightpath].from != ends_[lightpath].to; }
  Ends operator[](int lightpath) const { return ends_[lightpath]; }
  // The lightpath's other end.
  int Beyond(int lightpath, int node) const {
    return ends_[lightpath].from + ends_[lightpath].to - node;
  }

  // As a graph for control/graph, whose arcs are exits.
  size_t node_count() const { return exits_.size(); }
  const std::vector<Exit>& ArcsFrom(int node) const { return exits_[node]; }
  static int head(Exit exit) { return exit.to; }
  // The lightpaths of a path in that graph.
  static std::vector<int> ChainOf(const std::vector<Exit>& path) {
    std::vector<int> chain(path.size());
    std::ranges::transform(path, chain.begin(), &Exit::lightpath);
    return chain;
  }

  bool CanSend(int node) const { return std::ssize(exits_[node]) < problem_->transponders[node]; }
  bool CanReceive(int node) const {
    return problem_->duplex ? CanSend(node) : received_[node] < problem_->transponders[node];
  }
  bool CanAdd(Ends ends) const {
    return ends.from != ends.to && CanSend(ends.from) && CanReceive(ends.to);
  }

  // Returns the lightpath's number, which is the one that was freed last, if any.
  int Add(Ends ends) {
    if (unused_.empty()) {
      unused_.push_back(limit());
      ends_.emplace_back();
    }
    const int lightpath = unused_.back();
    unused_.pop_back();
    ends_[lightpath] = ends;
    exits_[ends.from].push_back({lightpath, ends.to});
    if (problem_->duplex) exits_[ends.to].push_back({lightpath, ends.from});
    ++received_[ends.to];
    return lightpath;
  }

  void Remove(int lightpath) {
    const Ends ends = ends_[lightpath];
    for (const int node : {ends.from, ends.to}) {
      std::erase_if(exits_[node], [&](Exit exit) { return exit.lightpath == lightpath; });
    }
    --received_[ends.to];
    ends_[lightpath] = {};
    unused_.push_back(lightpath);
  }

  // The design, with the lightpaths renumbered from 0 without gaps.
  Design ToDesign(std::vector<FlowPath> paths = {}) const {
    Design design{{}, std::move(paths)};
    std::vector<int> numbers;
    for (int i = 0; i < limit(); ++i) {
      numbers.push_back(static_cast<int>(design.lightpaths.size()));
      if (has(i)) design.lightpaths.push_back(ends_[i]);
    }
    for (FlowPath& path : design.paths) {
      for (int& lightpath : path.lightpaths) lightpath = numbers[lightpath];
    }
    return design;
  }

 private:
  const Problem* problem_;
  std::vector<Ends> ends_;
  std::vector<int> unused_;
  std::vector<std::vector<Exit>> exits_;
  std::vector<int> received_;
};

// Finds the chains of fewest lightpaths from one node.
class HopSearch {
 public:
  // Returns whether it reached `goal`, where it stops. `open(lightpath, from)` says whether the
  // lightpath may be taken from that end.
  template <class Open>
  bool Run(const Topology& topology, int source, int goal, Open open) {
    return search_.Run(topology, source, goal,
                       [&](int from, Topology::Exit exit) { return open(exit.lightpath, from); });
  }
  void Run(const Topology& topology, int source) { search_.Run(topology, source); }

  // -1 if it was not reached.
  int hops(int node) const { return search_.hops(node); }
  std::vector<int> ChainTo(int node) const { return Topology::ChainOf(search_.PathTo(node)); }

 private:
  graph::BreadthFirst<int, Topology::Exit> search_;
};

}  // namespace lightpath::design
