#include "control/grooming/chain_search.h"

#include <algorithm>
#include <optional>

namespace lightpath::grooming {

ChainSearch::ChainSearch(const Network& network, const Loads& loads, const CircuitRequest& request)
    : network_(network),
      loads_(loads),
      request_(request),
      source_(network.FindNode(request.source)),
      destination_(network.FindNode(request.destination)) {}

std::vector<Carrier> ChainSearch::OnSpare(const Exclusions& excluded) {
  return Run(excluded, /*may_add=*/false);
}

std::vector<Carrier> ChainSearch::WithNew(const Exclusions& excluded) {
  if (fibre_searches_ == 0) {
    from_destination_.Run(network_, destination_);
    ++fibre_searches_;
  }
  improvable_ = network_.nodes();
  std::erase_if(improvable_,
                [&](NodeId node) { return node == destination_ || excluded.nodes.contains(node); });
  return Run(excluded, /*may_add=*/true);
}

std::vector<Carrier> ChainSearch::Run(const Exclusions& excluded, bool may_add) {
  search_.Start(network_.node_count(), source_);
  while (const std::optional<NodeId> node = search_.SettleNext()) {
    if (*node == destination_) break;
    const std::string& name = network_.node(*node).name;
    for (const Loads::Load* load : loads_.OpenAt(name, request_)) {
      const NodeId to = network_.FindNode(load->carrier.Beyond(name));
      if (!to.valid() || excluded.carriers.contains(load->carrier.name)) continue;
      const uint64_t spare = load->carrier.capacity - std::ranges::max(load->mbps);
      Relax({*node, to, load}, may_add ? 0 : static_cast<int64_t>(spare));
    }
    if (may_add && !excluded.nodes.contains(*node)) RelaxNewLightpaths(*node, excluded);
  }
  std::vector<Carrier> chain;
  for (const Step& step : search_.PathTo(destination_)) {
    chain.push_back(step.load != nullptr
                        ? step.load->carrier
                        : Carrier{"", network_.node(step.from).name, network_.node(step.to).name,
                                  request_.unidirectional});
  }
  return chain;
}

void ChainSearch::Relax(const Step& step, int64_t tie_breaker) {
  const auto [added, lightpaths, ties] = search_.cost(step.from);
  search_.Relax(step.from, step, step.to,
                {added + (step.load == nullptr ? 1 : 0), lightpaths + 1, ties + tie_breaker});
}

void ChainSearch::RelaxNewLightpaths(NodeId from, const Exclusions& excluded) {
  const auto is_open = [&](NodeId to) { return !excluded.pairs.contains({from, to}); };
  const auto relax = [&](NodeId to, int64_t hops) {
    if (hops > 0 && is_open(to)) Relax({from, to}, hops * hops);
  };
  if (!excluded.nodes.contains(destination_)) relax(destination_, from_destination_.hops(from));

  // A new lightpath has at least one hop, and if it ends at a transit node, another must follow it.
  const auto [added, lightpaths, ties] = search_.cost(from);
  const Cost least_at_transit{added + 1, lightpaths + 1, ties + 1};
  const Cost least_at_destination{added + 1, lightpaths + 2, ties + 1};
  if (least_at_destination >= search_.cost(destination_)) return;
  // Nodes are settled in order of cost, so what this node cannot improve, no later one can.
  std::erase_if(improvable_, [&](NodeId node) { return search_.cost(node) <= least_at_transit; });
  if (std::ranges::none_of(improvable_, is_open)) return;

  from_node_.Run(network_, from);
  ++fibre_searches_;
  for (const NodeId to : improvable_) relax(to, from_node_.hops(to));
}

}  // namespace lightpath::grooming
