#include "control/planning/rwa/models/ring_model.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "control/base/text.h"

namespace lightpath::planning::rwa {
namespace {

using ilp::Name;
using ilp::Sum;
using ilp::Variable;

// The arcs once round, from the first node; empty if the network is not a ring.
Path Tour(const Network& network) {
  const auto has_two_links = [&](NodeId node) { return network.ArcsFrom(node).size() == 2; };
  if (network.nodes().size() < 3 || !std::ranges::all_of(network.nodes(), has_two_links)) return {};
  Path tour{network.ArcsFrom(network.nodes().front()).front()};
  while (network.head(tour.back()) != network.nodes().front()) {
    const std::span<const ArcId> onward = network.ArcsFrom(network.head(tour.back()));
    tour.push_back(onward[onward[0] == Reverse(tour.back()) ? 1 : 0]);
  }
  return tour.size() == network.nodes().size() ? tour : Path();
}

bool IsTwoWay(const Instance& instance) { return instance.size() > 0 && instance.two_way(0); }

// Both directions are one grammar over twice the nodes: node n + i is node i of the reverse tour.
// Two-way lightpaths take both fibres, so for them there is one direction.
class RingModel final : public Formulation {
 public:
  RingModel(const Instance& instance, RingMethod method, int64_t bound)
      : instance_(instance),
        two_way_(IsTwoWay(instance)),
        arcs_(Tour(instance.network())),
        nodes_(static_cast<int>(arcs_.size())),
        grammar_(RingGrammar(nodes_, method)),
        roots_{0} {
    if (!two_way_) AddOtherDirection(method == RingMethod::kMis);
    for (size_t i = 0; i < instance.size(); ++i)
      wanted_[PairOf(instance.problem().connections[i])].push_back(i);
    for (size_t part = 0; part < grammar_.size(); ++part) {
      std::vector<Variable>& counts = counts_.emplace_back();
      for (size_t choice = 0; choice < grammar_[part].size(); ++choice) {
        counts.push_back(model_.Integer(Name("v", part, choice), 0, ilp::kInfinity));
      }
    }
    AddWavelengths(bound);
    AddConsistency();
    AddTraffic();
  }

  std::optional<ilp::Values> ValuesOf(const Plan& plan) const override {
    const std::optional<int64_t> score = instance_.Score(plan);
    if (!score) return std::nullopt;
    ilp::Values values(model_.columns().size());
    if (wavelengths_.valid()) values[wavelengths_] = static_cast<double>(*score);
    for (const auto& [pair, variable] : unserved_) {
      values[variable] = static_cast<double>(
          std::ranges::count_if(wanted_.at(pair), [&](size_t i) { return plan[i].empty(); }));
    }
    for (const std::set<Span>& tiling : Tilings(plan)) {
      for (const size_t root : roots_) {
        if (!Derive(root, tiling, values)) return std::nullopt;
      }
    }
    return values;
  }

  Plan PlanOf(const ilp::Values& solution) const override {
    ilp::Values left = solution;
    auto waiting = wanted_;
    Plan plan(instance_.size());
    for (const size_t root : roots_) {
      for (int channel = 0; TakeChoice(root, left, false) != nullptr; ++channel) {
        for (std::vector<size_t> parts{root}; !parts.empty();) {
          const Choice& choice = *TakeChoice(parts.back(), left, true);
          parts.pop_back();
          parts.insert(parts.end(), choice.parts.begin(), choice.parts.end());
          for (const Span span : choice.spans) Serve(span, channel, waiting[PairOf(span)], plan);
        }
      }
    }
    return plan;
  }

 private:
  using Pair = std::pair<NodeId, NodeId>;

  NodeId NodeAt(int point) const { return instance_.network().tail(arcs_[point]); }
  int Next(int point) const { return point - point % nodes_ + (point + 1) % nodes_; }
  Pair PairOf(const Connection& connection) const {
    const bool swap = two_way_ && connection.destination < connection.source;
    return swap ? Pair{connection.destination, connection.source}
                : Pair{connection.source, connection.destination};
  }
  Pair PairOf(Span span) const { return PairOf(Connection{NodeAt(span.from), NodeAt(span.to)}); }

