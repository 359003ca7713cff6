#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace lightpath::planning {

// The Fisher-Yates shuffle. `below(n)` draws a number from 0 to n - 1. Unlike std::shuffle, it
// gives the same order for a seed with every standard library.
template <class T, class Below>
void Shuffle(std::vector<T>& items, Below below) {
  for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
}

}  // namespace lightpath::planning
