#include "control/engine/lightpaths/restoration.h"

#include <utility>

#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/routing/restoration.h"

namespace lightpath::engine {

std::vector<Route> FindDetours(State& state, std::span<Lightpath* const> lightpaths) {
  std::vector<routing::Stranded> stranded;
  stranded.reserve(lightpaths.size());
  for (const Lightpath* lightpath : lightpaths) {
    stranded.push_back(
        {lightpath->id, DemandAroundRefusals(state, *lightpath), lightpath->request.priority});
  }
  return routing::PlanDetours(state.router, stranded);
}

void RestoreStranded(State& state) {
  // A reserved route may have become usable, and is better than any detour.
  for (const LightpathId id : state.agenda.stranded()) state.agenda.EvaluateNow(id);
  EvaluateUrgent(state);
  state.agenda.RestoreAt(kNever);

  const std::vector<Lightpath*> lightpaths = ByPriority(state.lightpaths, state.agenda.stranded());
  std::vector<Route> detours = FindDetours(state, lightpaths);
  for (size_t i = 0; i < lightpaths.size(); ++i) {
    Lightpath& lightpath = *lightpaths[i];
    if (detours[i].empty() || detours[i] == state.RouteOf(lightpath, lightpath.selected()))
      continue;
    if (Obeys(*state.network, state.DemandFor(lightpath.request), detours[i], RouteRole::kDetour)) {
      TakeDetour(state, lightpath, std::move(detours[i]));
      state.agenda.EvaluateNow(lightpath.id);
    } else {
      // A lightpath that it must be diverse from has just taken a detour. Plan again around that.
      state.agenda.RestoreAt(state.now);
    }
  }
  EvaluateUrgent(state);
}

}  // namespace lightpath::engine
