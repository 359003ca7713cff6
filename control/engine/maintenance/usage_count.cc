#include "control/engine/maintenance/usage_count.h"

#include <absl/container/flat_hash_set.h>

#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/survey.h"
#include "control/optics/tuning.h"

namespace lightpath::engine {
namespace {

using migration::Deficit;

void AddDeficit(const State& state, const Lightpath& lightpath, migration::Usage& usage) {
  work::Count(16);
  if (lightpath.stage() == Stage::kEstablished || lightpath.stage() == Stage::kWaiting) {
    ++usage[migration::DeficitOf(state.ledger, state.conditions, lightpath.id,
                                 ActiveRole(state, lightpath),
                                 DemandOf(*state.network, lightpath.request))];
  } else if (migration::IsOnDrained(state.conditions, state.ledger[lightpath.id])) {
    ++usage[Deficit::kDraining];  // It is still being set up, so nothing else counts against it.
  }
}

// Only these can have a deficit: those on drained links, and those reported to be degraded.
bool MayHaveDeficit(const State& state, const Lightpath& lightpath) {
  const auto& reported = lightpath.reported();
  return lightpath.stage() == Stage::kWaiting ||
         (reported && (reported->active != RouteRole::kWorking || reported->exposed)) ||
         migration::IsOnDrained(state.conditions, state.ledger[lightpath.id]);
}

}  // namespace

NetworkFigures CountFigures(const State& state, Serial last_routed) {
  NetworkFigures figures{migration::SpectrumUsage(state.ledger),
                         std::make_shared<migration::HeldSpectrum>(CopyHeldSpectrum(state))};
  for (const LightpathId id : IdRange<LightpathId>(state.lightpaths.id_limit())) {
    work::Checkpoint(4);
    const Lightpath* lightpath = state.lightpaths.Find(id);
    if (lightpath == nullptr || lightpath->departing()) continue;
    if (MayHaveDeficit(state, *lightpath)) AddDeficit(state, *lightpath, figures.usage);
    if (lightpath->stage() != Stage::kWaiting && lightpath->serial <= last_routed) ++figures.routed;
  }
  return figures;
}

size_t CountDraining(const State& state) {
  absl::flat_hash_set<LightpathId> seen;
  migration::Usage usage;
  for (const LinkId link : state.network->links()) {
    if (!state.conditions.restrictions[link].drained) continue;
    for (const Claim& claim : state.ledger.ClaimsOn(link)) {
      if (seen.insert(claim.holder).second)
        AddDeficit(state, state.lightpaths[claim.holder], usage);
    }
  }
  return usage[Deficit::kDraining];
}

}  // namespace lightpath::engine
