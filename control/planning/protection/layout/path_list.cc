#include "control/planning/protection/layout/path_list.h"

#include <algorithm>

#include "control/planning/common/shortest_paths.h"

namespace lightpath::planning::protection {
namespace {

// Dead ends, and paths that break a constraint, can far outnumber the paths that are wanted.
constexpr size_t kStepsPerPath = 400;

// Depth first, one more hop at a time.
class Lister {
 public:
  Lister(const migration::Snapshot& snapshot, const Demand& demand, RouteRole role,
         ServiceLevel level, size_t most)
      : network_(*snapshot.network),
        demand_(demand),
        role_(role),
        most_(most),
        lengths_(network_.arc_count(), 1),
        distances_(network_),
        passed_(network_.node_count()) {
    const auto close = [&](LinkId link) {
      lengths_[ForwardArc(link)] = lengths_[Reverse(ForwardArc(link))] = kFar;
    };
    for (const LinkId link : network_.links()) {
      if (!IsOpen(snapshot.conditions.restrictions[link], role, level)) close(link);
    }
    for (const RiskId risk : demand.avoid) std::ranges::for_each(network_.LinksOf(risk), close);
    distances_.To(demand.destination, lengths_, false);
  }

  PathList Run(WorkBudget& budget) {
    passed_[demand_.source] = 1;
    for (double hops = distances_.distance(demand_.source); hops < kFar; hops = next_hops_) {
      next_hops_ = kFar;
      if (!Extend(demand_.source, hops)) {
        list_.beyond = static_cast<size_t>(hops);
        break;
      }
    }
    budget.Spend(distances_.steps() + 4 * steps_);
    return std::move(list_);
  }

 private:
  // Lists the paths of just so many hops. False if it had to stop.
  bool Extend(NodeId node, double hops) {  // NOLINT(misc-no-recursion): as deep as a path is long.
    const auto so_far = static_cast<double>(path_.size());
    if (node == demand_.destination) {
      if (so_far < hops || !Obeys(network_, demand_, OnChannel(path_, 0), role_)) return true;
      if (list_.paths.size() == most_) return false;
      list_.paths.push_back(path_);
      return true;
    }
    for (const ArcId arc : network_.ArcsFrom(node)) {
      const NodeId next = network_.head(arc);
      if (++steps_ > kStepsPerPath * (most_ + 25)) return false;
      if (passed_[next] != 0) continue;
      if (const double least = so_far + lengths_[arc] + distances_.distance(next); least > hops) {
        next_hops_ = std::min(next_hops_, least);
        continue;
      }
      passed_[next] = 1;
      path_.push_back(arc);
      if (!Extend(next, hops)) return false;
      path_.pop_back();
      passed_[next] = 0;
    }
    return true;
  }

  const Network& network_;
  const Demand& demand_;
  const RouteRole role_;
  const size_t most_;
  Lengths lengths_;
  ShortestPaths distances_;
  IdVector<NodeId, uint8_t> passed_;
  Path path_;
  PathList list_;
  double next_hops_ = kFar;
  size_t steps_ = 0;
};

}  // namespace

PathList ListPaths(const migration::Snapshot& snapshot, const Demand& demand, RouteRole role,
                   ServiceLevel level, size_t most, WorkBudget& budget) {
  return Lister(snapshot, demand, role, level, most).Run(budget);
}

Demand Avoiding(const Network& network, Demand demand, const Route& other) {
  std::ranges::copy(RisksOf(network, other, demand.sharing.diversity()),
                    std::back_inserter(demand.avoid));
  return demand;
}

}  // namespace lightpath::planning::protection
