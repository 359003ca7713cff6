#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

#include <absl/container/btree_set.h>

#include "control/base/timers.h"
#include "control/base/work_list.h"

namespace lightpath::engine {

// Which lightpaths need looking at, and how soon. An id whose lightpath has gone is harmless.
struct Agenda {
  // Long enough for a switch-over to finish first, and for a flap to pass.
  static constexpr Duration kBackgroundDelay = std::chrono::milliseconds(50);

  // To steer before the present input is done with.
  WorkList<LightpathId> urgent;
  Timers<LightpathId> timers;

  // Down, and waiting for a detour.
  absl::btree_set<LightpathId> stranded;
  Time restore_at = kNever;

  // To steer, and to give a new backup or room if need be, in the background.
  WorkList<LightpathId> review;
  absl::btree_set<LightpathId> unprotected;
  absl::btree_set<LightpathId> waiting;  // For room.
  bool review_needy = false;             // Those of the two sets.
  Time review_at = kNever;

  void Review(LightpathId id, Time now) {
    review.Add(id);
    review_at = std::min(review_at, now + kBackgroundDelay);
  }

  // Those that found nothing before may find something now.
  void CapacityReturned(Time now) {
    if (!stranded.empty()) restore_at = std::min(restore_at, now + kBackgroundDelay);
    if (!unprotected.empty() || !waiting.empty()) {
      review_needy = true;
      review_at = std::min(review_at, now + kBackgroundDelay);
    }
  }
};

}  // namespace lightpath::engine
