#include "control/engine/lightpaths/survey.h"

#include "control/base/work.h"
#include "control/engine/lightpaths/transceivers.h"

namespace lightpath::engine {
namespace {

ChannelMap CopyInSlices(const Network& network, const ChannelMap& map) {
  ChannelMap copy = network.NewChannelMap();
  for (const ArcId arc : IdRange<ArcId>(network.arc_count())) {
    copy.AddAll(arc, map);
    work::Checkpoint(static_cast<int64_t>((arc.index() % 4 == 0 ? 1 : 0) + map.words() / 12));
  }
  return copy;
}

}  // namespace

migration::HeldSpectrum CopyHeldSpectrum(const State& state) {
  migration::HeldSpectrum spectrum{state.network};
  for (size_t kind = 0; kind < kReservationKinds; ++kind)
    spectrum.held[kind] = CopyInSlices(*state.network, state.ledger.held()[kind]);
  return spectrum;
}

NetworkView SurveyOf(const State& state) {
  const Network& network = *state.network;
  NetworkView view{CopyHeldSpectrum(state)};
  view.lit = CopyInSlices(network, state.conditions.lit);
  view.foreign = CopyInSlices(network, state.conditions.foreign);
  view.nodes.reserve(network.node_count());
  for (const NodeId node : IdRange<NodeId>(network.node_count())) {
    view.nodes.Add(network.retired(node)
                       ? NodeView()
                       : NodeView{state.sessions.reachable(node), state.sessions.problem(node),
                                  state.health.reporters(node), state.lightpaths.ports().used(node),
                                  state.reconciler.foreign(node)});
    work::Checkpoint(3 + 2 * std::ssize(view.nodes[node].foreign));
  }
  view.links.reserve(network.link_count());
  for (const LinkId link : IdRange<LinkId>(network.link_count())) {
    const bool is_fibre = !network.retired(link) && !network.IsNodeResource(link);
    view.links.Add(is_fibre ? state.health.View(link) : LinkView());
    view.links[link].drained = state.conditions.restrictions[link].drained;
    work::Checkpoint(2);
  }
  view.transponders.resize(network.transponder_count());
  for (const TransponderId id : network.transponders()) {
    TransponderView& transponder = view.transponders[id];
    transponder = {state.transponder_sessions.reachable(id),
                   state.transponder_sessions.problem(id)};
    for (uint32_t port = 0; port < network.transponder(id).ports.size(); ++port) {
      transponder.ports.push_back(ViewOf(state, TransceiverRef{id, port}));
      work::Checkpoint(4);
    }
  }
  return view;
}

}  // namespace lightpath::engine
