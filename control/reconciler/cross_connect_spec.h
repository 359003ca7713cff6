#pragma once

#include <array>
#include <compare>
#include <string>
#include <string_view>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "control/spectrum/turns.h"
#include "lightpath/device.h"

namespace lightpath::reconciler {

// One cross-connect of one lightpath, in ids. At the lightpath's own add/drop port, the arc is that
// of the port's group, or else invalid. At a relay's port it is the shelf's.
struct CrossConnectSpec {
  enum class Kind : uint8_t { kThrough, kAdd, kDrop, kToRelay, kFromRelay };

  NodeId node;
  ArcId in;
  ArcId out;
  Slot slot;
  Kind kind : 3 = Kind::kThrough;
  bool backward : 1 = false;  // It carries the light from the destination to the source.
  uint16_t unit : Relay::kUnitBits = 0;

  bool at_end() const { return kind == Kind::kAdd || kind == Kind::kDrop; }
  Turn turn() const {
    return {kind == Kind::kAdd ? ArcId() : in, kind == Kind::kDrop ? ArcId() : out};
  }
  Hop in_cell() const { return {in, kind == Kind::kFromRelay ? Slot{unit, 1} : slot}; }
  Hop out_cell() const { return {out, kind == Kind::kToRelay ? Slot{unit, 1} : slot}; }
  std::array<Hop, 2> cells() const { return {in_cell(), out_cell()}; }
  // Whether a device would refuse to hold both for one lightpath.
  bool Collides(const CrossConnectSpec& other) const {
    const auto same = [](const Hop& a, const Hop& b) {
      return a.arc == b.arc && a.slot.Overlaps(b.slot);
    };
    return (kind != Kind::kAdd && same(in_cell(), other.in_cell())) ||
           (kind != Kind::kDrop && same(out_cell(), other.out_cell()));
  }
  // The one for the light that goes the other way.
  CrossConnectSpec Mirrored() const;
  friend auto operator<=>(const CrossConnectSpec&, const CrossConnectSpec&) = default;
};

inline CrossConnectSpec CrossConnectSpec::Mirrored() const {
  constexpr std::array kOpposites = {Kind::kThrough, Kind::kDrop, Kind::kAdd, Kind::kFromRelay,
                                     Kind::kToRelay};
  const auto back = [](ArcId arc) { return arc.valid() ? Reverse(arc) : arc; };
  return CrossConnectSpec{
      node, back(out), back(in), slot, kOpposites[static_cast<size_t>(kind)], !backward, unit};
}

// The cross-connects into and out of the relay before `hop`. Side a of the relay faces the line
// port whose name sorts first, so the cross-connects are the same whichever end of a two-way
// lightpath is its source.
std::array<CrossConnectSpec, 2> RelayCrossConnects(const Network& network, const Hop& before,
                                                   const Hop& hop);

// Whether `test` is true of all the cross-connects that light a route. It stops at the first false.
template <class Test>
bool AllCrossConnects(const Network& network, const Route& route, const SharingClass& sharing,
                      Test test) {
  if (route.empty()) return true;
  const auto both = [&](const CrossConnectSpec& spec) {
    return test(spec) && (!sharing.two_way || test(spec.Mirrored()));
  };
  const Hop& first = route.front();
  if (!both(CrossConnectSpec{network.tail(first.arc), sharing.GroupArc(true), first.arc, first.slot,
                             CrossConnectSpec::Kind::kAdd})) {
    return false;
  }
  for (size_t i = 1; i < route.size(); ++i) {
    const Hop& hop = route[i];
    if (hop.relay.valid()) {
      const auto [to, from] = RelayCrossConnects(network, route[i - 1], hop);
      if (!both(to) || !both(from)) return false;
    } else if (!both(
                   CrossConnectSpec{network.tail(hop.arc), route[i - 1].arc, hop.arc, hop.slot})) {
      return false;
    }
  }
  const Hop& last = route.back();
  return both(CrossConnectSpec{network.head(last.arc), last.arc, sharing.GroupArc(false), last.slot,
                               CrossConnectSpec::Kind::kDrop});
}

// "lp-" and a hash of the content, so that a restarted daemon recognises its own work. Devices keep
// these ids, so the function must never change.
std::string CrossConnectId(std::string_view in_port, std::string_view out_port, Band band);

inline bool IsOurs(const CrossConnect& cross_connect) {
  return cross_connect.id.starts_with("lp-");
}

}  // namespace lightpath::reconciler
