// Column generation for the arc-chain LP. A chain is a path of lightpaths.
//
// Each flow has a key chain, and a variable says how much of the flow moves from that to another
// chain. So a flow needs a constraint only once it has two other chains, and the LP has little more
// than one for each lightpath. That is the effect of generalised upper bounding (Bandyopadhyay,
// 7.5).
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "control/base/status_macros.h"
#include "control/design/logical/routing_lp.h"
#include "control/design/logical/topology.h"
#include "control/graph/dijkstra.h"
#include "control/planning/ilp/glpk.h"

namespace lightpath::design {
namespace {

using Chain = std::vector<int>;
using Weights = std::vector<double>;

constexpr double kTolerance = 1e-7;
constexpr int kBalancingRounds = 12;

// The chains of least weight from one node.
class ShortestChains {
 public:
  ShortestChains(const Topology& topology, const Weights& weights, int source) {
    search_.Run(topology, source, [&](double length, Topology::Exit exit) {
      return length + weights[exit.lightpath];
    });
  }

  double length(int node) const { return search_.cost(node); }
  Chain To(int node) const { return Topology::ChainOf(search_.PathTo(node)); }

 private:
  graph::Dijkstra<double, int, Topology::Exit> search_{planning::ilp::kInfinity};
};

double LengthOf(const Chain& chain, const Weights& weights) {
  double length = 0;
  for (const int lightpath : chain) length += weights[lightpath];
  return length;
}

class ColumnGeneration {
 public:
  ColumnGeneration(const Problem& problem, const std::vector<Ends>& lightpaths,
                   planning::WorkBudget& budget)
      : topology_(problem, lightpaths),
        budget_(budget),
        commodities_(problem.nodes()),
        loads_(lightpaths.size()) {
    for (const Flow& flow : problem.flows) unit_ = std::max(unit_, flow.mbps);
    for (size_t i = 0; i < problem.flows.size(); ++i) {
      const auto& [ends, mbps] = problem.flows[i];
      commodities_[ends.from].push_back({i, ends.to, mbps / unit_});
    }
    HopSearch search;
    for (int source = 0; source < problem.nodes(); ++source) {
      search.Run(topology_, source);
      std::erase_if(commodities_[source],
                    [&](const Commodity& c) { return search.hops(c.to) < 0; });
      for (Commodity& commodity : commodities_[source])
        Rekey(commodity, search.ChainTo(commodity.to));
    }
  }

  absl::StatusOr<Routed> Run() {
    if (loads_.empty()) return Result();
    for (int round = 0; round < kBalancingRounds && !budget_.stopped(); ++round) Balance(round);
    planning::ilp::Model model;
    const planning::ilp::Variable congestion =
        model.Real(planning::ilp::Name("congestion"), 0, planning::ilp::kInfinity, 1);
    for (size_t i = 0; i < loads_.size(); ++i)
      model.AtMost(planning::ilp::Name("load", i), {{congestion, -1}}, -loads_[i]);
    const absl::Status status = planning::ilp::WithLp(model, budget_, [&](planning::ilp::Lp& lp) {
      do {
        LP_RETURN_IF_ERROR(lp.Solve());
        Read(lp);
      } while (Price(lp, lp.value(congestion)));
      return absl::OkStatus();
    });
    if (!absl::IsCancelled(status)) LP_RETURN_IF_ERROR(status);
    return Result();
  }

 private:
  struct Other {
    Chain chain;
    planning::ilp::Variable variable;
    double share = 0;
  };
  struct Commodity {
    size_t flow;
    int to;
    double amount;
    Chain key;
    std::vector<Other> others;
    std::optional<size_t> row;
  };
  struct Candidate {
    double gain;
    Commodity* commodity;
    Chain chain;
  };

  void Rekey(Commodity& commodity, Chain chain) {
    for (const int lightpath : commodity.key) loads_[lightpath] -= commodity.amount;
    commodity.key = std::move(chain);
    for (const int lightpath : commodity.key) loads_[lightpath] += commodity.amount;
  }