  void AddOtherDirection(bool multiply) {
    std::ranges::copy(Reversed(Path(arcs_)), std::back_inserter(arcs_));
    Grammar other = grammar_;
    for (std::vector<Choice>& choices : other) {
      for (Choice& choice : choices) {
        for (Span& span : choice.spans) span = {span.from + nodes_, span.to + nodes_};
        for (size_t& part : choice.parts) part += grammar_.size();
      }
    }
    if (!multiply) {
      roots_.push_back(grammar_.size());
      grammar_.insert(grammar_.end(), other.begin(), other.end());
      return;
    }
    for (const Choice& clockwise : std::exchange(grammar_[0], {})) {
      for (const Choice& anticlockwise : other[0]) {
        std::ranges::copy(anticlockwise.spans,
                          std::back_inserter(grammar_[0].emplace_back(clockwise).spans));
      }
    }
  }

  Sum AllOf(size_t part) const {
    Sum sum;
    for (const Variable count : counts_[part]) sum.push_back({count});
    return sum;
  }

  // Neither direction has more tilings than there are wavelengths.
  void AddWavelengths(int64_t bound) {
    const int channels = instance_.problem().channels;
    if (instance_.goal() == Goal::kFewestWavelengths) {
      wavelengths_ = model_.Integer(Name("wavelengths"), static_cast<double>(bound), channels, 1);
    }
    for (const size_t root : roots_) {
      Sum tilings = AllOf(root);
      if (wavelengths_.valid()) tilings.push_back({wavelengths_, -1});
      model_.AtMost(Name("direction", root), std::move(tilings),
                    wavelengths_.valid() ? 0 : channels);
    }
  }

  // A part is filled as often as it is left open.
  void AddConsistency() {
    std::map<size_t, Sum> left_open;
    ForChoices([&](const Choice& choice, Variable count) {
      for (const size_t part : choice.parts) left_open[part].push_back({count, -1});
    });
    for (auto& [part, sum] : left_open) {
      std::ranges::copy(AllOf(part), std::back_inserter(sum));
      model_.Equal(Name("part", part), std::move(sum), 0);
    }
  }

  // The spans between two nodes, either way round, cover their demand.
  void AddTraffic() {
    std::map<Pair, Sum> spans;
    ForChoices([&](const Choice& choice, Variable count) {
      for (const Span span : choice.spans) {
        Sum& sum = spans[PairOf(span)];
        if (sum.empty() || sum.back().variable != count) sum.push_back({count, 0});
        ++sum.back().coefficient;
      }
    });
    for (const auto& [pair, members] : wanted_) {
      const auto demand = static_cast<double>(members.size());
      if (instance_.goal() == Goal::kMostServed) {
        unserved_[pair] =
            model_.Integer(Name("unserved", pair.first.index(), pair.second.index()), 0, demand, 1);
        spans[pair].push_back({unserved_[pair]});
      }
      model_.AtLeast(Name("traffic", pair.first.index(), pair.second.index()),
                     std::move(spans[pair]), demand);
    }
  }

  template <class Visit>
  void ForChoices(Visit visit) const {
    for (size_t part = 0; part < grammar_.size(); ++part) {
      for (size_t i = 0; i < grammar_[part].size(); ++i) visit(grammar_[part][i], counts_[part][i]);
    }
  }

  // Each channel's lightpaths as spans, with a span of one hop over each gap.
  std::vector<std::set<Span>> Tilings(const Plan& plan) const {
    IdVector<ArcId, int> points(instance_.network().arc_count(), -1);
    std::set<Span> hops;
    for (int point = 0; std::cmp_less(point, arcs_.size()); ++point) {
      points[arcs_[point]] = point;
      hops.insert({point, Next(point)});
    }
    std::vector<std::set<Span>> tilings(instance_.Wavelengths(plan), hops);
    for (const Route& given : plan) {
      if (given.empty()) continue;
      const Route route = points[given.front().arc] < 0 ? Reversed(given) : given;
      std::set<Span>& tiling = tilings[route.front().slot.channel];
      for (const Hop& hop : route) tiling.erase({points[hop.arc], Next(points[hop.arc])});
      tiling.insert({points[route.front().arc], Next(points[route.back().arc])});
    }
    return tilings;
  }

