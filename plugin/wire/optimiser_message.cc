#include "plugin/wire/optimiser_message.h"

#include <utility>

#include "config/network_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/verification.h"
#include "plugin/wire/lightpath_message.h"
#include "plugin/wire/window_message.h"

namespace lightpath::wire {
namespace {

void Fill(v1::Snapshot::Booking& message, const Network& network,
          const migration::SnapshotEntry& entry) {
  v1::Lightpath& lightpath = *message.mutable_lightpath();
  wire::Fill(lightpath, entry.request);
  wire::Fill(*lightpath.mutable_working(), network, entry.reservation[RouteRole::kWorking]);
  wire::Fill(*lightpath.mutable_backup(), network, entry.reservation[RouteRole::kBackup]);
  wire::Fill(*message.mutable_detour(), network, entry.reservation[RouteRole::kDetour]);
  lightpath.set_active_role(RoleMessage(entry.active));
  message.set_backup_engaged(entry.reservation.backup_activated);
  message.set_may_go_dark(entry.may_go_dark);
  message.set_keeps_working(entry.keeps_working);
  for (const LinkId link : entry.suspect_links) message.add_suspect_links(network.link(link).name);
}

absl::StatusOr<migration::SnapshotEntry> EntryOf(const Network& network,
                                                 const v1::Snapshot::Booking& message) {
  const v1::Lightpath& lightpath = message.lightpath();
  migration::SnapshotEntry entry{.keeps_working = message.keeps_working(),
                                 .may_go_dark = message.may_go_dark()};
  LP_ASSIGN_OR_RETURN(entry.request, RequestOf(lightpath));
  LP_ASSIGN_OR_RETURN(const RoutePair routes,
                      RoutesOf(network, lightpath.working(), lightpath.backup()));
  entry.reservation = ReservationOf(SharingClassOf(network, entry.request), routes);
  LP_ASSIGN_OR_RETURN(entry.reservation[RouteRole::kDetour], RouteOf(network, message.detour()));
  if (lightpath.active_role() >= v1::ROUTE_ROLE_WORKING &&
      lightpath.active_role() <= v1::ROUTE_ROLE_DETOUR) {
    entry.active = static_cast<RouteRole>(lightpath.active_role() - 1);
  }
  entry.reservation.backup_activated = message.backup_engaged();
  for (const std::string& link : message.suspect_links()) {
    LP_ASSIGN_OR_RETURN(entry.suspect_links.emplace_back(), network.LinkNamed(link));
  }
  return entry;
}

absl::Status Close(const google::protobuf::RepeatedPtrField<std::string>& links,
                   bool LinkRestriction::* restriction, migration::Snapshot& snapshot) {
  for (const std::string& name : links) {
    LP_ASSIGN_OR_RETURN(const LinkId link, snapshot.network->LinkNamed(name));
    snapshot.conditions.restrictions[link].*restriction = true;
  }
  return absl::OkStatus();
}

void AddObstacles(v1::Snapshot& message, const migration::Snapshot& snapshot, NodeId node) {
  const Network& network = *snapshot.network;
  for (const Network::Flow flow : {Network::Flow::kIn, Network::Flow::kOut}) {
    const auto add = [&](const std::string& port, int channel) {
      v1::Snapshot::Obstacle& obstacle = *message.add_obstacles();
      obstacle.set_node(network.node(node).name);
      obstacle.set_port(port);
      obstacle.set_outward(flow == Network::Flow::kOut);
      obstacle.set_channel(channel);
    };
    for (const AddDropGroup& group : network.node(node).add_drop_groups) {
      const std::string& port = group.ports.front();
      ForChannels(snapshot.conditions.foreign[network.CellAtPort(node, port, flow, {}).arc],
                  [&](int channel) { add(port, channel); });
    }
    for (const LinkId shelf : network.ShelvesAt(node)) {
      const ArcId arc =
          flow == Network::Flow::kOut ? ForwardArc(shelf) : Reverse(ForwardArc(shelf));
      ForChannels(snapshot.conditions.foreign[arc], [&](int unit) {
        add(network.RelayPort({arc, {static_cast<uint16_t>(unit), 1}}, flow), 0);
      });
    }
  }
}

absl::Status Obstruct(const v1::Snapshot::Obstacle& obstacle, migration::Snapshot& snapshot) {
  const Network& network = *snapshot.network;
  LP_ASSIGN_OR_RETURN(const NodeId node, network.NodeNamed(obstacle.node()));
  const Hop cell = network.CellAtPort(node, obstacle.port(),
                                      obstacle.outward() ? Network::Flow::kOut : Network::Flow::kIn,
                                      {static_cast<uint16_t>(obstacle.channel()), 1});
  if (!cell.arc.valid() || std::cmp_greater_equal(obstacle.channel(), network.grid().channels)) {
    return Invalid("the obstacle at port {} is on no group or relay, or off the grid",
                   Quoted(obstacle.port()));
  }
  // A regenerator or converter is taken whole, whichever channel enters it.
  snapshot.conditions.foreign.Add(cell, network.IsShelf(LinkOf(cell.arc)));
  return absl::OkStatus();
}

}  // namespace

void Fill(v1::Snapshot& message, const migration::Snapshot& snapshot) {
  const Network& network = *snapshot.network;
  *message.mutable_network() = MessageOf(network);
  for (const migration::SnapshotEntry& entry : snapshot.entries)
    Fill(*message.add_bookings(), network, entry);
  Route foreign;
  for (const LinkId link : network.links()) {
    const LinkRestriction restriction = snapshot.conditions.restrictions[link];
    if (restriction.cut) message.add_cut_links(network.link(link).name);
    if (restriction.device_unreachable) message.add_unreachable_links(network.link(link).name);
    if (restriction.drained) message.add_drained_links(network.link(link).name);
    for (const ArcId arc : {ForwardArc(link), Reverse(ForwardArc(link))}) {
      for (uint16_t channel = 0; std::cmp_less(channel, network.grid().channels); ++channel) {
        if (snapshot.conditions.foreign.HasAny(arc, {channel, 1}))
          foreign.push_back({arc, {channel, 1}});
      }
    }
  }
  Fill(*message.mutable_foreign(), network, foreign);
  for (const NodeId node : network.nodes()) AddObstacles(message, snapshot, node);
  message.set_goal(GoalMessage(snapshot.goal));
  if (snapshot.max_moves <= UINT32_MAX) message.set_max_moves(snapshot.max_moves);
}

absl::StatusOr<migration::Snapshot> SnapshotOf(const v1::Snapshot& message) {
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, SpecOf(message.network()));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  migration::Snapshot snapshot(network);
  for (const v1::Snapshot::Booking& booking : message.bookings()) {
    absl::StatusOr<migration::SnapshotEntry> entry = EntryOf(*network, booking);
    LP_RETURN_IF_ERROR(Within("lightpath " + Quoted(booking.lightpath().name()), entry.status()));
    snapshot.entries.Add(*std::move(entry));
  }
  LP_RETURN_IF_ERROR(Close(message.cut_links(), &LinkRestriction::cut, snapshot));
  LP_RETURN_IF_ERROR(
      Close(message.unreachable_links(), &LinkRestriction::device_unreachable, snapshot));
  LP_RETURN_IF_ERROR(Close(message.drained_links(), &LinkRestriction::drained, snapshot));
  LP_ASSIGN_OR_RETURN(const Route foreign, RouteOf(*network, message.foreign()));
  for (const Hop& hop : foreign) {
    if (hop.slot.end() > network->grid().channels)
      return Invalid("foreign channel {} is off the grid", hop.slot.channel);
    snapshot.conditions.foreign.Add(hop, false);
  }
  for (const v1::Snapshot::Obstacle& obstacle : message.obstacles()) {
    LP_RETURN_IF_ERROR(Obstruct(obstacle, snapshot));
  }
  LP_ASSIGN_OR_RETURN(snapshot.goal, WindowGoalOf(message.goal()));
  if (message.has_max_moves()) snapshot.max_moves = message.max_moves();
  LP_RETURN_IF_ERROR(migration::CheckSnapshot(snapshot));
  return snapshot;
}

void Fill(v1::Proposal& message, const Network& network, const migration::Proposal& proposal) {
  for (const migration::Move& move : proposal.moves) Fill(*message.add_moves(), network, move);
  message.set_channels_lower_bound(proposal.bounds.channels);
  message.set_channel_links_lower_bound(proposal.bounds.channel_links);
}

absl::StatusOr<migration::Proposal> ProposalOf(const Network& network,
                                               const v1::Proposal& message) {
  migration::Proposal proposal{
      .bounds = {static_cast<int>(message.channels_lower_bound()),
                 static_cast<int64_t>(message.channel_links_lower_bound())}};
  for (const v1::Move& move : message.moves()) {
    LP_ASSIGN_OR_RETURN(proposal.moves.emplace_back(), MoveOf(network, move));
  }
  return proposal;
}

}  // namespace lightpath::wire
