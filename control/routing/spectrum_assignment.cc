#include "control/routing/spectrum_assignment.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "control/base/work.h"

namespace lightpath::routing {
namespace {

// For each link: how much more the highest position of the grid costs than the lowest.
constexpr Cost kTopOfGridCost = 3 * kHopCost / 2;
// For each link: what a slot of 12.5 GHz pays for each side on which it borders free spectrum.
constexpr Cost kFreeEdgeCost = 3 * kHopCost;

}  // namespace

SpectrumAssignment::SpectrumAssignment(const Ledger& ledger, Policy::Choice rule, uint64_t seed)
    : ledger_(&ledger), rule_(rule), random_(seed * 0x9e3779b97f4a7c15 >> 33) {}

SpectrumAssignment::Pick SpectrumAssignment::From(std::span<const Word> starts, int width,
                                                  std::span<const ArcId> path,
                                                  AvailableSpectrum& available) {
  if (rule_ == Policy::Choice::kFirstFit) return {static_cast<uint16_t>(Lowest(starts))};
  if (rule_ == Policy::Choice::kSnug) return LeastFragmenting(starts, width, path, available);
  if (rule_ != Policy::Choice::kRandom) return {ByUse(starts, width)};
  Pick pick;
  auto skip = static_cast<int64_t>(random_() % Count(starts));
  ForChannels(starts, [&](int channel) {
    if (skip-- == 0) pick.channel = channel;
  });
  return pick;
}

// A slot in the middle of a free run borders free spectrum on both sides of every link, so only the
// two ends of each run are looked at.
SpectrumAssignment::Pick SpectrumAssignment::LeastFragmenting(std::span<const Word> starts,
                                                              int width,
                                                              std::span<const ArcId> path,
                                                              AvailableSpectrum& available) {
  const Grid& grid = ledger_->network().grid();
  const Cost per_channel = kTopOfGridCost / grid.channels * std::ssize(path);
  if (!grid.flexible) {
    // The first quarter of the grid costs nothing, so that a lightly loaded network gets the
    // shortest routes.
    const int lowest = Lowest(starts);
    return {static_cast<uint16_t>(lowest), std::max(0, lowest - grid.channels / 4) * per_channel};
  }
  // Costs are per position of a slot, so a wide slot divides the cost of an edge by its width.
  const Cost per_edge = kFreeEdgeCost / width * static_cast<Cost>(kWidthStepMhz / grid.step_mhz);
  free_.clear();
  for (const ArcId arc : path) free_.push_back(available.Free(arc).data());
  const auto free_on = [&](int channel) {
    int links = 0;
    if (channel < 0 || channel >= grid.channels) return links;
    for (const Word* free : free_)
      links += (free[channel / kWordBits] & BitOf(channel)) != 0 ? 1 : 0;
    return links;
  };
  Pick best{.fragmentation_cost = INT64_MAX};
  for (size_t i = 0; i < starts.size(); ++i) {
    const Word below = starts[i] << 1 | (i > 0 ? starts[i - 1] >> (kWordBits - 1) : 0);
    const Word above =
        starts[i] >> 1 | (i + 1 < starts.size() ? starts[i + 1] << (kWordBits - 1) : 0);
    for (Word ends = starts[i] & ~(below & above); ends != 0; ends &= ends - 1) {
      const int channel = static_cast<int>(i) * kWordBits + std::countr_zero(ends);
      if (channel * per_channel >= best.fragmentation_cost) return best;
      const Cost fragmentation_cost =
          channel * per_channel + per_edge * (free_on(channel - 1) + free_on(channel + width));
      if (fragmentation_cost < best.fragmentation_cost)
        best = {static_cast<uint16_t>(channel), fragmentation_cost};
    }
  }
  return best;
}

uint16_t SpectrumAssignment::ByUse(std::span<const Word> starts, int width) {
  const Network& network = ledger_->network();
  uses_.assign(network.grid().channels, 0);
  std::vector<Word> held(starts.size());
  for (const NodeId node : network.nodes()) {
    for (const ArcId arc : network.ArcsFrom(node)) {
      for (size_t i = 0; i < held.size(); ++i) held[i] = ledger_->AnyHeld(arc, i);
      ForChannels(held, [&](int channel) { ++uses_[channel]; });
      work::Checkpoint(1 + Count(held) / 32);
    }
  }
  const int sign = rule_ == Policy::Choice::kMostUsed ? -1 : 1;
  std::pair best{INT32_MAX, 0};
  ForChannels(starts, [&](int channel) {
    const auto first = uses_.begin() + channel;
    best = std::min(best, {sign * std::accumulate(first, first + width, 0), channel});
  });
  return best.second;
}

}  // namespace lightpath::routing