  // Counts the choices that derive the tiling from that part, if any do. Spans of a tiling never
  // overlap, so choices that use only its spans and fill the ring use them all.
  bool Derive(size_t part, const std::set<Span>& tiling, ilp::Values& values) const {
    std::vector<Variable> chosen;
    if (!Parse(part, tiling, chosen)) return false;
    for (const Variable count : chosen) ++values[count];
    return true;
  }

  bool Parse(size_t part, const std::set<Span>& tiling, std::vector<Variable>& chosen) const {
    for (size_t i = 0; i < grammar_[part].size(); ++i) {
      const Choice& choice = grammar_[part][i];
      const size_t before = chosen.size();
      if (std::ranges::all_of(choice.spans, [&](Span span) { return tiling.contains(span); }) &&
          std::ranges::all_of(choice.parts,
                              [&](size_t inner) { return Parse(inner, tiling, chosen); })) {
        chosen.push_back(counts_[part][i]);
        return true;
      }
      chosen.resize(before);
    }
    return false;
  }

  const Choice* TakeChoice(size_t part, ilp::Values& left, bool spend) const {
    const auto count =
        std::ranges::find_if(counts_[part], [&](Variable variable) { return left[variable] > 0; });
    if (count == counts_[part].end()) return nullptr;
    if (spend) --left[*count];
    return &grammar_[part][count - counts_[part].begin()];
  }

  void Serve(Span span, int channel, std::vector<size_t>& waiting, Plan& plan) const {
    if (waiting.empty()) return;
    Path path;
    for (int point = span.from; point != span.to; point = Next(point)) path.push_back(arcs_[point]);
    const bool forward =
        instance_.problem().connections[waiting.back()].source == NodeAt(span.from);
    plan[waiting.back()] = OnChannel(forward ? path : Reversed(path), channel);
    waiting.pop_back();
  }

  const Instance& instance_;
  const bool two_way_;
  Path arcs_;  // The arc that leaves each point.
  const int nodes_;
  Grammar grammar_;
  std::vector<size_t> roots_;
  std::map<Pair, std::vector<size_t>> wanted_;
  std::vector<std::vector<Variable>> counts_;  // Like grammar_.
  std::map<Pair, Variable> unserved_;
  Variable wavelengths_;
};

}  // namespace

absl::Status CheckRing(const Instance& instance) {
  const Network& network = instance.network();
  for (const NodeId node : network.nodes()) {
    if (network.ArcsFrom(node).size() == 2) continue;
    return Invalid("the network is not a ring: {} has {} links; `path` takes any network",
                   Quoted(network.node(node).name), network.ArcsFrom(node).size());
  }
  if (Tour(network).empty()) return Invalid("the network is not a ring of three or more nodes");
  const auto differs = [&](const Connection& connection) {
    return connection.two_way != IsTwoWay(instance);
  };
  if (instance.any_blocked() || std::ranges::any_of(instance.problem().connections, differs)) {
    return Invalid(
        "the ring models take no reserved spectrum or fixed lightpaths, and no mix of one-way "
        "and two-way demands; `path` does, and is exact on a ring");
  }
  return absl::OkStatus();
}

ilp::Size RingModelSize(const Instance& instance, RingMethod method) {
  const auto nodes = static_cast<double>(instance.network().nodes().size());
  const double one = RingChoices(static_cast<int>(nodes), method);
  double choices = one;
  if (!IsTwoWay(instance)) choices *= method == RingMethod::kMis ? one : 2;
  return {choices, 2 * nodes * nodes, choices * (method <= RingMethod::kMisd2 ? nodes : 6)};
}

std::unique_ptr<Formulation> NewRingModel(const Instance& instance, RingMethod method,
                                          int64_t bound) {
  return std::make_unique<RingModel>(instance, method, bound);
}

}  // namespace lightpath::planning::rwa
