#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "control/base/ids.h"

namespace lightpath {

// A first-in, first-out queue of ids. Adding an id that is already waiting does nothing.
template <class I>
class WorkList {
 public:
  bool empty() const { return order_.empty(); }
  size_t size() const { return order_.size(); }

  void Add(I id) {
    if (id.index() >= listed_.size()) listed_.resize(id.index() + 1);
    if (listed_[id] != 0) return;
    listed_[id] = 1;
    order_.push_back(id);
  }

  std::optional<I> Pop() {
    if (order_.empty()) return std::nullopt;
    const I id = order_.front();
    order_.pop_front();
    listed_[id] = 0;
    return id;
  }

 private:
  std::deque<I> order_;
  IdVector<I, uint8_t> listed_;
};

}  // namespace lightpath
