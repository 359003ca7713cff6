#include "control/engine/maintenance/snapshot_builder.h"

#include <algorithm>
#include <optional>
#include <ranges>
#include <utility>
#include <vector>

#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/route_modes.h"

namespace lightpath::engine {
namespace {

// A window does not move a lightpath that is busy, that passes a switch of whole fibres, or that is
// lit through an unreachable device.
bool IsImmovable(const State& state, const Lightpath& lightpath,
                 const migration::SnapshotEntry& entry, const Conditions& conditions) {
  const auto has_unreachable_device = [&](RouteRole role) {
    return migration::Crosses(conditions, entry.reservation[role],
                              &LinkRestriction::device_unreachable);
  };
  const auto has_fibre_switch = [&](const Route& route) {
    return migration::Crosses(conditions, route, &LinkRestriction::fibre_switched);
  };
  const bool bridged = lightpath.protection() == Protection::kOnePlusOne;
  return !IsAtRest(state, lightpath) ||
         std::ranges::any_of(entry.reservation.routes, has_fibre_switch) ||
         (entry.active && (has_unreachable_device(*entry.active) ||
                           (bridged && has_unreachable_device(RouteRole::kBackup))));
}

// New routes avoid the links of signal faults. The optimiser would
// move a lightpath whose sound routes use one of those. So a lightpath with faults is moved only if
// its traffic is off its working route, or on a drained link.
void AvoidSignalFaults(const Network& network, const Lightpath& lightpath,
                       const Conditions& conditions, migration::SnapshotEntry& entry) {
  if (!lightpath.signal || lightpath.signal->faults().empty()) return;
  entry.request.pinned |= entry.active == RouteRole::kWorking &&
                          !migration::Crosses(conditions, entry.reservation[RouteRole::kWorking],
                                              &LinkRestriction::drained);
  if (entry.request.pinned) return;
  for (const SignalMonitor::FaultyPath& faulty : lightpath.signal->faults()) {
    for (const ArcId arc : faulty.path) {
      if (!network.retired(LinkOf(arc))) entry.suspect_links.push_back(LinkOf(arc));
    }
  }
}

// The optimiser takes only states that obey every rule. So it gets a lightpath with a new risk, or
// one that is moving after an update, as a pinned working route. The other routes count as foreign.
void Simplify(migration::SnapshotEntry& entry, Conditions& conditions) {
  Reservation& reservation = entry.reservation;
  for (const RouteRole role : {RouteRole::kBackup, RouteRole::kDetour}) {
    for (const Hop& cell : CellsOf(std::exchange(reservation[role], {}), reservation.sharing))
      conditions.foreign.Add(cell, reservation.sharing.two_way);
  }
  reservation.backup_activated = false;
  if (entry.active) entry.active = RouteRole::kWorking;
  entry.request.pinned = true;
  Constraints& constraints = entry.request.constraints;
  constraints = {.node_diverse = constraints.node_diverse,
                 .diverse_from = constraints.diverse_from};
}

bool IsBeingSetUp(const Lightpath& lightpath) {
  return lightpath.stage() == Stage::kStoring || lightpath.stage() == Stage::kSettingUp;
}

bool IsBrieflyBusy(const Lightpath& lightpath) {
  return IsBeingSetUp(lightpath) || lightpath.unstored > 0 || !lightpath.waiters.empty() ||
         lightpath.protection_state.moving();
}

}  // namespace

SnapshotBuilder::SnapshotBuilder(const State& state, const Window& window,
                                 const Exclusions& exclusions)
    : snapshot_(std::make_shared<migration::Snapshot>(state.network)),
      pinned_(exclusions.lightpaths),
      link_openings_(state.agenda.link_openings()) {
  pinned_.insert(window.request.pinned.begin(), window.request.pinned.end());
  snapshot_->goal = window.request.goal;
  auto& restrictions = snapshot_->conditions.restrictions = state.conditions.restrictions;
  // A dry run's drain is not yet in force.
  for (const LinkId link : LinksNamed(*state.network, window.request.drain)) {
    restrictions[link].drained = true;
    drained_.insert(link);
  }
  for (const NodeId node : exclusions.nodes) {
    for (const ArcId arc : state.network->ArcsFrom(node))
      restrictions[LinkOf(arc)].device_unreachable = true;
  }
}

migration::SnapshotEntry SnapshotBuilder::EntryOf(const State& state, const Window& window,
                                                  const Lightpath& lightpath) {
  migration::SnapshotEntry entry{lightpath.request, state.ledger[lightpath.id],
                                 ActiveRole(state, lightpath)};
  // A lightpath that is booked or being set up counts as up, so that the plan does not try to
  // restore it.
  if ((IsBeingSetUp(lightpath) || lightpath.stage() == Stage::kBooked) &&
      !entry.reservation[RouteRole::kWorking].empty()) {
    entry.active = RouteRole::kWorking;
  }
  // An approval covers only the lightpaths and the outages that the dry run proposed.
  const std::string& name = lightpath.request.name;
  const auto approved = [&](const std::vector<std::string>& proposed) {
    return !window.approved || std::ranges::binary_search(proposed, name);
  };
  entry.request.pinned |= pinned_.contains(name) || !approved(window.plan->proposed_lightpaths) ||
                          IsImmovable(state, lightpath, entry, snapshot_->conditions);
  if (window.request.drain_only) {
    const auto is_drained = [&](const Route& route) {
      return std::ranges::any_of(
          route, [&](const Hop& hop) { return drained_.contains(LinkOf(hop.arc)); });
    };
    entry.request.pinned |= std::ranges::none_of(entry.reservation.routes, is_drained);
    entry.keeps_working =
        entry.active == RouteRole::kWorking && !is_drained(entry.reservation[RouteRole::kWorking]);
  }
  if (lightpath.detour_predates_request || !NewRiskOf(state, lightpath).empty())
    Simplify(entry, snapshot_->conditions);
  AvoidSignalFaults(*state.network, lightpath, snapshot_->conditions, entry);
  if (KeepsMode(state, lightpath))
    entry.request.signal.modes = {lightpath.modes[RouteRole::kWorking]};
  entry.may_go_dark = window.request.allow_outages && approved(window.plan->proposed_outages);
  return entry;
}

bool SnapshotBuilder::CopySome(const State& state, const Window& window) {
  IdVector<LightpathId, migration::SnapshotEntry>& entries = snapshot_->entries;
  const size_t id_limit = state.lightpaths.id_limit();
  if (entries.empty()) entries.reserve(id_limit + id_limit / 8);
  const int64_t end = work::Total() + state.settings.slice;
  for (; next_arc_ < state.network->arc_count() && work::Total() < end; ++next_arc_) {
    // To the optimiser, a cross-connect that cannot be removed is the same as a foreign one.
    for (const ChannelMap* map : {&state.conditions.foreign, &state.conditions.stuck})
      snapshot_->conditions.foreign.AddAll(ArcId(next_arc_), *map);
    work::Count(1 + static_cast<int64_t>(state.ledger.words() / 8));
  }
  for (; work::Total() < end; work::Count(32)) {
    const std::optional<LightpathId> id =
        next_id_ < id_limit ? LightpathId(next_id_++) : changed_.Pop();
    if (!id) return true;
    if (entries.size() < next_id_) entries.resize(next_id_);
    const Lightpath* lightpath = state.lightpaths.Find(*id);
    const bool counts = lightpath != nullptr && !lightpath->departing();
    entries[*id] = counts ? EntryOf(state, window, *lightpath) : migration::SnapshotEntry();
    if (counts) {
      gaps_.erase(*id);
    } else {
      gaps_.insert(*id);
    }
    skipped_busy_ |= counts && IsBrieflyBusy(*lightpath) &&
                     migration::IsOnDrained(snapshot_->conditions, entries[*id].reservation);
  }
  return false;
}

std::shared_ptr<migration::Snapshot> SnapshotBuilder::Finish() {
  // The last entry fills each gap, so that few entries are moved.
  IdVector<LightpathId, migration::SnapshotEntry>& entries = snapshot_->entries;
  for (const LightpathId gap : gaps_ | std::views::reverse) {
    std::swap(entries[gap], entries[LightpathId(entries.size() - 1)]);
    entries.resize(entries.size() - 1);
  }
  return std::move(snapshot_);
}

std::function<void()> SnapshotBuilder::Discard() {
  return [snapshot = std::move(snapshot_)] {
    for (auto& entries = snapshot->entries; !entries.empty(); work::Checkpoint(4))
      entries.resize(entries.size() - 1);
  };
}

}  // namespace lightpath::engine
