#include "control/planning/rwa/instance/instance.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>
#include <utility>

namespace lightpath::planning::rwa {

Instance::Instance(Problem problem)
    : problem_(std::move(problem)),
      blocked_(network().arc_count(), problem_.channels),
      fixed_load_(network().arc_count()) {
  std::vector<size_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) {
    const Connection& c = problem_.connections[i];
    return std::tuple(c.source, c.two_way, c.destination, c.worth, i);
  });
  for (const size_t i : order) {
    const Connection& connection = problem_.connections[i];
    if (commodities_.empty() || commodities_.back() != connection)
      commodities_.push_back({connection});
    commodities_.back().members.push_back(i);
  }
  for (auto first = commodities_.begin(); first != commodities_.end();) {
    const auto last = std::find_if(first, commodities_.end(), [&](const Commodity& other) {
      return other.source != first->source || other.two_way != first->two_way;
    });
    by_source_.emplace_back(std::exchange(first, last), last);
  }

  const auto block = [&](ArcId arc, Slot slot) {
    if (slot.channel >= problem_.channels) return;
    slot.width = std::min<int>(slot.width, problem_.channels - slot.channel);
    blocked_.Add(arc, slot);
    any_blocked_ = true;
  };
  for (const ArcId arc : fixed_load_.ids()) {
    ForChannels(network().reserved()[arc], [&](int channel) {
      if (channel < network().grid().channels) block(arc, {static_cast<uint16_t>(channel), 1});
    });
  }
  for (const Hop& hop : problem_.closed) block(hop.arc, hop.slot);
  for (const auto& [connection, route] : problem_.fixed) {
    for (const Hop& hop : route) {
      fixed_wavelengths_ = std::max(fixed_wavelengths_, hop.slot.end());
      ForFibres(hop.arc, connection.two_way, [&](ArcId fibre) {
        block(fibre, hop.slot);
        ++fixed_load_[fibre];
      });
    }
  }
}

int Instance::BlockedBelow(ArcId arc, int channels) const {
  if (!any_blocked_) return 0;
  channels = std::min(channels, problem_.channels);
  const std::span<const Word> words = blocked_[arc];
  const int whole = Count(words.first(channels / kWordBits));
  if (channels % kWordBits == 0) return whole;
  return whole + std::popcount(words[channels / kWordBits] & (BitOf(channels) - 1));
}

int Instance::Wavelengths(const Plan& plan) const {
  int wavelengths = fixed_wavelengths_;
  for (const Route& route : plan) {
    for (const Hop& hop : route) wavelengths = std::max(wavelengths, hop.slot.end());
  }
  return wavelengths;
}

std::optional<int64_t> Instance::Score(const Plan& plan) const {
  int64_t unserved = 0;
  for (size_t i = 0; i < size(); ++i)
    unserved += plan[i].empty() ? problem_.connections[i].worth : 0;
  if (goal() == Goal::kMostServed) return unserved;
  if (unserved > 0) return std::nullopt;
  if (goal() == Goal::kFewestWavelengths) return Wavelengths(plan);
  IdVector<ArcId, int> load = fixed_load_;
  for (size_t i = 0; i < size(); ++i) {
    for (const Hop& hop : plan[i])
      ForFibres(hop.arc, two_way(i), [&](ArcId fibre) { ++load[fibre]; });
  }
  return load.empty() ? 0 : std::ranges::max(load);
}

}  // namespace lightpath::planning::rwa
