#pragma once

#include <vector>

#include <absl/container/btree_set.h>

#include "control/spectrum/ledger.h"

namespace lightpath {

// A failure that has not happened, and the switches that it would have caused so far. It is laid
// over the ledger, which stays as it is. An empty one supposes nothing.
struct SupposedFailure {
  bool Cuts(const Route& route) const;
  // Appends the claims of the other lightpaths whose traffic would be on the cell by way of a
  // backup or a detour.
  void AddActivated(const Ledger& ledger, LightpathId self, const Hop& cell, bool two_way,
                    std::vector<Claim>& found) const;

  absl::btree_set<LinkId> cut;
  absl::btree_set<LightpathId> vacated;    // They would have left their backups and detours.
  absl::btree_set<LightpathId> activated;  // They would then have gone to their backups.
};

}  // namespace lightpath
