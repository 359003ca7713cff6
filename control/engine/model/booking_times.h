#pragma once

#include <optional>
#include <utility>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "control/base/ids.h"
#include "lightpath/time.h"

namespace lightpath::engine {

// The date at which each booked lightpath next starts or ends.
class BookingTimes {
 public:
  // Nothing takes the lightpath out.
  void Set(LightpathId id, std::optional<Date> due) {
    if (const auto old = due_.extract(id)) by_date_.erase({old.mapped(), id});
    if (!due) return;
    due_.emplace(id, *due);
    by_date_.emplace(*due, id);
  }

  Date next() const { return by_date_.empty() ? Date::max() : by_date_.begin()->first; }

  // The lightpath of next(), of which there must be one.
  LightpathId first() const { return by_date_.begin()->second; }

 private:
  absl::btree_map<LightpathId, Date> due_;
  absl::btree_set<std::pair<Date, LightpathId>> by_date_;
};

}  // namespace lightpath::engine
