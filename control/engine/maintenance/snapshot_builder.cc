#include "control/engine/maintenance/snapshot_builder.h"

#include <algorithm>
#include <utility>

#include "control/engine/lightpaths/lightpath_status.h"

namespace lightpath::engine {
namespace {

constexpr int kCopiesAtOnce = 128;

// Whether something else has the say over it: a request, a move, a switch of whole fibres, or a
// device that cannot be told.
bool IsTiedUp(const State& state, const Lightpath& lightpath, const migration::SnapshotEntry& entry,
              const Conditions& conditions) {
  const auto is_held_up = [&](RouteRole role) {
    return migration::Crosses(conditions, entry.reservation[role],
                              &LinkRestriction::device_unreachable);
  };
  const bool bridged = lightpath.protection() == Protection::kOnePlusOne;
  const auto is_rigid = [&](const Route& route) {
    return migration::Crosses(conditions, route, &LinkRestriction::fibre_switched);
  };
  return !IsAtRest(state, lightpath) || std::ranges::any_of(entry.reservation.routes, is_rigid) ||
         (entry.active &&
          (is_held_up(*entry.active) || (bridged && is_held_up(RouteRole::kBackup))));
}

bool IsBrieflyBusy(const Lightpath& lightpath) {
  return lightpath.stage == Stage::kStoring || lightpath.stage == Stage::kSettingUp ||
         lightpath.unstored > 0 || !lightpath.waiters.empty() || lightpath.standby;
}

migration::SnapshotEntry EntryOf(const State& state, const Window& window,
                                 const SnapshotBuilder& draft, const Lightpath& lightpath) {
  migration::SnapshotEntry entry{lightpath.request, state.ledger[lightpath.id],
                                 ActiveRole(state, lightpath)};
  // One that is being lit is in no need of help.
  if (lightpath.stage == Stage::kStoring || lightpath.stage == Stage::kSettingUp) {
    entry.active = entry.reservation[RouteRole::kWorking].empty()
                       ? std::nullopt
                       : std::optional(RouteRole::kWorking);
  }
  const std::string& name = lightpath.request.name;
  const auto proposed = [&](const std::vector<std::string>& names) {
    return !window.approved || std::ranges::binary_search(names, name);
  };
  entry.request.pinned |= draft.pinned.contains(name) ||
                          !proposed(window.plan->proposed_lightpaths) ||
                          IsTiedUp(state, lightpath, entry, draft.snapshot->conditions);
  entry.may_go_dark = window.request.allow_outages && proposed(window.plan->proposed_outages);
  return entry;
}

}  // namespace

UsageCount CountUsage(const State& state, Serial last_seen) {
  UsageCount census{migration::SpectrumUsage(state.ledger)};
  // Only those that are told to be unwell, or are on a drained link, need a closer look.
  WorkList<LightpathId> suspects;
  for (const LinkId link : state.network->links()) {
    if (!state.conditions.restrictions[link].drained) continue;
    for (const Claim& claim : state.ledger.ClaimsOn(link)) suspects.Add(claim.holder);
  }
  for (const auto& lightpath : state.lightpaths) {
    if (!lightpath || lightpath->departing()) continue;
    const bool waiting = lightpath->stage == Stage::kWaiting;
    if (!waiting && lightpath->serial <= last_seen) ++census.seen;
    const auto& told = lightpath->reported;
    if (waiting || (told && (told->active != RouteRole::kWorking || told->exposed))) {
      suspects.Add(lightpath->id);
    }
  }
  while (const auto id = suspects.Pop()) {
    const Lightpath& lightpath = *state.Find(*id);
    if (lightpath.stage != Stage::kEstablished && lightpath.stage != Stage::kWaiting) {
      if (migration::IsOnDrained(state.conditions, state.ledger[*id]))
        ++census.usage[migration::Deficit::kDraining];
      continue;
    }
    ++census.usage[migration::DeficitOf(state.ledger, state.conditions, *id,
                                        ActiveRole(state, lightpath))];
  }
  return census;
}

SnapshotBuilder BeginDraft(const State& state, const Run& run, const Window& window) {
  SnapshotBuilder draft{.snapshot = std::make_shared<migration::Snapshot>(state.network),
                        .pinned = {window.request.pinned.begin(), window.request.pinned.end()}};
  draft.pinned.insert(run.excluded_lightpaths.begin(), run.excluded_lightpaths.end());
  draft.snapshot->goal = window.request.goal;
  auto& restrictions = draft.snapshot->conditions.restrictions = state.conditions.restrictions;
  // A dry run's drain is not yet in force.
  for (const LinkId link : LinksNamed(*state.network, window.request.drain)) {
    restrictions[link].drained = true;
  }
  for (const NodeId node : run.excluded_nodes) {
    for (const ArcId arc : state.network->ArcsFrom(node))
      restrictions[LinkOf(arc)].device_unreachable = true;
  }
  return draft;
}

bool CopySome(const State& state, const Window& window, SnapshotBuilder& draft) {
  IdVector<LightpathId, migration::SnapshotEntry>& entries = draft.snapshot->entries;
  if (entries.empty()) entries.reserve(state.lightpaths.size() + state.lightpaths.size() / 8);
  for (int copies = 0; copies < kCopiesAtOnce; ++copies) {
    const std::optional<LightpathId> id =
        draft.next < state.lightpaths.size() ? LightpathId(draft.next++) : draft.changed.Pop();
    if (!id) return true;
    if (entries.size() < draft.next) entries.resize(draft.next);
    const Lightpath* lightpath = state.Find(*id);
    const bool counts = lightpath != nullptr && !lightpath->departing();
    entries[*id] = counts ? EntryOf(state, window, draft, *lightpath) : migration::SnapshotEntry();
    draft.passed_over |=
        counts && IsBrieflyBusy(*lightpath) &&
        migration::IsOnDrained(draft.snapshot->conditions, entries[*id].reservation);
  }
  return false;
}

std::shared_ptr<migration::Snapshot> FinishDraft(const State& state, Run& run) {
  std::shared_ptr<migration::Snapshot> snapshot = std::move(run.draft->snapshot);
  run.passed_over = run.draft->passed_over;
  run.draft.reset();
  // The last booking fills each gap, so that few are touched.
  IdVector<LightpathId, migration::SnapshotEntry>& entries = snapshot->entries;
  for (size_t i = entries.size(); i-- > 0;) {
    if (!entries[LightpathId(i)].request.name.empty()) continue;
    std::swap(entries[LightpathId(i)], entries[LightpathId(entries.size() - 1)]);
    entries.resize(entries.size() - 1);
  }
  ChannelMap& foreign = snapshot->conditions.foreign = state.conditions.foreign;
  for (const ArcId arc : IdRange<ArcId>(state.network->arc_count())) {
    for (size_t i = 0; i < foreign.words(); ++i) foreign[arc][i] |= state.conditions.stuck[arc][i];
  }
  return snapshot;
}

}  // namespace lightpath::engine
