#include "control/engine/lightpaths/restoration.h"

#include <utility>
#include <vector>

#include <absl/container/btree_set.h>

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

  void Run() {
    Agenda& agenda = state_.agenda;
    agenda.BeginRestoration();
    TakeNewlyStranded();
    ForEachInSlices(agenda.stranded(), [&](LightpathId id) { Enqueue(id, false); });
    for (TakeNewlyStranded(); !queue_.empty(); TakeNewlyStranded()) RestoreGroup();
    agenda.EndRestoration(state_.now);
  }

 private:
  // Within a priority, a lightpath that has just been hit goes before those that have failed to get
  // a detour before.
  struct Entry {
    int64_t negated_priority;
    bool is_retry;
    Serial serial;
    LightpathId id;
    auto operator<=>(const Entry&) const = default;
  };

  void Enqueue(LightpathId id, bool is_new) {
    if (!state_.agenda.stranded().contains(id)) return;
    const Lightpath& lightpath = state_.lightpaths[id];
    Entry entry{-int64_t{lightpath.request.priority}, false, lightpath.serial, id};
    if (queue_.contains(entry)) return;
    entry.is_retry = true;
    queue_.erase(entry);
    entry.is_retry = !is_new;
    queue_.insert(entry);
    new_in_queue_ += is_new ? 1 : 0;
  }

  void TakeNewlyStranded() {
    while (const auto id = state_.agenda.PopNewlyStranded()) {
      Enqueue(*id, true);
      work::Checkpoint(4);
    }
    if (new_in_queue_ == 0) state_.agenda.OnNewlyStrandedTried();
  }

  // Null unless the lightpath is still stranded.
  Lightpath* Find(const Entry& entry) {
    if (!state_.agenda.stranded().contains(entry.id)) return nullptr;
    Lightpath& lightpath = state_.lightpaths[entry.id];
    return lightpath.serial == entry.serial ? &lightpath : nullptr;
  }

  routing::Stranded Describe(const Lightpath& lightpath) const {
    return {state_.ledger, lightpath.id, DemandAroundRefusals(state_, lightpath),
            lightpath.request.priority};
  }

  void RestoreGroup() {
    const uint64_t first_slice = state_.jobs.slice();
    routing::DetourGroup group(state_.jobs.router(), GroupWork(state_.settings));
    std::vector<Entry> members;
    while (!queue_.empty() && !group.full()) {
      work::Checkpoint(4);
      const Entry next = queue_.extract(queue_.begin()).value();
      new_in_queue_ -= next.is_retry ? 0 : 1;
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
      const bool has_paused = state_.jobs.slice() != first_slice;
      if (!has_paused || StillFits(*lightpath, group[i], detours[i])) {
        Light(*lightpath, std::move(detours[i]));
      } else {
        Enqueue(lightpath->id, true);
      }
      EvaluateUrgent(state_);
      work::Checkpoint(4);
    }
  }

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
      Enqueue(lightpath.id, true);
    }
  }

  State& state_;
  absl::btree_set<Entry> queue_;
  size_t new_in_queue_ = 0;
};

}  // namespace

void RestoreStranded(State& state) { Restoration(state).Run(); }

}  // namespace lightpath::engine
