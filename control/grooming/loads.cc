#include "control/grooming/loads.h"

#include <algorithm>
#include <queue>
#include <utility>

namespace lightpath::grooming {
namespace {

template <class Change>
void ForDirections(const Circuit& circuit, Change change) {
  const std::string* at = &circuit.request.source;
  for (const Carrier& carrier : circuit.carriers) {
    const bool forward = *at == carrier.source;
    const uint64_t mbps = circuit.request.mbps;
    const uint64_t back = circuit.request.unidirectional ? 0 : mbps;
    change(carrier, forward ? mbps : back, forward ? back : mbps);
    at = &carrier.Beyond(*at);
  }
}

// Over the fibres; 0 for the node itself and for those that it cannot reach.
IdVector<NodeId, int> HopsFrom(const Network& network, NodeId source) {
  IdVector<NodeId, int> hops(network.node_count());
  std::vector<NodeId> queue{source};
  for (size_t next = 0; next < queue.size(); ++next) {
    for (const ArcId arc : network.ArcsFrom(queue[next])) {
      const NodeId head = network.head(arc);
      if (head == source || hops[head] > 0) continue;
      hops[head] = hops[queue[next]] + 1;
      queue.push_back(head);
    }
  }
  return hops;
}

}  // namespace

void Loads::Add(const Circuit& circuit) {
  ForDirections(circuit, [&](const Carrier& carrier, uint64_t there, uint64_t back) {
    Load& load =
        loads_.try_emplace(carrier.name, Load{carrier, circuit.request.protection}).first->second;
    load.mbps[0] += there;
    load.mbps[1] += back;
    if (load.circuits++ > 0) return;
    for (const std::string* end : {&carrier.source, &carrier.destination})
      at_nodes_[*end].push_back(&load);
  });
}

std::vector<std::string> Loads::Remove(const Circuit& circuit) {
  std::vector<std::string> emptied;
  ForDirections(circuit, [&](const Carrier& carrier, uint64_t there, uint64_t back) {
    Load& load = loads_.at(carrier.name);
    load.mbps[0] -= there;
    load.mbps[1] -= back;
    if (--load.circuits > 0) return;
    for (const std::string* end : {&carrier.source, &carrier.destination})
      std::erase(at_nodes_[*end], &load);
    loads_.erase(carrier.name);
    emptied.push_back(carrier.name);
  });
  return emptied;
}

const Loads::Load* Loads::Find(const std::string& carrier) const {
  const auto found = loads_.find(carrier);
  return found == loads_.end() ? nullptr : &found->second;
}

bool Loads::Takes(const Load& load, const CircuitRequest& request, const std::string& at) {
  const bool forward = at == load.carrier.source;
  if (load.protection != request.protection || (!forward && at != load.carrier.destination) ||
      (load.carrier.unidirectional && !(forward && request.unidirectional))) {
    return false;
  }
  const uint64_t used =
      request.unidirectional ? load.mbps[forward ? 0 : 1] : std::ranges::max(load.mbps);
  return used + request.mbps <= load.carrier.capacity;
}

std::vector<Carrier> Loads::OnSpare(const Network& network, const CircuitRequest& request,
                                    const Exclusions& excluded) const {
  return Search(network, request, excluded, false);
}

std::vector<Carrier> Loads::WithNew(const Network& network, const CircuitRequest& request,
                                    const Exclusions& excluded) const {
  return Search(network, request, excluded, true);
}

std::vector<const Loads::Load*> Loads::OpenAt(const std::string& node,
                                              const CircuitRequest& request,
                                              const Exclusions& excluded) const {
  const auto here = at_nodes_.find(node);
  if (here == at_nodes_.end()) return {};
  std::vector<const Load*> open = here->second;
  std::erase_if(open, [&](const Load* load) {
    return !Takes(*load, request, node) || excluded.carriers.contains(load->carrier.name);
  });
  return open;
}

std::vector<Carrier> Loads::Search(const Network& network, const CircuitRequest& request,
                                   const Exclusions& excluded, bool may_light) const {
  // New lightpaths, then carriers, then the squares of the new ones' hops or else the room that is
  // left.
  using Price = std::array<int64_t, 3>;
  struct Label {
    Price price{INT64_MAX};
    NodeId from;
    const Load* by = nullptr;
  };
  const NodeId source = network.FindNode(request.source);
  const NodeId goal = network.FindNode(request.destination);
  IdVector<NodeId, Label> labels(network.node_count());
  std::priority_queue<std::pair<Price, NodeId>, std::vector<std::pair<Price, NodeId>>,
                      std::greater<>>
      queue;
  for (queue.emplace(labels[source].price = {}, source);
       !queue.empty() && queue.top().second != goal;) {
    const Price price = queue.top().first;
    const NodeId node = queue.top().second;
    queue.pop();
    if (price > labels[node].price) continue;
    const auto relax = [&](NodeId to, const Load* by, int64_t tie) {
      const Price further{price[0] + (by == nullptr ? 1 : 0), price[1] + 1, price[2] + tie};
      if (!to.valid() || further >= labels[to].price) return;
      labels[to] = {further, node, by};
      queue.emplace(further, to);
    };
    const std::string& name = network.node(node).name;
    for (const Load* load : OpenAt(name, request, excluded)) {
      const auto room = static_cast<int64_t>(load->carrier.capacity - std::ranges::max(load->mbps));
      relax(network.FindNode(load->carrier.Beyond(name)), load, may_light ? 0 : room);
    }
    if (!may_light || excluded.nodes.contains(node)) continue;
    const IdVector<NodeId, int> hops = HopsFrom(network, node);
    for (const NodeId to : network.nodes()) {
      const bool open =
          hops[to] > 0 && !excluded.nodes.contains(to) && !excluded.pairs.contains({node, to});
      if (open) relax(to, nullptr, hops[to] * hops[to]);
    }
  }
  std::vector<Carrier> chain;
  for (NodeId at = goal; labels[at].from.valid(); at = labels[at].from) {
    const Label& label = labels[at];
    chain.push_back(label.by != nullptr ? label.by->carrier
                                        : Carrier{"", network.node(label.from).name,
                                                  network.node(at).name, request.unidirectional});
  }
  std::ranges::reverse(chain);
  return chain;
}

}  // namespace lightpath::grooming
