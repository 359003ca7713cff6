#include "control/engine/model/agenda.h"

#include <algorithm>
#include <utility>

namespace lightpath::engine {

void Agenda::ExpireTimers(Time now) {
  while (const auto id = timers_.PopDue(now)) urgent_.Add(*id);
}

void Agenda::OnAnswer(NodeId node) {
  auto next = on_answer_.lower_bound({node, LightpathId(0)});
  for (; next != on_answer_.end() && next->first == node; next = on_answer_.erase(next))
    urgent_.Add(next->second);
}

void Agenda::RequestRestoration(LightpathId id) {
  if (!stranded_.insert(id).second) return;
  newly_stranded_.Add(id);
  restoration_first_ = true;
}

// Capacity may have returned during the round. There is a pause before the next.
void Agenda::EndRetries(Time now) {
  retry_at_ = stranded_.empty() ? kNever : std::max(retry_at_, now + kBackgroundDelay);
}

void Agenda::Review(LightpathId id, Time now) {
  review_.Add(id);
  review_at_ = std::min(review_at_, now + kBackgroundDelay);
}

void Agenda::SetUnprotected(LightpathId id, bool unprotected, Time now) {
  if (!unprotected) {
    unprotected_.erase(id);
  } else if (unprotected_.insert(id).second) {
    Review(id, now);
  }
}

void Agenda::SetWaiting(LightpathId id, bool waiting) {
  if (waiting) {
    waiting_.insert(id);
  } else {
    waiting_.erase(id);
  }
}

bool Agenda::TakeRetry() { return review_.empty() && std::exchange(review_all_, false); }

void Agenda::OnCapacityReturned(Time now) {
  ++capacity_returns_;
  if (!stranded_.empty()) retry_at_ = std::min(retry_at_, now + kBackgroundDelay);
  if (!unprotected_.empty() || !waiting_.empty()) {
    review_all_ = true;
    review_at_ = std::min(review_at_, now + kBackgroundDelay);
  }
}

void Agenda::OnLinkOpened(Time now) {
  ++link_openings_;
  OnCapacityReturned(now);
  if (!stranded_.empty()) retry_at_ = now;
}

void Agenda::Drop(LightpathId id) {
  stranded_.erase(id);
  unprotected_.erase(id);
  waiting_.erase(id);
}

}  // namespace lightpath::engine
