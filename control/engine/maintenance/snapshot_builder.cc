#include "control/engine/maintenance/snapshot_builder.h"

#include <algorithm>
#include <utility>

#include "control/engine/lightpaths/lightpath_status.h"

namespace lightpath {
namespace {

constexpr int kCopiesAtOnce = 128;

// Whether something else has the say over it: a request, a move, a switch of whole fibres, or a
// device that cannot be told.
bool IsTiedUp(const State& state, const Lightpath& lightpath, const Booking& booking,
              const Conditions& conditions) {
  const auto is_held_up = [&](RouteRole role) {
    return Crosses(conditions, booking.holding[role], &Closure::device_away);
  };
  const bool bridged = lightpath.protection() == Protection::kOnePlusOne;
  const auto is_rigid = [&](const Route& route) {
    return Crosses(conditions, route, &Closure::rigid);
  };
  return !IsAtRest(state, lightpath) || std::ranges::any_of(booking.holding.routes, is_rigid) ||
         (booking.active &&
          (is_held_up(*booking.active) || (bridged && is_held_up(RouteRole::kBackup))));
}

bool IsBrieflyBusy(const Lightpath& lightpath) {
  return lightpath.stage == Stage::kStoring || lightpath.stage == Stage::kLighting ||
         lightpath.unstored > 0 || !lightpath.waiters.empty() || lightpath.standby;
}

Booking BookingOf(const State& state, const Window& window, const Draft& draft,
                  const Lightpath& lightpath) {
  Booking booking{lightpath.request, state.ledger[lightpath.id], ActiveRole(state, lightpath)};
  // One that is being lit is in no need of help.
  if (lightpath.stage == Stage::kStoring || lightpath.stage == Stage::kLighting) {
    booking.active = booking.holding[RouteRole::kWorking].empty()
                         ? std::nullopt
                         : std::optional(RouteRole::kWorking);
  }
  const std::string& name = lightpath.request.name;
  const auto proposed = [&](const std::vector<std::string>& names) {
    return !window.approved || std::ranges::binary_search(names, name);
  };
  booking.request.pinned |= draft.pinned.contains(name) ||
                            !proposed(window.plan->proposed_lightpaths) ||
                            IsTiedUp(state, lightpath, booking, draft.snapshot->conditions);
  booking.may_go_dark = window.request.allow_outages && proposed(window.plan->proposed_outages);
  return booking;
}

}  // namespace

Census TakeCensus(const State& state, Serial last_seen) {
  Census census{SpectrumUsage(state.ledger)};
  // Only those that are told to be unwell, or are on a drained link, need a closer look.
  WorkList<LightpathId> suspects;
  for (const LinkId link : state.network->links()) {
    if (!state.conditions.closures[link].drained) continue;
    for (const Claim& claim : state.ledger.ClaimsOn(link)) suspects.Add(claim.holder);
  }
  for (const auto& lightpath : state.lightpaths) {
    if (!lightpath || lightpath->departing()) continue;
    const bool waiting = lightpath->stage == Stage::kWaiting;
    if (!waiting && lightpath->serial <= last_seen) ++census.seen;
    const auto& told = lightpath->told;
    if (waiting || (told && (told->active != RouteRole::kWorking || told->exposed))) {
      suspects.Add(lightpath->id);
    }
  }
  while (const auto id = suspects.Pop()) {
    const Lightpath& lightpath = *state.Find(*id);
    if (lightpath.stage != Stage::kEstablished && lightpath.stage != Stage::kWaiting) {
      if (IsOnDrained(state.conditions, state.ledger[*id])) ++census.usage[Need::kDraining];
      continue;
    }
    ++census.usage[NeedOf(state.ledger, state.conditions, *id, ActiveRole(state, lightpath))];
  }
  return census;
}

Draft BeginDraft(const State& state, const Run& run, const Window& window) {
  Draft draft{.snapshot = std::make_shared<Snapshot>(state.network),
              .pinned = {window.request.pinned.begin(), window.request.pinned.end()}};
  draft.pinned.insert(run.spared.begin(), run.spared.end());
  draft.snapshot->goal = window.request.goal;
  auto& closures = draft.snapshot->conditions.closures = state.conditions.closures;
  // A dry run's drain is not yet in force.
  for (const LinkId link : LinksNamed(*state.network, window.request.drain)) {
    closures[link].drained = true;
  }
  for (const NodeId node : run.shunned) {
    for (const ArcId arc : state.network->ArcsFrom(node)) closures[LinkOf(arc)].device_away = true;
  }
  return draft;
}

bool CopySome(const State& state, const Window& window, Draft& draft) {
  IdVector<LightpathId, Booking>& bookings = draft.snapshot->bookings;
  if (bookings.empty()) bookings.reserve(state.lightpaths.size() + state.lightpaths.size() / 8);
  for (int copies = 0; copies < kCopiesAtOnce; ++copies) {
    const std::optional<LightpathId> id =
        draft.next < state.lightpaths.size() ? LightpathId(draft.next++) : draft.changed.Pop();
    if (!id) return true;
    if (bookings.size() < draft.next) bookings.resize(draft.next);
    const Lightpath* lightpath = state.Find(*id);
    const bool counts = lightpath != nullptr && !lightpath->departing();
    bookings[*id] = counts ? BookingOf(state, window, draft, *lightpath) : Booking();
    draft.passed_over |= counts && IsBrieflyBusy(*lightpath) &&
                         IsOnDrained(draft.snapshot->conditions, bookings[*id].holding);
  }
  return false;
}

std::shared_ptr<Snapshot> FinishDraft(const State& state, Run& run) {
  std::shared_ptr<Snapshot> snapshot = std::move(run.draft->snapshot);
  run.passed_over = run.draft->passed_over;
  run.draft.reset();
  // The last booking fills each gap, so that few are touched.
  IdVector<LightpathId, Booking>& bookings = snapshot->bookings;
  for (size_t i = bookings.size(); i-- > 0;) {
    if (!bookings[LightpathId(i)].request.name.empty()) continue;
    std::swap(bookings[LightpathId(i)], bookings[LightpathId(bookings.size() - 1)]);
    bookings.resize(bookings.size() - 1);
  }
  ChannelMap& foreign = snapshot->conditions.foreign = state.conditions.foreign;
  for (const ArcId arc : IdRange<ArcId>(state.network->arc_count())) {
    for (size_t i = 0; i < foreign.words(); ++i) foreign[arc][i] |= state.conditions.stuck[arc][i];
  }
  return snapshot;
}

}  // namespace lightpath
