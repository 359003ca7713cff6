#pragma once

#include <optional>
#include <utility>

#include <absl/container/btree_set.h>

#include "control/base/ids.h"
#include "lightpath/time.h"

namespace lightpath {

// A queue of deadlines, with at most one for each id. Equal deadlines fall due in the order of ids.
template <class I>
class Timers {
 public:
  // kNever cancels.
  void Set(I id, Time when) {
    if (id.index() >= when_.size()) when_.resize(id.index() + 1, kNever);
    if (when_[id] == when) return;
    if (when_[id] != kNever) order_.erase({when_[id], id});
    when_[id] = when;
    if (when != kNever) order_.emplace(when, id);
  }

  void NoLaterThan(I id, Time when) {
    if (id.index() >= when_.size() || when < when_[id]) Set(id, when);
  }

  Time next() const { return order_.empty() ? kNever : order_.begin()->first; }

  size_t size() const { return order_.size(); }

  std::optional<I> PopDue(Time now) {
    if (next() > now) return std::nullopt;
    const I id = order_.begin()->second;
    Set(id, kNever);
    return id;
  }

 private:
  IdVector<I, Time> when_;
  absl::btree_set<std::pair<Time, I>> order_;
};

}  // namespace lightpath
