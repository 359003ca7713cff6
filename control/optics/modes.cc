#include "control/optics/modes.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "control/base/status_macros.h"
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
         (signal.width_mhz == 0 || mode.width_mhz <= signal.width_mhz) &&
         (signal.margin_db == 0 || mode.transceiver) &&
         (signal.modes.empty() || std::ranges::count(signal.modes, mode.name) > 0);
}

double RequiredOsnrOf(const Mode& mode) {
  return mode.transceiver ? mode.transceiver->required_osnr_db : -quality::kInfinity;
}

bool Works(const Network& network, const Mode& mode, const LightpathRequest& request,
           const Route& route, Quality quality) {
  return quality == Quality::kIgnored || !mode.transceiver || route.empty() ||
         QualityOf(network, network.IdOf(mode), !request.unidirectional, route)
             .Meets(request.signal.margin_db);
}

absl::Status CheckSignal(const Network& network, const Signal& signal) {
  if (!std::isfinite(signal.rate_gbps) || signal.rate_gbps < 0) {
    return Invalid("rate_gbps is {}; it must be 0, for any rate, or more", signal.rate_gbps);
  }
  if (signal.rate_gbps > 0 && network.modes().empty()) {
    return Invalid("the network has no modes, so ask for a width in place of a rate");
  }
  if (!(signal.margin_db >= 0 && signal.margin_db <= kMaxMarginDb)) {
    return Invalid("margin_db is {}; it must be from 0 to {}", signal.margin_db, kMaxMarginDb);
  }
  const auto has_osnr = [](const Mode& mode) { return mode.transceiver.has_value(); };
  if (signal.margin_db > 0 && std::ranges::none_of(network.modes(), has_osnr)) {
    return Invalid("a margin needs a network whose modes have a required_osnr_db");
  }
  LP_RETURN_IF_ERROR(CheckCount("modes of a signal", signal.modes.size(), kMaxModesOfSignal));
  for (const std::string& name : signal.modes) {
    if (network.FindMode(name) == nullptr) return Invalid("no mode is named {}", Quoted(name));
  }
  return absl::OkStatus();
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
    if (Carries(mode, signal)) formats.push_back(FormatOf(network, mode, width(mode.width_mhz)));
  }
  return formats;
}

absl::Status NoMode(const Signal& signal) {
  if (!signal.modes.empty() || signal.margin_db > 0) {
    return Invalid(
        "no mode {} has the rate and the width that are asked for",
        signal.margin_db > 0 ? "with a required OSNR" : "among " + QuotedList(signal.modes));
  }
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
  LP_RETURN_IF_ERROR(CheckSignal(network, signal));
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
  demand.margin_db = signal.margin_db;
  SetFormats(network, std::move(formats), demand);
  return absl::OkStatus();
}

Format FormatOf(const Network& network, const Mode& mode, uint16_t width) {
  return {width, ReachOf(mode), mode.transceiver ? network.IdOf(mode) : quality::ModeId()};
}

void SetFormats(const Network& network, std::vector<Format> formats, Demand& demand) {
  std::ranges::sort(formats, {}, [&](Format format) {
    const double osnr_db = format.mode.valid()
                               ? RequiredOsnrOf(network.modes()[format.mode.index()])
                               : -quality::kInfinity;
    return std::tuple(format.width, -format.reach, osnr_db, format.mode);
  });
  const auto covers = [&](Format a, Format b) {
    return a.reach >= b.reach &&
           (!a.mode.valid() || (b.mode.valid() && network.quality()->IsAsRobust(a.mode, b.mode)));
  };
  demand.SetFormat(formats.front());
  for (const Format format : formats) {
    const auto covers_it = [&](Format earlier) { return covers(earlier, format); };
    if (!covers_it(formats.front()) && std::ranges::none_of(demand.wider, covers_it))
      demand.wider.push_back(format);
  }
}

bool Suits(const Network& network, const Mode& mode, const LightpathRequest& request,
           const Route& route, Quality quality) {
  return Carries(mode, request.signal) &&
         mode.width_mhz <= route.front().slot.width * network.grid().step_mhz &&
         ReachOf(mode) >= LongestSegment(network, route) &&
         Works(network, mode, request, route, quality);
}

const Mode* ModeOf(const Network& network, const LightpathRequest& request, const Route& route,
                   Quality quality) {
  if (route.empty()) return nullptr;
  // A route keeps its slot when the network file gains a narrower mode.
  const auto rank = [&](const Mode& mode) {
    return std::tuple(request.signal.width_mhz == 0 &&
                          network.grid().WidthFor(mode.width_mhz) != route.front().slot.width,
                      mode.width_mhz, mode.rate_gbps, RequiredOsnrOf(mode));
  };
  const Mode* best = nullptr;
  for (const Mode& mode : network.modes()) {
    if ((best == nullptr || rank(mode) < rank(*best)) &&
        Suits(network, mode, request, route, quality))
      best = &mode;
  }
  return best;
}

const Mode* MostRobustMode(const Network& network, const LightpathRequest& request,
                           const Route& route, const Route& other, Quality quality) {
  const Mode* best = nullptr;
  std::tuple<bool, int64_t, double> best_rank;
  for (const Mode& mode : network.modes()) {
    if (!Suits(network, mode, request, route, quality)) continue;
    const auto verdict = QualityIn(network, mode.name, request, route);
    const std::tuple rank(Works(network, mode, request, other, quality), ReachOf(mode),
                          verdict ? verdict->margin_db : quality::kInfinity);
    if (best != nullptr && rank <= best_rank) continue;
    best = &mode;
    best_rank = rank;
  }
  return best;
}

std::optional<quality::Verdict> QualityIn(const Network& network, const std::string& mode,
                                          const LightpathRequest& request, const Route& route) {
  if (network.quality() == nullptr || route.empty()) return std::nullopt;
  const Mode* found = network.FindMode(mode);
  if (found == nullptr || !found->transceiver) return std::nullopt;
  return QualityOf(network, network.IdOf(*found), !request.unidirectional, route);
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
  const int64_t longest = LongestSegment(network, route);
  for (size_t i = 0; i < demand.format_count() && demand.format(i).width <= first.width; ++i) {
    if (longest <= demand.format(i).reach) return "";
  }
  return "is beyond the reach of its mode";
}

}  // namespace lightpath
