// Says why a route's signal quality is not enough.
#pragma once

#include <optional>
#include <string>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath {

// A route in the one of a demand's modes in which it does best.
struct Shortfall {
  quality::ModeId mode;
  quality::Verdict verdict;
  Path segment;     // The worst transparent segment, in its worse direction.
  LinkId noisiest;  // Of that segment.
};

// Only formats that are at most so wide, and whose reach in kilometres covers the route, count.
// Nothing if there is none, or if one of them has no required OSNR.
std::optional<Shortfall> ShortfallOf(const Network& network, const Demand& demand,
                                     const Route& route, uint16_t width = UINT16_MAX);

// Such as: falls short by 1.25 dB in mode "200G", with a GSNR of 18.25 dB where 19.5 are needed.
std::string Describe(const Network& network, const Demand& demand, const Shortfall& shortfall);
// What leads from that to the name of the noisiest link, such as "the most is lost on".
const char* WordsBeforeLink(const Shortfall& shortfall);
// All three together.
std::string DescribeWithLink(const Network& network, const Demand& demand,
                             const Shortfall& shortfall);

}  // namespace lightpath
