#include "control/routing/leading_channels.h"

#include <algorithm>
#include <utility>

#include "control/base/work.h"

namespace lightpath::routing {

void LeadingChannels::Find(NodeId source, NodeId destination, std::span<const Word> unwanted,
                           AvailableSpectrum& available) {
  channels_.assign(network_->node_count() * words_, 0);
  work::Checkpoint(std::ssize(channels_) / 64);
  for (size_t i = 0; i < words_; ++i) channels_[destination.index() * words_ + i] = ~unwanted[i];
  ListArcs(source, destination, available);
  // The usual fixed grids fit into two words.
  words_ == 2 ? Sweep<2>() : Sweep<0>();
}

void LeadingChannels::ListArcs(NodeId source, NodeId destination, AvailableSpectrum& available) {
  arcs_.clear();
  is_reached_.assign(network_->node_count(), 0);
  is_reached_[source.index()] = is_reached_[destination.index()] = 1;
  reached_.assign(1, destination);
  for (size_t next = 0; next < reached_.size(); ++next) {
    const NodeId head = reached_[next];
    for (const ArcId away : network_->ArcsFrom(head)) {
      const std::span<const Word> usable = available.Usable(Reverse(away));
      if (Lowest(usable) < 0) continue;
      const NodeId tail = network_->head(away);
      arcs_.push_back(
          {&channels_[tail.index() * words_], &channels_[head.index() * words_], usable.data()});
      if (std::exchange(is_reached_[tail.index()], 1) == 0) reached_.push_back(tail);
    }
    work::Checkpoint(2);
  }
}

// `kWords` is 0 if the number of words is not known when it is compiled.
template <size_t kWords>
void LeadingChannels::Sweep() {
  constexpr size_t kArcsAtOnce = 512;
  const size_t words = kWords > 0 ? kWords : words_;
  for (Word gained = 1; gained != 0; std::ranges::reverse(arcs_)) {
    gained = 0;
    for (size_t first = 0; first < arcs_.size(); first += kArcsAtOnce) {
      const auto some =
          std::span(arcs_).subspan(first, std::min(kArcsAtOnce, arcs_.size() - first));
      for (const OpenArc& arc : some) {
        for (size_t i = 0; i < words; ++i) {
          const Word leading = arc.at_head[i] & arc.usable[i];
          gained |= leading & ~arc.at_tail[i];
          arc.at_tail[i] |= leading;
        }
      }
      work::Checkpoint(static_cast<int64_t>(some.size() * (words + 2) / 32));
    }
  }
}

}  // namespace lightpath::routing
