// Judges a protected plan from first principles.
//
// It shares no code with the planner, the router or the daemon's rules, so that their mistakes
// cannot be its own. The build enforces that: this folder sees only control/network, of which it
// reads the description of the network and uses none of the functions on routes and demands.
//
// It knows no table of sharing. It lights the network, lets each link, risk group and node fail in
// turn, switches the lightpaths that are cut to their backups, and looks for two signals on one
// channel. That takes time in proportion to the sum, over the lightpaths, of the working route's
// risks times the backup's channels.
//
// It does not check turns at whole-fibre switches, through which the planner routes nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/network.h"
#include "control/network/route.h"
#include "lightpath/request.h"

namespace lightpath::planning::protection {

struct PlannedLightpath {
  LightpathRequest request;
  Route working;  // Empty if the lightpath is unserved.
  Route backup;
  // The modes that the plan names for the two routes. Where it names none, some mode must do.
  std::string working_mode;
  std::string backup_mode;
  // Its slot at the source before the plan, if it had routes then. Fixed lasers must keep it.
  std::optional<Slot> slot_before;
  // Verify overlooks a TuningFault. This is for routes that the plan did not choose.
  bool exempt_from_tuning = false;
  // Likewise it overlooks the signal quality of these, which may have got worse since they were
  // lit.
  bool working_is_old = false;
  bool backup_is_old = false;
};

struct ProtectedPlan {
  std::shared_ptr<const Network> network;
  std::vector<PlannedLightpath> lightpaths;
  bool converters = false;  // A lightpath may change its channel at every node.
};

// The plan's figures. See Plan and ProtectionSummary in plan.proto.
struct Findings {
  int wavelengths = 0;
  int64_t channel_links = 0;
  int64_t spare_channel_links = 0;
  size_t unprotected = 0;  // Served without the backup that their class asks for.

  friend bool operator==(const Findings&, const Findings&) = default;
};

// What keeps the lasers at a lightpath's ends from lighting its routes; empty if nothing does.
std::string TuningFault(const ProtectedPlan& plan, const PlannedLightpath& lightpath);

// FAILED_PRECONDITION names the first lightpath that breaks a rule, and the rule. A lightpath that
// is unserved, or has no backup, breaks none: the findings count the latter.
absl::StatusOr<Findings> Verify(const ProtectedPlan& plan);

}  // namespace lightpath::planning::protection
