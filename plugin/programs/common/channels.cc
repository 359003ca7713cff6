#include "plugin/programs/common/channels.h"

#include <algorithm>

#include <fmt/core.h>

#include "control/network/grid.h"

namespace lightpath::programs {

std::string Terahertz(uint64_t lower_mhz, uint64_t upper_mhz) {
  std::string digits = fmt::format("{:.7f}", static_cast<double>(lower_mhz + upper_mhz) / 2e6);
  digits.resize(std::max(digits.find_last_not_of('0') + 1, digits.find('.') + 4));
  return digits + " THz";
}

std::string ChannelOf(const v1::Hop& hop) {
  const std::string centre = Terahertz(hop.lower_mhz(), hop.upper_mhz());
  if (!hop.has_m()) return fmt::format("{} ({})", hop.channel(), centre);
  return fmt::format("{}-{} ({}, {:g} GHz)", hop.channel(), hop.channel() + hop.width() - 1, centre,
                     Gigahertz(hop.upper_mhz() - hop.lower_mhz()));
}

std::string ChannelOf(const v1::Route& route) {
  if (route.hops().empty()) return "-";
  return ChannelOf(route.hops(0));
}

std::string LinksOf(const v1::Route& route) {
  std::string links;
  for (const v1::Hop& hop : route.hops()) {
    if (hop.has_relay())
      links +=
          fmt::format(", {} at {} to channel {}", hop.relay(), hop.from_node(), ChannelOf(hop));
    links += (links.empty() ? "" : ", ") + hop.link();
  }
  return links;
}

}  // namespace lightpath::programs
