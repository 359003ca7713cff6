// How the search passes through regenerators and converters.
#include <algorithm>
#include <utility>

#include "control/base/work.h"
#include "control/routing/route_search.h"

namespace lightpath::routing {
namespace {

// Adds the channels that are at most `range` from one in the set.
void Spread(std::span<Word> channels, int range) {
  std::vector<Word> before;
  for (int spread = 0; spread < range;) {
    const int shift = std::min({spread + 1, range - spread, kWordBits - 1});
    before.assign(channels.begin(), channels.end());
    for (size_t i = 0; i < channels.size(); ++i) {
      channels[i] |= before[i] << shift | before[i] >> shift;
      if (i > 0) channels[i] |= before[i - 1] >> (kWordBits - shift);
      if (i + 1 < channels.size()) channels[i] |= before[i + 1] << (kWordBits - shift);
    }
    spread += shift;
  }
}

// A relay of that kind at the node, if one is available, and whether an idle backup has it already.
std::pair<Relay, bool> ChooseRelay(const Network& network, NodeId node, NodeResource::Kind kind,
                                   AvailableSpectrum& available) {
  Relay relay;
  for (const LinkId shelf : network.ShelvesAt(node)) {
    if (network.resource(shelf).kind != kind) continue;
    const int free = Lowest(available.Free(ForwardArc(shelf)));
    const int shared = Lowest(available.Idle(ForwardArc(shelf)));
    if (shared >= 0) return {Relay(shelf, shared), true};
    if (free >= 0 && !relay.valid()) relay = Relay(shelf, free);
  }
  return {relay, false};
}

}  // namespace

// A costlier label is not dominated if it has more reach, length or signal quality left, or has yet
// to pass a tracked node that the other has passed.
bool RouteSearch::SettleOnFront(uint32_t label) {
  const Label& late = labels_[label];
  const std::span<Word> channels = Channels(label);
  std::vector<uint32_t>& front = fronts_[Place(late)];
  work::Count(std::ssize(front) / 4);
  for (const uint32_t other : front) {
    const Label& early = labels_[other];
    // A route takes at most one relay at a node, so a label that has taken it dominates none that
    // has not.
    if ((terms_.reach != kAnyLength && early.transparent_length > late.transparent_length) ||
        (max_metres_ != kAnyLength && early.metres > late.metres) ||
        (budget_ && !budget_->IsNoMore(spent_[other], spent_[label])) ||
        (early.passed & ~late.passed) != 0 || (early.relay.valid() && !late.relay.valid())) {
      continue;
    }
    for (size_t i = 0; i < words_; ++i) channels[i] &= ~Channels(other)[i];
  }
  if (Lowest(channels) < 0) return false;
  front.push_back(label);
  return true;
}

void RouteSearch::TakeRelays(uint32_t from) {
  if (network_->ShelvesAt(labels_[from].node).empty()) return;
  const auto opens_a_channel = [&](std::span<const Word> after) {
    Word gained = 0;
    for (const ArcId arc : network_->ArcsFrom(labels_[from].node)) {
      const std::span<const Word> usable = available_->Usable(arc);
      for (size_t i = 0; i < words_; ++i) gained |= after[i] & ~Channels(from)[i] & usable[i];
    }
    return gained != 0;
  };
  for (const NodeResource::Kind kind :
       {NodeResource::Kind::kConverters, NodeResource::Kind::kRegenerators}) {
    const auto [relay, idle] = ChooseRelay(*network_, labels_[from].node, kind, *available_);
    if (!relay.valid()) continue;
    const std::span<Word> after = NextChannels();
    std::ranges::copy(Channels(from), after.begin());
    Spread(after, network_->resource(relay.shelf()).range);
    if (kind == NodeResource::Kind::kConverters && !opens_a_channel(after)) continue;
    if (kind == NodeResource::Kind::kRegenerators && !SegmentWorks(from)) continue;
    Label label = labels_[from];
    quality::Budget::Spent spent = budget_ ? spent_[from] : quality::Budget::Spent();
    // Among routes with equally many relays, shared relays and converters are preferred.
    label.cost += kRelayCost + (idle ? 0 : kHopCost);
    if (kind == NodeResource::Kind::kRegenerators) {
      label.cost += kHopCost / 2;
      label.transparent_length = 0;
      if (budget_) spent = budget_->Start(label.node);
    }
    label.arc = ArcId();
    label.relay = relay;
    label.parent = from;
    Push(label, spent);
  }
}

// Picks the channel before a relay, within the relay's range of the channel after it.
uint16_t RouteSearch::ChannelBefore(uint32_t relay_label, uint16_t after) {
  const Label& label = labels_[relay_label];
  std::vector<Word> starts(words_);
  starts[after / kWordBits] = BitOf(after);
  Spread(starts, network_->resource(label.relay.shelf()).range);
  Intersect(starts, Channels(label.parent));
  return PickFor(label.parent, starts).channel;
}

}  // namespace lightpath::routing
