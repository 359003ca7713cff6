// What other ways of protecting the same working routes would cost, in spare channel-links.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <absl/status/statusor.h>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// Each lightpath that has a backup gets its shortest one to itself, whatever the spectrum allows.
int64_t PriceDedicatedBackups(const migration::MigrationState& plan);

struct LinkProtection {
  int64_t spare_channel_links = 0;
  std::vector<LinkId> unprotectable;  // They have no bypass, and are left out.
};

// The working channels of a cut link bypass it between its two ends, on routes that share no risk
// with it. They may change channel and split, and the spare capacity serves every single risk. GLPK
// chooses among each link's shortest bypasses; if it is stopped, the price is that of its best plan
// so far.
// `on_price` hears of each better price on the way. A memory limit of 0 is none.
absl::StatusOr<LinkProtection> PriceLinkProtection(
    const migration::MigrationState& plan, WorkBudget& budget, int memory_limit_mb = 0,
    const std::function<void(const LinkProtection&)>& on_price = [](const LinkProtection&) {});

}  // namespace lightpath::planning::protection
