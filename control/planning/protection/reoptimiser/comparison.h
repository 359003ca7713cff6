// What other ways of protecting the same working routes would cost, in spare channel-links.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <absl/status/statusor.h>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// The cost if each lightpath with a backup had its shortest one to itself, on unlimited spectrum.
int64_t PriceDedicatedBackups(const migration::MigrationState& plan);

struct LinkProtection {
  int64_t spare_channel_links = 0;
  std::vector<LinkId> unprotectable;  // They have no bypass, and are left out.
};

// The cost of link protection (span restoration). The working channels of a cut link bypass it
// between its two ends, on routes that share no risk with it. They may change channel and split,
// and the spare capacity covers every single risk.
//
// GLPK chooses among each link's shortest bypasses. If it is stopped, the result is its best so
// far. `on_price` is called with each better result. A memory limit of 0 is none.
absl::StatusOr<LinkProtection> PriceLinkProtection(
    const migration::MigrationState& plan, WorkBudget& budget, int memory_limit_mb = 0,
    const std::function<void(const LinkProtection&)>& on_price = [](const LinkProtection&) {});

}  // namespace lightpath::planning::protection
