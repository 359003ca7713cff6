// Channels and routes, as tables show them.
#pragma once

#include <cstdint>
#include <string>

#include "lightpath/v1/lightpath.pb.h"

namespace lightpath::programs {

// The centre of a band, with three decimals or as many more as it takes.
std::string Terahertz(uint64_t lower_mhz, uint64_t upper_mhz);
std::string ChannelOf(const v1::Hop& hop);
// The channel of its first hop.
std::string ChannelOf(const v1::Route& route);

// The route's links, with the regenerators and converters between them.
std::string LinksOf(const v1::Route& route);

// The destination of a lightpath or a circuit, marked if it is one-way.
template <class Message>
std::string DestinationOf(const Message& message) {
  return message.destination() + (message.unidirectional() ? " (one way)" : "");
}

}  // namespace lightpath::programs
