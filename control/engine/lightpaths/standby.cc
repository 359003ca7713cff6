#include "control/engine/lightpaths/standby.h"

#include <algorithm>

namespace lightpath::engine {
namespace {

// A fraction of a millisecond's work.
constexpr size_t kStandbyLightpathsAtOnce = 32;

bool HasStandbyRoute(const State& state, const Lightpath& lightpath) {
  if (lightpath.stage() != Stage::kSettingUp && lightpath.stage() != Stage::kEstablished) {
    return false;
  }
  return !state.RouteOf(lightpath, RouteRole::kBackup).empty() ||
         !state.RouteOf(lightpath, RouteRole::kDetour).empty();
}

}  // namespace

bool ListStandby(const State& state, size_t& cursor, StandbyLists& lists) {
  const size_t end = std::min(cursor + kStandbyLightpathsAtOnce, state.lightpaths.id_limit());
  for (; cursor < end; ++cursor) {
    const Lightpath* lightpath = state.lightpaths.Find(LightpathId(cursor));
    if (lightpath == nullptr || !HasStandbyRoute(state, *lightpath)) continue;
    const auto list = [&](const reconciler::CrossConnectSpec& spec) {
      if (const auto found = lists.find(spec.node); found != lists.end()) {
        found->second.push_back(state.reconciler.Describe(lightpath->id, spec));
      }
      return true;
    };
    for (const RouteRole role : kReservedRoles) {
      reconciler::AllCrossConnects(*state.network, state.RouteOf(*lightpath, role),
                                   state.SharingClassOf(*lightpath), list);
    }
  }
  return cursor >= state.lightpaths.id_limit();
}

}  // namespace lightpath::engine
