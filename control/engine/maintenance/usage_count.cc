#include "control/engine/maintenance/usage_count.h"

#include <algorithm>

#include "control/base/work_list.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/optics/tuning.h"

namespace lightpath::engine {
namespace {

using migration::Deficit;

WorkList<LightpathId> OnDrainedLinks(const State& state) {
  WorkList<LightpathId> found;
  for (const LinkId link : state.network->links()) {
    if (!state.conditions.restrictions[link].drained) continue;
    for (const Claim& claim : state.ledger.ClaimsOn(link)) found.Add(claim.holder);
  }
  return found;
}

void AddDeficits(const State& state, WorkList<LightpathId> ids, migration::Usage& usage) {
  while (const auto id = ids.Pop()) {
    const Lightpath& lightpath = state.lightpaths[*id];
    if (lightpath.stage() == Stage::kEstablished || lightpath.stage() == Stage::kWaiting) {
      ++usage[migration::DeficitOf(state.ledger, state.conditions, *id,
                                   ActiveRole(state, lightpath),
                                   DemandOf(*state.network, lightpath.request))];
    } else if (migration::IsOnDrained(state.conditions, state.ledger[*id])) {
      ++usage[Deficit::kDraining];  // It is still being set up, so nothing else counts against it.
    }
  }
}

}  // namespace

migration::Usage CountUsage(const State& state) {
  // Only these can have a deficit: those on drained links, and those reported to be degraded.
  WorkList<LightpathId> candidates = OnDrainedLinks(state);
  for (const Lightpath& lightpath : state.lightpaths.all()) {
    if (lightpath.departing()) continue;
    const auto& reported = lightpath.reported();
    if (lightpath.stage() == Stage::kWaiting ||
        (reported && (reported->active != RouteRole::kWorking || reported->exposed))) {
      candidates.Add(lightpath.id);
    }
  }
  migration::Usage usage = migration::SpectrumUsage(state.ledger);
  AddDeficits(state, std::move(candidates), usage);
  return usage;
}

size_t CountDraining(const State& state) {
  migration::Usage usage;
  AddDeficits(state, OnDrainedLinks(state), usage);
  return usage[Deficit::kDraining];
}

size_t CountRouted(const State& state, Serial last) {
  return std::ranges::count_if(state.lightpaths.all(), [&](const Lightpath& lightpath) {
    return !lightpath.departing() && lightpath.stage() != Stage::kWaiting &&
           lightpath.serial <= last;
  });
}

}  // namespace lightpath::engine