  // Moves whole flows off the fullest lightpaths, which gives the LP a good start.
  void Balance(int round) {
    const double steepness = 2.0 * (round + 1) / std::max(kTolerance, std::ranges::max(loads_));
    const auto penalty = [&](const Chain& chain) {
      double sum = 0;
      for (const int lightpath : chain)
        sum += std::exp(std::min(100.0, steepness * loads_[lightpath]));
      return sum;
    };
    Weights weights(loads_.size());
    for (int source = 0; source < topology_.nodes(); ++source) {
      for (int i = 0; i < topology_.limit(); ++i) weights[i] = penalty({i});
      const ShortestChains tree(topology_, weights, source);
      for (Commodity& commodity : commodities_[source]) {
        Chain old = commodity.key;
        Chain fresh = tree.To(commodity.to);
        Rekey(commodity, {});
        Rekey(commodity, penalty(fresh) < penalty(old) ? std::move(fresh) : std::move(old));
      }
      budget_.Spend(4 * (loads_.size() + commodities_[source].size()));
    }
  }

  void Read(const planning::ilp::Lp& lp) {
    for (std::vector<Commodity>& some : commodities_) {
      for (Commodity& commodity : some) {
        for (Other& other : commodity.others) other.share = std::max(0.0, lp.value(other.variable));
      }
    }
  }

  // The pricing step. Adds the chains that would lower the congestion, and returns whether there
  // were any.
  bool Price(planning::ilp::Lp& lp, double congestion) {
    Weights duals(loads_.size());
    Weights padded(loads_.size());  // Most duals are 0, and among ties the fewest hops are best.
    double total = 0;
    for (size_t i = 0; i < duals.size(); ++i) {
      total += duals[i] = std::max(0.0, -lp.dual(i));
      padded[i] = duals[i] + 1e-11;
    }
    double bound = 0;
    std::vector<Candidate> candidates;
    for (int source = 0; source < topology_.nodes(); ++source) {
      const ShortestChains tree(topology_, padded, source);
      for (Commodity& commodity : commodities_[source]) {
        Chain chain = tree.To(commodity.to);
        const double length = LengthOf(chain, duals);
        bound +=
            commodity.amount * std::max(0.0, tree.length(commodity.to) - 1e-11 * topology_.nodes());
        double known = LengthOf(commodity.key, duals);
        for (const Other& other : commodity.others)
          known = std::min(known, LengthOf(other.chain, duals));
        if (length < known - 1e-9)
          candidates.push_back({(known - length) * commodity.amount, &commodity, std::move(chain)});
      }
      budget_.Spend(4 * (loads_.size() + commodities_[source].size()));
    }
    if (total > 0) bound_ = std::max(bound_, bound / total);
    if (bound_ >= congestion * (1 - kTolerance)) return false;
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::gain);
    candidates.resize(std::min(candidates.size(), loads_.size()));
    for (Candidate& candidate : candidates)
      Add(lp, *candidate.commodity, std::move(candidate.chain));
    return !candidates.empty();
  }

  static void Add(planning::ilp::Lp& lp, Commodity& commodity, Chain chain) {
    if (commodity.others.size() == 1)
      commodity.row = lp.AddRow({{commodity.others[0].variable}}, commodity.amount);
    std::map<size_t, double> entries;
    for (const int lightpath : chain) ++entries[lightpath];
    for (const int lightpath : commodity.key) --entries[lightpath];
    if (commodity.row) entries[*commodity.row] = 1;
    commodity.others.push_back({std::move(chain), lp.AddColumn(entries, commodity.amount)});
  }

  Routed Result() const {
    Routed routed{topology_.ToDesign(), bound_ * unit_};
    for (const std::vector<Commodity>& some : commodities_) {
      for (const Commodity& commodity : some) {
        double left = commodity.amount;
        const auto add_path = [&](double share, const Chain& chain) {
          if (share < 1e-9 * commodity.amount) return;
          routed.design.paths.push_back({commodity.flow, share * unit_, chain});
          left -= share;
        };
        for (const Other& other : commodity.others)
          add_path(std::min(left, other.share), other.chain);
        add_path(left, commodity.key);
      }
    }
    return routed;
  }

  const Topology topology_;
  planning::WorkBudget& budget_;
  double unit_ = 1;  // The largest flow. Amounts are fractions of it.
  std::vector<std::vector<Commodity>> commodities_;  // By source.
  std::vector<double> loads_;                        // With every flow on its key chain.
  double bound_ = 0;
};

}  // namespace

absl::StatusOr<Routed> RouteByChains(const Problem& problem, const std::vector<Ends>& lightpaths,
                                     planning::WorkBudget& budget) {
  return ColumnGeneration(problem, lightpaths, budget).Run();
}

}  // namespace lightpath::design
