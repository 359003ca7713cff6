// The best layout of a snapshot, by trying them all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "control/migration/snapshot.h"

namespace lightpath::oracle {

struct Optimum {
  std::vector<uint32_t> unserved;  // Their priorities, highest first.
  int64_t score = 0;
  size_t disruptions = 0;
  size_t moves = 0;

  friend auto operator<=>(const Optimum&, const Optimum&) = default;
};

// Each entry must have no routes, be healthy on its working route, or keep that route and need a
// backup. A lightpath may not be both node-diverse and diverse from another.
std::vector<Reservation> BestLayout(const migration::Snapshot& snapshot);

// What these reservations achieve. The test fails if they conflict.
Optimum Judge(const migration::Snapshot& snapshot, const std::vector<Reservation>& reservations);

}  // namespace lightpath::oracle
