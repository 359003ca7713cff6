#include "control/engine/lightpaths/restoration.h"

#include <utility>
#include <vector>

#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/ranking.h"
#include "control/routing/restoration.h"

namespace lightpath::engine {
namespace {

class Restoration {
 public:
  explicit Restoration(State& state) : state_(state) {}

  void RestoreNew() {
    for (TakeNew(); !queue_.empty(); TakeNew()) RestoreGroup();
    state_.agenda.EndFirstTries();
  }

  void RetryAll() {
    state_.agenda.BeginRetries();
    ForEachInSlices(state_.agenda.stranded(), [&](LightpathId id) { Enqueue(id); });
    while (!queue_.empty()) RestoreGroup();
    state_.agenda.EndRetries(state_.now);
  }

 private:
  void Enqueue(LightpathId id) {
    if (state_.agenda.stranded().contains(id)) queue_.insert(RankOf(state_.lightpaths[id]));
  }

  void TakeNew() {
    while (const auto id = state_.agenda.PopNewlyStranded()) {
      Enqueue(*id);
      work::Checkpoint(4);
    }
  }

  // Null unless the lightpath is still stranded.
  Lightpath* Find(Rank rank) {
    return state_.agenda.stranded().contains(rank.id) ? FindRanked(state_, rank) : nullptr;
  }

  routing::Stranded Describe(const Lightpath& lightpath) const {
    return {state_.ledger, lightpath.id, DemandAroundRefusals(state_, lightpath),
            lightpath.request.priority};
  }

  void RestoreGroup() {
    routing::DetourGroup group(state_.jobs.router(), GroupWork(state_.settings));
    std::vector<Rank> members;
    while (const Lightpath* first = group.full() ? nullptr : PopFirst(state_, queue_)) {
      const Rank next = RankOf(*first);
      // A reserved route may have become usable, and is better than any detour.
      state_.agenda.EvaluateNow(next.id);
      EvaluateUrgent(state_);
      if (const Lightpath* lightpath = Find(next)) {
        members.push_back(next);
        group.Add(Describe(*lightpath));
      }
    }
    std::vector<Route> detours = group.Plan();
    for (size_t i = 0; i < members.size(); ++i) {
      Lightpath* lightpath = detours[i].empty() ? nullptr : Find(members[i]);
      if (lightpath == nullptr) continue;
      if (StillFits(*lightpath, group[i], detours[i])) {
        Light(*lightpath, std::move(detours[i]));
      } else {
        Enqueue(lightpath->id);
      }
      EvaluateUrgent(state_);
      work::Checkpoint(4);
    }
  }

  // Others may have switched since the search, even if the job has not paused.
  bool StillFits(const Lightpath& lightpath, const routing::Stranded& planned,
                 const Route& detour) {
    const routing::Stranded present = Describe(lightpath);
    return present.demand == planned.demand &&
           routing::AllowsDetour(state_.jobs.router(), present, detour);
  }

  void Light(Lightpath& lightpath, Route detour) {
    if (detour == state_.RouteOf(lightpath, lightpath.selected())) return;
    if (Obeys(*state_.network, state_.DemandFor(lightpath.request), detour, RouteRole::kDetour)) {
      TakeDetour(state_, lightpath, std::move(detour));
      state_.agenda.EvaluateNow(lightpath.id);
    } else {
      // A lightpath that it must be diverse from has just taken a detour. Plan again around that.
      Enqueue(lightpath.id);
    }
  }

  State& state_;
  RankedLightpaths queue_;
};

}  // namespace

void RestoreNewlyStranded(State& state) { Restoration(state).RestoreNew(); }

void RetryStranded(State& state) { Restoration(state).RetryAll(); }

}  // namespace lightpath::engine
