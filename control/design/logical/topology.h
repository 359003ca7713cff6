// A logical topology that is being worked on.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "control/design/problem/design.h"

namespace lightpath::design {

// Lightpaths keep their numbers while others come and go.
class Topology {
 public:
  struct Exit {
    int lightpath;
    int to;
  };

  // The brief must outlive it.
  explicit Topology(const Problem& problem, std::span<const Ends> lightpaths = {})
      : problem_(&problem), exits_(problem.nodes()), received_(problem.nodes()) {
    for (const Ends ends : lightpaths) Add(ends);
  }

  int nodes() const { return problem_->nodes(); }
  // Above every number.
  int limit() const { return static_cast<int>(ends_.size()); }
  int size() const { return limit() - static_cast<int>(unused_.size()); }
  bool has(int lightpath) const { return ends_[lightpath].from != ends_[lightpath].to; }
  Ends operator[](int lightpath) const { return ends_[lightpath]; }
  int Beyond(int lightpath, int node) const {
    return ends_[lightpath].from + ends_[lightpath].to - node;
  }
  const std::vector<Exit>& ExitsOf(int node) const { return exits_[node]; }

  bool CanSend(int node) const { return std::ssize(exits_[node]) < problem_->transponders[node]; }
  bool CanReceive(int node) const {
    return problem_->duplex ? CanSend(node) : received_[node] < problem_->transponders[node];
  }
  bool CanAdd(Ends ends) const {
    return ends.from != ends.to && CanSend(ends.from) && CanReceive(ends.to);
  }

  // It gets the number that was given up last.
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

  // With its lightpaths numbered afresh.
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

// Breadth-first search over the lightpaths.
class HopSearch {
 public:
  // Stops at `goal`, if that is a node. `open(lightpath, from)` says which may be taken.
  template <class Open>
  bool Run(const Topology& topology, int source, int goal, Open open) {
    hops_.assign(topology.nodes(), -1);
    by_.resize(topology.nodes());
    hops_[source] = 0;
    queue_.assign(1, source);
    for (size_t next = 0; next < queue_.size(); ++next) {
      const int node = queue_[next];
      for (const auto [lightpath, to] : topology.ExitsOf(node)) {
        if (hops_[to] >= 0 || !open(lightpath, node)) continue;
        hops_[to] = hops_[node] + 1;
        by_[to] = lightpath;
        if (to == goal) return true;
        queue_.push_back(to);
      }
    }
    return false;
  }
  void Run(const Topology& topology, int source) {
    Run(topology, source, -1, [](int, int) { return true; });
  }

  // -1 if it was not reached.
  int hops(int node) const { return hops_[node]; }
  std::vector<int> ChainTo(const Topology& topology, int node) const {
    std::vector<int> chain(hops_[node]);
    for (size_t i = chain.size(); i-- > 0; node = topology.Beyond(chain[i], node))
      chain[i] = by_[node];
    return chain;
  }

 private:
  std::vector<int> hops_;
  std::vector<int> by_;
  std::vector<int> queue_;
};

}  // namespace lightpath::design
