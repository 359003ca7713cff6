#include "plugin/programs/plan/rwa/choose_planner.h"

#include <string>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "control/planning/rwa/methods/planner.h"
#include "plugin/programs/plan/common/plan_table.h"
#include "plugin/programs/plan/protect/protect_command.h"

namespace lightpath::programs {
namespace {

// Between them the two planners take everything, but `rwa` plans no backups.
constexpr planning::Capabilities kRwaCommand{
    "rwa", planning::protection::kCapabilities.supported.Without({planning::Feature::kOwnClass}),
    planning::rwa::kCapabilities.advice};

// The first flag that is set and that only the fixed-grid planner has; null if there is none.
const char* FixedGridFlag(const RunFlags& flags) {
  const RunFlags defaults;
  if (flags.method != defaults.method) return "--method";
  if (flags.wavelengths != defaults.wavelengths) return "--wavelengths";
  if (flags.paths != defaults.paths) return "--paths";
  if (flags.slack != defaults.slack) return "--slack";
  if (flags.start != defaults.start) return "--start";
  return flags.lp_file.empty() ? nullptr : "--write-lp";
}

}  // namespace

absl::StatusOr<v1::Plan> PlanUnprotected(const InputFlags& inputs, const RunFlags& flags) {
  const Time start = std::chrono::steady_clock::now();
  LP_ASSIGN_OR_RETURN(InputFlags::Wanted wanted, inputs.ReadNetworkAndDemands());
  if (!wanted.demands)
    return Invalid("{} holds no demands; give them with --demands", Printable(inputs.network));
  planning::Features needed = planning::FeaturesOf(*wanted.network);
  for (const DemandSpec& demand : *wanted.demands) {
    LP_RETURN_IF_ERROR(CheckSupported(kRwaCommand, demand, *wanted.network, Protection::kNone));
    needed.Add(FeaturesOf(demand, wanted.network->grid(), Protection::kNone));
  }
  if (planning::rwa::kCapabilities.Supports(needed)) {
    LP_ASSIGN_OR_RETURN(Study study, inputs.StudyOf(std::move(wanted)));
    CatchInterrupts();
    return RunPlanner(std::move(study), flags, start);
  }

  if (const char* flag = FixedGridFlag(flags)) {
    return Invalid("leave out {}: it needs the fixed-grid planner, and the input has {}", flag,
                   needed.ToString());
  }
  spdlog::warn("the input has {}, so this runs as protect --protection none", needed.ToString());
  LP_ASSIGN_OR_RETURN(v1::Plan plan, Protect({.inputs = inputs,
                                              .limits = static_cast<const LimitFlags&>(flags),
                                              .protection = "none"},
                                             wanted, start));
  plan.set_method(kHandedOnMethod);
  return plan;
}

}  // namespace lightpath::programs
