// A request for a lightpath as routing sees it: in ids, with its signal resolved to widths and
// reaches.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "control/base/ids.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "lightpath/event.h"
#include "lightpath/request.h"

namespace lightpath {

constexpr bool HasBackup(Protection protection) {
  return protection == Protection::kShared || protection == Protection::kDedicated ||
         protection == Protection::kOnePlusOne;
}

// Whether the class gets a detour (a restoration path) once none of its reserved routes is usable.
constexpr bool IsRestored(Protection protection) {
  return HasBackup(protection) || protection == Protection::kRestorable;
}

// The properties of a lightpath that decide which cells it takes, and with whom it may share them.
struct SharingClass {
  Protection protection = Protection::kShared;
  bool two_way = true;
  bool node_diverse = false;
  // The add/drop groups of its ports at the source and at the destination. Invalid if there is
  // none.
  LinkId add_group;
  LinkId drop_group;

  // Invalid if that end has no group.
  ArcId GroupArc(bool at_source) const {
    const LinkId group = at_source ? add_group : drop_group;
    if (!group.valid()) return {};
    return at_source ? ForwardArc(group) : Reverse(ForwardArc(group));
  }
  TransitNodes diversity() const {
    return node_diverse ? TransitNodes::kInclude : TransitNodes::kLeaveOut;
  }
  friend bool operator==(const SharingClass&, const SharingClass&) = default;
};

// The cell that stands for a relay in the ledger.
inline Hop CellOf(Relay relay) { return {ForwardArc(relay.shelf()), {relay.unit(), 1}}; }

// Calls `visit(cell, two_way)` for each cell that a route takes: on fibres, on shelves of relays
// and in add/drop groups.
template <class Visit>
void ForCells(const Route& route, const SharingClass& sharing, Visit visit) {
  for (const Hop& hop : route) {
    visit(Hop{hop.arc, hop.slot}, sharing.two_way);
    if (hop.relay.valid()) visit(CellOf(hop.relay), true);
  }
  if (route.empty()) return;
  if (sharing.add_group.valid())
    visit(Hop{sharing.GroupArc(true), route.front().slot}, sharing.two_way);
  if (sharing.drop_group.valid())
    visit(Hop{sharing.GroupArc(false), route.back().slot}, sharing.two_way);
}
std::vector<Hop> CellsOf(const Route& route, const SharingClass& sharing);

// Whether the routes of two lightpaths need the same cell.
bool RoutesConflict(const Route& a, const SharingClass& of_a, const Route& b,
                    const SharingClass& of_b);

inline constexpr int64_t kAnyLength = std::numeric_limits<int64_t>::max();

// How wide a signal is, and how far it goes before it must be regenerated. See optics/reach.h.
struct Format {
  uint16_t width = 1;
  int64_t reach = kAnyLength;  // In metres.
  quality::ModeId mode;        // The mode whose signal quality it needs, if any.

  bool limited() const { return reach != kAnyLength || mode.valid(); }
  friend bool operator==(Format, Format) = default;
};

// Whether the ends of a lightpath can change their frequency and mode. See optics/tuning.h.
enum class Retuning : uint8_t {
  kExternal,  // That is left to another controller, so each route gets the slot that suits it.
  kManaged,   // The daemon retunes them. That takes seconds, so a backup prefers the working slot.
  // One laser feeds both legs of a 1+1 lightpath. All its routes have one frequency and mode, which
  // change only when it gets a new pair.
  kOnReroute,
  kFixed,  // All its routes, for life, have one frequency and mode.
};

// Whether the working route and the backup must be on the same slot at both ends.
constexpr bool NeedsOneTuning(Retuning retuning) { return retuning >= Retuning::kOnReroute; }

// What routing needs to know of a lightpath.
struct Demand {
  NodeId source;
  NodeId destination;
  SharingClass sharing;
  // The narrowest format. Each of `wider` is at least as wide as the one before, and may reach
  // where no earlier one does.
  uint16_t width = 1;
  int64_t reach = kAnyLength;
  quality::ModeId mode;
  std::vector<Format> wider;
  double margin_db = 0;     // The signal quality that a route must have to spare.
  uint64_t centre_mhz = 0;  // The centre frequency at both ends; 0 if any will do.
  Retuning retuning = Retuning::kExternal;

  std::vector<RiskId> avoid;
  // Avoided by the working route and by detours, but open to the backup.
  std::vector<RiskId> avoid_unless_backup;
  // Nodes to pass, in order. They differ from each other and from the ends.
  std::vector<NodeId> via;
  int64_t max_metres = kAnyLength;
  // The add/drop ports; empty until they are chosen.
  std::string source_port;
  std::string destination_port;

  size_t format_count() const { return 1 + wider.size(); }
  Format format(size_t i) const { return i == 0 ? Format{width, reach, mode} : wider[i - 1]; }
  // Makes it the only one.
  void SetFormat(Format only) {
    width = only.width;
    reach = only.reach;
    mode = only.mode;
    wider.clear();
  }
  // Whether some routes are too long or too noisy for the narrowest format.
  bool limited() const { return format(0).limited(); }
  bool heeds_quality() const {
    return mode.valid() || std::ranges::any_of(wider, &quality::ModeId::valid, &Format::mode);
  }

  bool constrained() const {
    return !avoid.empty() || !avoid_unless_backup.empty() || !via.empty() ||
           max_metres != kAnyLength;
  }
  friend bool operator==(const Demand&, const Demand&) = default;
};

// Whether a route in this role honours the demand's constraints.
bool Obeys(const Network& network, const Demand& demand, const Route& route, RouteRole role);

}  // namespace lightpath
