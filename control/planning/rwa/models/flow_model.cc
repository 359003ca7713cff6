#include "control/planning/rwa/models/flow_model.h"

#include <algorithm>
#include <map>
#include <utility>

#include "control/planning/rwa/instance/first_fit_table.h"

namespace lightpath::planning::rwa {
namespace {

using ilp::Name;
using ilp::Sum;
using ilp::Variable;

class FlowModel final : public Formulation {
 public:
  FlowModel(const Instance& instance, const std::vector<Candidates>& candidates, int channels,
            int64_t bound)
      : instance_(instance),
        network_(instance.network()),
        converters_(instance.problem().converters),
        channels_(channels),
        layers_(converters_ ? 1 : channels),
        on_fibre_(network_.arc_count(), std::vector<Sum>(layers_)) {
    for (const Commodity& commodity : instance.commodities())
      AddFlows(commodity, candidates[instance.IndexOf(commodity)]);
    for (const Commodity& commodity : instance.commodities()) {
      AddTraffic(commodity);
      AddContinuity(commodity);
    }
    if (instance.goal() == Goal::kFewestWavelengths) AddWavelengthUsage(bound);
    if (instance.goal() == Goal::kLeastCongestion) AddCongestion(bound);
    AddDistinctWavelengths();
    on_fibre_ = {};
  }

  std::optional<ilp::Values> ValuesOf(const Plan& plan) const override {
    const std::optional<int64_t> score = instance_.Score(plan);
    if (!score || instance_.Wavelengths(plan) > channels_) return std::nullopt;
    ilp::Values values(model_.columns().size());
    for (const Commodity& commodity : instance_.commodities()) {
      const size_t index = instance_.IndexOf(commodity);
      for (const size_t member : commodity.members) {
        if (plan[member].empty()) ++values[unserved_[index]];
        if (!Enter(legs_[index], plan[member], values)) return std::nullopt;
      }
    }
    for (size_t channel = 0; channel < used_.size(); ++channel)
      values[used_[channel]] = std::cmp_less(channel, *score) ? 1 : 0;
    if (congestion_.valid()) values[congestion_] = static_cast<double>(*score);
    return values;
  }

  Plan PlanOf(const ilp::Values& solution) const override {
    ilp::Values left = solution;
    Plan plan(instance_.size());
    for (const Commodity& commodity : instance_.commodities()) {
      auto member = commodity.members.begin();
      for (int layer = 0; layer < layers_; ++layer) {
        for (Path path; !(path = TakePath(commodity, layer, left)).empty();)
          plan[*member++] = OnChannel(path, layer);
      }
    }
    return converters_ ? Converted(std::move(plan)) : plan;
  }

 private:
  struct Leg {
    Path arcs;
    std::vector<Variable> flows;  // By layer; invalid where a channel is blocked.
  };

  NodeId From(const Leg& leg) const { return network_.tail(leg.arcs.front()); }
  NodeId To(const Leg& leg) const { return network_.head(leg.arcs.back()); }

  void AddFlows(const Commodity& commodity, const Candidates& candidates) {
    std::vector<Leg>& legs = legs_.emplace_back();
    for (const Path& path : candidates.paths) legs.push_back({path});
    for (const ArcId arc : candidates.arcs) legs.push_back({{arc}});
    for (Leg& leg : legs) {
      leg.flows.resize(layers_);
      for (int layer = 0; layer < layers_; ++layer) {
        const auto is_free = [&](ArcId arc) {
          return blocked_.IsFree(arc, commodity.two_way, layer);
        };
        if (!converters_ && !std::ranges::all_of(leg.arcs, is_free)) continue;
        const Name name("c", instance_.IndexOf(commodity), &leg - legs.data(), layer);
        leg.flows[layer] =
            model_.Integer(name, 0, converters_ ? static_cast<double>(commodity.count()) : 1);
        for (const ArcId arc : leg.arcs) {
          ForFibres(arc, commodity.two_way,
                    [&](ArcId fibre) { on_fibre_[fibre][layer].push_back({leg.flows[layer]}); });
        }
      }
    }
  }

  // What leaves the source, on all channels together, is the demand.
  void AddTraffic(const Commodity& commodity) {
    const size_t index = instance_.IndexOf(commodity);
    const auto count = static_cast<double>(commodity.count());
    Sum leaving;
    for (const Leg& leg : legs_[index]) {
      for (const Variable flow : leg.flows) {
        if (flow.valid() && From(leg) == commodity.source) leaving.push_back({flow});
      }
    }
    if (instance_.goal() == Goal::kMostServed) {
      unserved_.push_back(model_.Integer(Name("unserved", index), 0, count, commodity.worth));
      leaving.push_back({unserved_.back()});
    }
    model_.Equal(Name("traffic", index), std::move(leaving), count);
  }

  // What enters a transit node on a channel leaves it on that channel.
  void AddContinuity(const Commodity& commodity) {
    const size_t index = instance_.IndexOf(commodity);
    for (int layer = 0; layer < layers_; ++layer) {
      std::map<NodeId, Sum> balance;
      for (const Leg& leg : legs_[index]) {
        if (!leg.flows[layer].valid()) continue;
        if (From(leg) != commodity.source) balance[From(leg)].push_back({leg.flows[layer], 1});
        if (To(leg) != commodity.destination) balance[To(leg)].push_back({leg.flows[layer], -1});
      }
      for (auto& [node, sum] : balance)
        model_.Equal(Name("flow", index, node.index(), layer), std::move(sum), 0);
    }
  }

