#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/network/network.h"
#include "control/routing/available_spectrum.h"

namespace lightpath::routing {

// For every node, the channels on which some walk leads on to a destination. A search need not
// carry any other channel there.
//
// It lists the open arcs breadth first from the destination, and sweeps the list to and fro until
// nothing changes. A sweep has no branches, and a few sweeps are enough.
class LeadingChannels {
 public:
  explicit LeadingChannels(const Network& network)
      : network_(&network), words_(network.reserved().words()) {}

  // The walks keep clear of the source, and avoid the channels in `unwanted`.
  void Find(NodeId source, NodeId destination, std::span<const Word> unwanted,
            AvailableSpectrum& available);
  std::span<const Word> operator[](NodeId node) const {
    return {&channels_[node.index() * words_], words_};
  }

 private:
  struct OpenArc {
    Word* at_tail;
    const Word* at_head;
    const Word* usable;
  };

  void ListArcs(NodeId source, NodeId destination, AvailableSpectrum& available);
  template <size_t kWords>
  void Sweep();

  const Network* network_;
  size_t words_;
  std::vector<Word> channels_;
  std::vector<OpenArc> arcs_;
  std::vector<NodeId> reached_;
  std::vector<uint8_t> is_reached_;
};

}  // namespace lightpath::routing
