// Channels and routes, as tables show them.
#pragma once

#include <cstdint>
#include <string>

#include "lightpath/v1/lightpath.pb.h"

namespace lightpath::programs {

// The centre of a band, with three decimals or as many more as it takes.
std::string Terahertz(uint64_t lower_mhz, uint64_t upper_mhz);
std::string ChannelOf(const v1::Hop& hop);
// That of its first hop.
std::string ChannelOf(const v1::Route& route);

// With the relays between them.
std::string LinksOf(const v1::Route& route);

// Of a lightpath or a circuit.
template <class Message>
std::string DestinationOf(const Message& message) {
  return message.destination() + (message.unidirectional() ? " (one way)" : "");
}

}  // namespace lightpath::programs
