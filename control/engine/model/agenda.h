#pragma once

#include <chrono>
#include <optional>
#include <utility>

#include <absl/container/btree_set.h>

#include "control/base/timers.h"
#include "control/base/work_list.h"

namespace lightpath::engine {

// Which lightpaths need attention, and how soon. There are three kinds of work, most urgent first:
//
//  - evaluation: the protection switching logic takes the lightpath's next step;
//  - restoration: a search for detours, for lightpaths that have no usable reserved route;
//  - review: in the background, an evaluation and then a search for a new backup or first routes.
//
// An id that is queued for evaluation or review may belong to a lightpath that has gone.
class Agenda {
 public:
  using Set = absl::btree_set<LightpathId>;

  // Before background work. Long enough for a switch-over to finish first, and for a flap to pass.
  static constexpr Duration kBackgroundDelay = std::chrono::milliseconds(50);

  // --- Evaluation.

  // Before the engine returns from the present input.
  void EvaluateNow(LightpathId id) { urgent_.Add(id); }
  std::optional<LightpathId> PopUrgent() { return urgent_.Pop(); }
  void EvaluateBy(LightpathId id, Time when) { timers_.NoLaterThan(id, when); }
  // When the node's device answers the call that it is busy with. Returns false if that has been
  // asked for already.
  bool EvaluateOnAnswer(LightpathId id, NodeId node) { return on_answer_.emplace(node, id).second; }
  void OnAnswer(NodeId node);
  void CancelTimer(LightpathId id) { timers_.Set(id, kNever); }
  Time next_timer() const { return timers_.next(); }
  // Makes the lightpaths whose time has come urgent.
  void ExpireTimers(Time now);

  // --- Restoration.

  void RequestRestoration(LightpathId id);
  void CancelRestoration(LightpathId id) { stranded_.erase(id); }
  const Set& stranded() const { return stranded_; }
  // Whether some have yet to have their first try. Nothing else takes spectrum until then.
  bool restoration_first() const { return restoration_first_; }
  std::optional<LightpathId> PopNewlyStranded() { return newly_stranded_.Pop(); }
  void EndFirstTries() { restoration_first_ = false; }
  // When all are to be tried again. During a round of retries, that is the next round.
  Time retry_at() const { return retry_at_; }
  void BeginRetries() { retry_at_ = kNever; }
  void EndRetries(Time now);

  // --- Review.

  void Review(LightpathId id, Time now);
  // Adds to the round of reviews that is under way.
  void ReviewAlso(LightpathId id) { review_.Add(id); }
  std::optional<LightpathId> PopReview() { return review_.Pop(); }
  Time review_at() const { return review_at_; }
  // Sets review_at() once no review is left.
  void EndReviews(Time now) { review_at_ = review_all_ ? now + kBackgroundDelay : kNever; }

  // Lightpaths that lack a usable backup. One that newly does is reviewed.
  void SetUnprotected(LightpathId id, bool unprotected, Time now);
  const Set& unprotected() const { return unprotected_; }
  // Lightpaths that wait for free spectrum.
  void SetWaiting(LightpathId id, bool waiting);
  const Set& waiting() const { return waiting_; }
  // Whether those two sets should be reviewed again now. It says so once.
  bool TakeRetry();

  // --- News for all three.

  // Spectrum has become free, so searches that failed before may succeed.
  void OnCapacityReturned(Time now);
  // The same after a link has opened to new routes. Restoration then starts without delay.
  void OnLinkOpened(Time now);
  // How often each of those two has been called.
  uint64_t capacity_returns() const { return capacity_returns_; }
  uint64_t link_openings() const { return link_openings_; }
  // Takes a departing lightpath out of the three sets.
  void Drop(LightpathId id);

 private:
  WorkList<LightpathId> urgent_;
  Timers<LightpathId> timers_;

  absl::btree_set<std::pair<NodeId, LightpathId>> on_answer_;

  Set stranded_;
  WorkList<LightpathId> newly_stranded_;
  bool restoration_first_ = false;
  Time retry_at_ = kNever;

  WorkList<LightpathId> review_;
  Set unprotected_;
  Set waiting_;
  bool review_all_ = false;
  Time review_at_ = kNever;

  uint64_t capacity_returns_ = 0;
  uint64_t link_openings_ = 0;
};

}  // namespace lightpath::engine
