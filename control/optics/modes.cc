#include "control/optics/modes.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "control/base/text.h"

namespace lightpath {
namespace {

// On a flexible grid without modes, for a signal that says nothing of its width.
constexpr uint64_t kUsualWidthMhz = 50'000;

int64_t ReachOf(const Mode& mode) {
  return mode.reach_km > 0 ? std::llround(mode.reach_km * 1000) : kAnyLength;
}

bool Carries(const Mode& mode, const Signal& signal) {
  return mode.rate_gbps >= signal.rate_gbps &&
         (signal.width_mhz == 0 || mode.width_mhz <= signal.width_mhz);
}

// The formats that can carry the signal, unsorted. A width of 0 means too wide for the grid.
std::vector<Format> FormatsFor(const Network& network, const Signal& signal) {
  const auto width = [&](uint64_t unless_given) {
    return static_cast<uint16_t>(
        network.grid().WidthFor(signal.width_mhz > 0 ? signal.width_mhz : unless_given));
  };
  if (network.modes().empty()) return {{width(network.grid().flexible ? kUsualWidthMhz : 1)}};
  std::vector<Format> formats;
  for (const Mode& mode : network.modes()) {
    if (Carries(mode, signal)) formats.push_back({width(mode.width_mhz), ReachOf(mode)});
  }
  return formats;
}

absl::Status NoMode(const Signal& signal) {
  if (signal.width_mhz == 0) return Invalid("no mode carries {:g} Gb/s", signal.rate_gbps);
  if (signal.rate_gbps == 0) return Invalid("no mode fits in {} GHz", Gigahertz(signal.width_mhz));
  return Invalid("no mode carries {:g} Gb/s in {} GHz", signal.rate_gbps,
                 Gigahertz(signal.width_mhz));
}

std::string RelayFault(const Network& network, const Hop& before, const Hop& hop) {
  const NodeId node = network.tail(hop.arc);
  const auto at = [&] { return Quoted(network.node(node).name); };
  if (std::ranges::count(network.ShelvesAt(node), hop.relay.shelf()) == 0 ||
      hop.relay.unit() >= network.resource(hop.relay.shelf()).count) {
    return fmt::format("needs a regenerator or converter that {} does not have", at());
  }
  if (std::abs(hop.slot.channel - before.slot.channel) >
      network.resource(hop.relay.shelf()).range) {
    return fmt::format("shifts its frequency further than {} can", at());
  }
  return "";
}

}  // namespace

absl::Status ResolveModes(const Network& network, const Signal& signal, Demand& demand) {
  const Grid& grid = network.grid();
  if (signal == Signal() && network.modes().empty() && !grid.flexible) return absl::OkStatus();
  if (!std::isfinite(signal.rate_gbps) || signal.rate_gbps < 0) {
    return Invalid("rate_gbps is {}; it must be 0, for any rate, or more", signal.rate_gbps);
  }
  if (signal.rate_gbps > 0 && network.modes().empty()) {
    return Invalid("the network has no modes, so ask for a width in place of a rate");
  }
  std::vector<Format> formats = FormatsFor(network, signal);
  if (formats.empty()) return NoMode(signal);
  if (formats.front().width == 0) {
    return Invalid("{} GHz is wider than {}",
                   Gigahertz(signal.width_mhz > 0 ? signal.width_mhz : kUsualWidthMhz),
                   grid.flexible ? "the grid" : "a channel of this fixed grid");
  }
  if (signal.centre_mhz > 0) {
    std::erase_if(formats, [&](Format f) { return !grid.Around(signal.centre_mhz, f.width); });
    if (formats.empty()) {
      return Invalid("the grid has no slot of that width whose centre is {} THz",
                     Terahertz(signal.centre_mhz));
    }
    demand.centre_mhz = signal.centre_mhz;
  }
  std::ranges::sort(formats, {}, [](Format f) { return std::pair(f.width, -f.reach); });
  demand.width = formats.front().width;
  demand.reach = formats.front().reach;
  demand.wider.clear();
  for (const Format format : formats) {
    if (format.reach > demand.furthest_reach()) demand.wider.push_back(format);
  }
  return absl::OkStatus();
}

const Mode* ModeOf(const Network& network, const Signal& signal, const Route& route) {
  if (network.modes().empty() || route.empty()) return nullptr;
  const int64_t segment = LongestSegment(network, route);
  // A route keeps its slot when the network file gains a narrower mode.
  const auto rank = [&](const Mode& mode) {
    return std::tuple(signal.width_mhz == 0 &&
                          network.grid().WidthFor(mode.width_mhz) != route.front().slot.width,
                      mode.width_mhz, mode.rate_gbps);
  };
  const Mode* best = nullptr;
  for (const Mode& mode : network.modes()) {
    if (!Carries(mode, signal) || ReachOf(mode) < segment) continue;
    if (best == nullptr || rank(mode) < rank(*best)) best = &mode;
  }
  return best;
}

bool Suits(const Network& network, const Mode& mode, const Signal& signal, const Route& route) {
  return Carries(mode, signal) &&
         mode.width_mhz <= route.front().slot.width * network.grid().step_mhz &&
         ReachOf(mode) >= LongestSegment(network, route);
}

const Mode* FurthestReaching(const Network& network, const Signal& signal, uint16_t width) {
  const Mode* best = nullptr;
  for (const Mode& mode : network.modes()) {
    if (!Carries(mode, signal) || mode.width_mhz > width * network.grid().step_mhz) continue;
    if (best == nullptr || ReachOf(mode) > ReachOf(*best)) best = &mode;
  }
  return best;
}

int64_t LongestSegment(const Network& network, const Route& route) {
  int64_t longest = 0;
  int64_t segment = 0;
  for (const Hop& hop : route) {
    if (hop.relay.valid() &&
        network.resource(hop.relay.shelf()).kind == NodeResource::Kind::kRegenerators) {
      segment = 0;
    }
    segment += TransparentLengthOf(network, hop.arc);
    longest = std::max(longest, segment);
  }
  return longest;
}

std::string OpticalFault(const Network& network, const Demand& demand, const Route& route,
                         Conversion conversion) {
  if (route.empty()) return "";
  const Slot first = route.front().slot;
  if (route.front().relay.valid()) return "starts with a regenerator or converter";
  for (size_t i = 1; i < route.size(); ++i) {
    const Hop& hop = route[i];
    if (hop.slot.width != first.width) return "changes its width";
    if (hop.relay.valid()) {
      if (std::string fault = RelayFault(network, route[i - 1], hop); !fault.empty()) return fault;
    } else if (hop.slot != route[i - 1].slot && conversion != Conversion::kEverywhere) {
      return "changes its channel without a converter";
    }
  }
  const Grid& grid = network.grid();
  if (first.width < demand.width || grid.WidthFor(first.width * grid.step_mhz) != first.width) {
    return "has the wrong width";
  }
  if (demand.centre_mhz > 0 &&
      (grid.Around(demand.centre_mhz, first.width) != first || route.back().slot != first)) {
    return "is not on its fixed frequency";
  }
  if (demand.reach == kAnyLength) return "";
  const std::optional<Format> format = demand.NarrowestFor(LongestSegment(network, route));
  return format && format->width <= first.width ? "" : "is beyond the reach of its mode";
}

}  // namespace lightpath
