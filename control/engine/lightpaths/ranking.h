// The order in which lightpaths that compete are served: by priority, then by age.
#pragma once

#include <cstdint>

#include <absl/container/btree_set.h>

#include "control/base/work.h"
#include "control/engine/model/state.h"

namespace lightpath::engine {

// The lower goes first. A job can keep it across a pause, in place of a pointer.
struct Rank {
  int64_t negated_priority;
  Serial serial;
  LightpathId id;

  auto operator<=>(const Rank&) const = default;
};
using RankedLightpaths = absl::btree_set<Rank>;

inline Rank RankOf(const Lightpath& lightpath) {
  return {-int64_t{lightpath.request.priority}, lightpath.serial, lightpath.id};
}

// Null if the lightpath has gone, or is departing.
inline Lightpath* FindRanked(State& state, Rank rank) {
  Lightpath* found = state.lightpaths.Find(rank.id);
  return found != nullptr && found->serial == rank.serial && !found->departing() ? found : nullptr;
}

// Takes out the first lightpath that is still there; null if none is. It pauses before it looks.
inline Lightpath* PopFirst(State& state, RankedLightpaths& ranked) {
  while (!ranked.empty()) {
    work::Checkpoint(8);
    if (Lightpath* found = FindRanked(state, ranked.extract(ranked.begin()).value())) return found;
  }
  return nullptr;
}

// Visits a set that may change while the job is paused.
template <class Visit>
void ForEachInSlices(const Agenda::Set& ids, Visit visit) {
  for (auto next = ids.begin(); next != ids.end();) {
    const LightpathId id = *next;
    visit(id);
    work::Checkpoint(4);
    next = ids.upper_bound(id);
  }
}

}  // namespace lightpath::engine
