#include "control/reconciler/cross_connect_spec.h"

#include <bit>
#include <cstdint>
#include <cstring>

namespace lightpath::reconciler {
namespace {

static_assert(std::endian::native == std::endian::little, "ids would differ between machines");

// The finaliser of SplitMix64.
uint64_t Mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

uint64_t Hash(uint64_t seed, std::string_view text) {
  uint64_t hash = seed + text.size();
  for (; text.size() >= sizeof(uint64_t); text.remove_prefix(sizeof(uint64_t))) {
    uint64_t word = 0;
    std::memcpy(&word, text.data(), sizeof(word));
    hash = Mix(hash) ^ word;
  }
  uint64_t rest = 0;
  for (const char byte : text) rest = rest << 8 | static_cast<uint8_t>(byte);
  return Mix(Mix(hash) ^ rest);
}

}  // namespace

std::array<CrossConnectSpec, 2> RelayCrossConnects(const Network& network, const Hop& before,
                                                   const Hop& hop) {
  const NodeId node = network.tail(hop.arc);
  const ArcId forward = ForwardArc(hop.relay.shelf());
  const ArcId way = network.TailPort(Reverse(before.arc)) < network.TailPort(hop.arc)
                        ? forward
                        : Reverse(forward);
  return {{CrossConnectSpec{node, before.arc, way, before.slot, CrossConnectSpec::Kind::kToRelay,
                            false, hop.relay.unit()},
           CrossConnectSpec{node, way, hop.arc, hop.slot, CrossConnectSpec::Kind::kFromRelay, false,
                            hop.relay.unit()}}};
}

std::string CrossConnectId(std::string_view in_port, std::string_view out_port, Band band) {
  // 60 bits make a clash on one node vanishingly rare, and 15 characters need no allocation.
  constexpr std::string_view kDigits = "0123456789abcdefghjkmnpqrstvwxyz";
  uint64_t hash = Mix(Hash(Mix(band.lower_mhz), in_port)) ^ Hash(Mix(~band.upper_mhz), out_port);
  std::string id = "lp-000000000000";
  for (size_t i = 3; i < id.size(); ++i, hash >>= 5) id[i] = kDigits[hash & 31];
  return id;
}

}  // namespace lightpath::reconciler