  // The channels in use are the lowest ones, and each costs 1.
  void AddWavelengthUsage(int64_t bound) {
    for (int channel = 0; channel < channels_; ++channel) {
      used_.push_back(model_.Integer(Name("u", channel), channel < bound ? 1 : 0, 1, 1));
      if (channel > 0)
        model_.AtMost(Name("order", channel), {{used_[channel], 1}, {used_[channel - 1], -1}}, 0);
    }
  }

  void AddCongestion(int64_t bound) {
    congestion_ = model_.Integer(Name("congestion"), static_cast<double>(bound), ilp::kInfinity, 1);
    for (const ArcId arc : on_fibre_.ids()) {
      Sum load{{congestion_, -1}};
      for (const Sum& layer : on_fibre_[arc]) load.insert(load.end(), layer.begin(), layer.end());
      model_.AtMost(Name("load", arc.index()), std::move(load), -instance_.fixed_load(arc));
    }
  }

  void AddDistinctWavelengths() {
    for (const ArcId arc : on_fibre_.ids()) {
      for (int layer = 0; layer < layers_; ++layer) {
        Sum& sum = on_fibre_[arc][layer];
        if (sum.empty()) continue;
        double capacity = converters_ ? channels_ - instance_.BlockedBelow(arc, channels_) : 1;
        if (!used_.empty()) sum.push_back({used_[layer], -std::exchange(capacity, 0)});
        model_.AtMost(Name("distinct", arc.index(), layer), std::move(sum), capacity);
      }
    }
  }

  bool Enter(const std::vector<Leg>& legs, std::span<const Hop> rest, ilp::Values& values) const {
    while (!rest.empty()) {
      const auto leg = std::ranges::find_if(legs, [&](const Leg& candidate) {
        return candidate.arcs.size() <= rest.size() &&
               std::ranges::equal(candidate.arcs, rest.first(candidate.arcs.size()), {}, {},
                                  &Hop::arc);
      });
      if (leg == legs.end()) return false;
      ++values[leg->flows[converters_ ? 0 : rest.front().slot.channel]];
      rest = rest.subspan(leg->arcs.size());
    }
    return true;
  }

  // Takes one unit of flow from the source to the destination out of `left`, less any loops.
  Path TakePath(const Commodity& commodity, int layer, ilp::Values& left) const {
    const std::vector<Leg>& legs = legs_[instance_.IndexOf(commodity)];
    Path path;
    for (NodeId at = commodity.source; at != commodity.destination;) {
      const auto leg = std::ranges::find_if(legs, [&](const Leg& candidate) {
        return From(candidate) == at && candidate.flows[layer].valid() &&
               left[candidate.flows[layer]] > 0;
      });
      if (leg == legs.end()) return {};
      --left[leg->flows[layer]];
      path.insert(path.end(), leg->arcs.begin(), leg->arcs.end());
      at = To(*leg);
      path.erase(std::ranges::find(path, at, [&](ArcId arc) { return network_.tail(arc); }),
                 path.end());
    }
    return path;
  }

  // Gives each hop its lowest free channel. Two-way lightpaths go first, since they need both
  // fibres.
  Plan Converted(Plan plan) const {
    FirstFitTable table(instance_);
    for (const bool two_way : {true, false}) {
      for (size_t i = 0; i < plan.size(); ++i) {
        if (instance_.two_way(i) != two_way) continue;
        Route route;
        for (const Hop& hop : plan[i])
          std::ranges::copy(table.FirstFit({hop.arc}, two_way), std::back_inserter(route));
        plan[i] = route.size() == plan[i].size() ? route : Route();
      }
    }
    return plan;
  }

  const Instance& instance_;
  const Network& network_;
  const FirstFitTable blocked_{instance_};
  const bool converters_;
  const int channels_;
  const int layers_;
  IdVector<ArcId, std::vector<Sum>> on_fibre_;  // By layer.
  std::vector<std::vector<Leg>> legs_;          // By commodity.
  std::vector<Variable> unserved_;
  std::vector<Variable> used_;
  Variable congestion_;
};

}  // namespace

ilp::Size FlowModelSize(const Instance& instance, double legs, double arcs, int channels) {
  const double layers = instance.problem().converters ? 1 : channels;
  const auto commodities = static_cast<double>(instance.commodities().size());
  const double transit =
      std::min(legs, commodities * static_cast<double>(instance.network().node_count()));
  return {
      .variables = legs * layers,
      .constraints = commodities + layers * (static_cast<double>(instance.network().arc_count()) +
                                             (arcs > legs ? 0 : transit)),
      .terms = 2 * layers * (legs + arcs)};
}

ilp::Size FlowModelSize(const Instance& instance, const std::vector<Candidates>& candidates,
                        int channels) {
  size_t legs = 0;
  size_t arcs = 0;
  for (const Candidates& each : candidates) {
    legs += each.paths.size() + each.arcs.size();
    arcs += each.arcs.size();
    for (const Path& path : each.paths) arcs += path.size();
  }
  return FlowModelSize(instance, static_cast<double>(legs), static_cast<double>(arcs), channels);
}

std::unique_ptr<Formulation> NewFlowModel(const Instance& instance,
                                          const std::vector<Candidates>& candidates, int channels,
                                          int64_t bound) {
  return std::make_unique<FlowModel>(instance, candidates, channels, bound);
}

}  // namespace lightpath::planning::rwa
