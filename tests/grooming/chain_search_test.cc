#include "control/grooming/chain_search.h"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "control/routing/distances.h"
#include "tests/support/networks.h"

namespace lightpath::grooming {
namespace {

// The same search in the plainest way: it prices every new lightpath from every node that it
// settles, and settles the lowest of equal nodes first.
std::vector<Carrier> UnprunedChain(const Network& network, const Loads& loads,
                                   const CircuitRequest& request, const Exclusions& excluded,
                                   bool may_add) {
  struct Label {
    std::array<int64_t, 3> cost{INT64_MAX};
    std::vector<Carrier> chain;
  };
  routing::Distances distances(network, routing::Metric::kHops);
  IdVector<NodeId, Label> labels(network.node_count());
  labels[network.FindNode(request.source)].cost = {};
  for (std::vector<NodeId> open = network.nodes(); !open.empty();) {
    const NodeId node = std::ranges::min(open, {}, [&](NodeId n) { return labels[n].cost; });
    std::erase(open, node);
    const Label here = labels[node];
    if (here.cost[0] == INT64_MAX) break;
    const std::string& name = network.node(node).name;
    const auto relax = [&](const Carrier& carrier, int64_t tie) {
      Label next{
          {here.cost[0] + (carrier.name.empty() ? 1 : 0), here.cost[1] + 1, here.cost[2] + tie},
          here.chain};
      next.chain.push_back(carrier);
      Label& there = labels[network.FindNode(carrier.Beyond(name))];
      if (next.cost < there.cost) there = next;
    };
    for (const Loads::Load* load : loads.OpenAt(name, request)) {
      const auto spare =
          static_cast<int64_t>(load->carrier.capacity - std::ranges::max(load->mbps));
      if (!excluded.carriers.contains(load->carrier.name))
        relax(load->carrier, may_add ? 0 : spare);
    }
    for (const NodeId to : open) {
      if (!may_add || excluded.nodes.contains(node) || excluded.nodes.contains(to) ||
          excluded.pairs.contains({node, to}) || distances.To(to)[node] == routing::kUnreachable) {
        continue;
      }
      const int64_t hops = distances.To(to)[node] / routing::kHopCost;
      relax({"", name, network.node(to).name, request.unidirectional}, hops * hops);
    }
  }
  return labels[network.FindNode(request.destination)].chain;
}

TEST(ChainSearch, PruningChangesNoChain) {
  int mixed = 0;
  for (uint64_t seed = 1; seed <= 1500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    NetworkSpec spec = RandomMesh(dice, 5 + seed % 8, seed % 4, 0, 1);
    if (seed % 7 == 0) spec.links.resize(spec.links.size() / 2);  // Some nodes are then cut off.
    const auto network = Built(spec);
    const auto random_request = [&] {
      const size_t from = dice.Below(spec.nodes.size());
      const size_t to = (from + 1 + dice.Below(spec.nodes.size() - 1)) % spec.nodes.size();
      return CircuitRequest{"",
                            spec.nodes[from].name,
                            spec.nodes[to].name,
                            1 + dice.Below(6),
                            Protection::kShared,
                            dice.Percent(20)};
    };
    Loads loads;
    Exclusions excluded;
    for (size_t i = dice.Below(10); i > 0; --i) {
      const CircuitRequest old = random_request();
      const Carrier carrier{std::to_string(i), old.source, old.destination, old.unidirectional, 10};
      loads.Add({i, old, {carrier}});
      if (dice.Percent(10)) excluded.carriers.insert(carrier.name);
    }
    for (size_t i = dice.Below(3); i > 0; --i) excluded.nodes.insert(dice.Pick(network->nodes()));

    const CircuitRequest request = random_request();
    ChainSearch search(*network, loads, request);
    ASSERT_EQ(search.OnSpare(excluded), UnprunedChain(*network, loads, request, excluded, false));
    // As in the groomer, each attempt excludes a new lightpath of the one before.
    for (int attempt = 0; attempt < 12; ++attempt) {
      const std::vector<Carrier> chain = search.WithNew(excluded);
      ASSERT_EQ(chain, UnprunedChain(*network, loads, request, excluded, true));
      const auto added = std::ranges::find(chain, "", &Carrier::name);
      if (added == chain.end()) break;
      mixed += std::ranges::all_of(chain, &std::string::empty, &Carrier::name) ? 0 : 1;
      excluded.pairs.emplace(network->FindNode(added->source),
                             network->FindNode(added->destination));
    }
  }
  EXPECT_GT(mixed, 1000);
}

TEST(ChainSearch, DoesNotSearchTheFibresFromEveryNode) {
  const auto network = Built(Torus(20, 20, 1));
  const Loads loads;
  const CircuitRequest request{"", "N0", "N210", 1};
  const NodeId destination = network->FindNode(request.destination);

  ChainSearch blocked(*network, loads, request);
  EXPECT_EQ(blocked.WithNew({.pairs = {{NodeId(0), destination}}}).size(), 2);
  EXPECT_LE(blocked.fibre_searches(), 2);

  ChainSearch without_ports(*network, loads, request);
  EXPECT_TRUE(without_ports.WithNew({.nodes = {destination}}).empty());
  EXPECT_LE(without_ports.fibre_searches(), 2);
}

}  // namespace
}  // namespace lightpath::grooming
