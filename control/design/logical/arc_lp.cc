#include <algorithm>
#include <map>

#include "control/base/status_macros.h"
#include "control/design/logical/routing_lp.h"
#include "control/design/logical/topology.h"
#include "control/planning/ilp/glpk.h"

namespace lightpath::design {
namespace {

// Amounts are shares of the largest flow, which keeps GLPK's tolerances meaningful.
class ArcModel {
 public:
  ArcModel(const Problem& problem, const std::vector<Ends>& lightpaths)
      : problem_(problem),
        topology_(problem, lightpaths),
        flows_(problem.nodes()),
        first_(problem.nodes()) {
    for (size_t i = 0; i < problem.flows.size(); ++i) {
      flows_[problem.flows[i].ends.from].push_back(i);
      unit_ = std::max(unit_, problem.flows[i].mbps);
    }
    congestion_ = model_.Real(planning::ilp::Name("congestion"), 0, planning::ilp::kInfinity, 1);
    std::vector<planning::ilp::Sum> loads(lightpaths.size(), {{congestion_, -1}});
    for (int source = 0; source < problem.nodes(); ++source) ConserveFlow(source, loads);
    for (size_t i = 0; i < loads.size(); ++i)
      model_.AtMost(planning::ilp::Name("load", i), loads[i], 0);
  }

  absl::StatusOr<Routed> Solve(planning::WorkBudget& budget) {
    Routed routed{topology_.ToDesign()};
    const absl::Status status = planning::ilp::WithLp(model_, budget, [&](planning::ilp::Lp& lp) {
      LP_RETURN_IF_ERROR(lp.Solve());
      routed.bound = lp.value(congestion_) * unit_;
      for (int source = 0; source < problem_.nodes(); ++source)
        Decompose(lp, source, routed.design);
      return absl::OkStatus();
    });
    LP_RETURN_IF_ERROR(status);
    return routed;
  }

 private:
  size_t ArcOf(int lightpath, int from) const {
    return problem_.duplex ? 2 * lightpath + (topology_[lightpath].from == from ? 0 : 1)
                           : lightpath;
  }
  size_t arcs() const { return topology_.limit() * (problem_.duplex ? 2 : 1); }

  void ConserveFlow(int source, std::vector<planning::ilp::Sum>& loads) {
    search_.Run(topology_, source);
    std::erase_if(flows_[source],
                  [&](size_t i) { return search_.hops(problem_.flows[i].ends.to) < 0; });
    if (flows_[source].empty()) return;
    first_[source] = model_.columns().size();
    for (size_t arc = 0; arc < arcs(); ++arc)
      model_.Real(planning::ilp::Name("x", source, arc), 0, planning::ilp::kInfinity);
    std::vector<planning::ilp::Sum> gains(problem_.nodes());
    for (int node = 0; node < problem_.nodes(); ++node) {
      for (const auto [lightpath, to] : topology_.ArcsFrom(node)) {
        const planning::ilp::Variable x(first_[source] + ArcOf(lightpath, node));
        loads[lightpath].push_back({x});
        gains[to].push_back({x});
        gains[node].push_back({x, -1});
      }
    }
    std::vector<double> wanted(problem_.nodes());
    for (const size_t i : flows_[source])
      wanted[problem_.flows[i].ends.to] += problem_.flows[i].mbps / unit_;
    for (int node = 0; node < problem_.nodes(); ++node) {
      if (node != source)
        model_.Equal(planning::ilp::Name("conserve", source, node), gains[node], wanted[node]);
    }
  }

  void Decompose(const planning::ilp::Lp& lp, int source, Design& design) {
    constexpr double kNothing = 1e-12;
    if (flows_[source].empty()) return;
    std::vector<double> left(arcs());
    for (size_t arc = 0; arc < arcs(); ++arc)
      left[arc] = lp.value(planning::ilp::Variable(first_[source] + arc));
    const auto open = [&](int lightpath, int from) {
      return left[ArcOf(lightpath, from)] > kNothing;
    };
    for (const size_t i : flows_[source]) {
      const int to = problem_.flows[i].ends.to;
      double wanted = problem_.flows[i].mbps / unit_;
      while (wanted > kNothing && search_.Run(topology_, source, to, open)) {
        const std::vector<int> chain = search_.ChainTo(to);
        std::vector<size_t> taken;
        double share = wanted;
        for (int at = source; const int lightpath : chain) {
          taken.push_back(ArcOf(lightpath, at));
          share = std::min(share, left[taken.back()]);
          at = topology_.Beyond(lightpath, at);
        }
        for (const size_t arc : taken) left[arc] -= share;
        wanted -= share;
        design.paths.push_back({i, share * unit_, chain});
      }
      // A flow can be so small that the solver takes it for nothing.
      if (wanted * unit_ > 1e-7 * problem_.flows[i].mbps) {
        search_.Run(topology_, source);
        design.paths.push_back({i, wanted * unit_, search_.ChainTo(to)});
      }
    }
  }

  const Problem& problem_;
  const Topology topology_;
  std::vector<std::vector<size_t>> flows_;  // By source.
  std::vector<size_t> first_;               // The first variable of each source.
  double unit_ = 1;
  planning::ilp::Model model_;
  planning::ilp::Variable congestion_;
  HopSearch search_;
};

}  // namespace

absl::StatusOr<Routed> RouteByArcs(const Problem& problem, const std::vector<Ends>& lightpaths,
                                   planning::WorkBudget& budget) {
  return ArcModel(problem, lightpaths).Solve(budget);
}

}  // namespace lightpath::design
