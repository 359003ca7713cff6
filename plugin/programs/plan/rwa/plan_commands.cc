#include <memory>

#include <spdlog/spdlog.h>

#include "config/message.h"
#include "config/network_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/plan_file.h"
#include "plugin/programs/plan/common/plan_table.h"
#include "plugin/programs/plan/protect/protected_plan.h"
#include "plugin/programs/plan/rwa/choose_planner.h"
#include "plugin/programs/plan/rwa/run.h"

namespace lightpath::programs {
namespace {

void AddRwa(Command& program, const bool& json) {
  struct Flags {
    InputFlags inputs;
    RunFlags run;
  };
  const auto flags = std::make_shared<Flags>();
  Command rwa =
      program.Subcommand("rwa", "Choose routes and wavelengths, and prove how good they are");
  flags->inputs.AddTo(rwa);
  flags->run.AddTo(rwa);
  rwa.Text("--write-lp", "FILE", flags->run.lp_file,
           "Also write the method's model, in CPLEX LP format");
  rwa.Does([flags, &json] {
    LP_ASSIGN_OR_RETURN(const v1::Plan plan, PlanUnprotected(flags->inputs, flags->run));
    PrintPlan(plan, json);
    return absl::OkStatus();
  });
}

absl::Status VerifyProtected(const InputFlags& inputs, const v1::Plan& claimed, bool json) {
  LP_ASSIGN_OR_RETURN(const auto wanted, inputs.ReadNetworkAndDemands());
  std::optional<v1::Plan> fixed;
  if (!inputs.fixed.empty()) {
    LP_ASSIGN_OR_RETURN(fixed, ReadPlanFile(inputs.fixed));
  }
  const absl::StatusOr<v1::Plan> plan =
      VerifyProtectedPlan(wanted.network, claimed, wanted.demands, fixed);
  LP_RETURN_IF_ERROR(Within("the plan is wrong", plan.status()));
  if (json) {
    PrintPlan(*plan, json);
  } else {
    Print("The plan is valid. Its bounds have no certificate, and are not checked.\n");
    PrintSummary(*plan);
  }
  return absl::OkStatus();
}

void AddVerify(Command& program, const bool& json) {
  struct Flags {
    InputFlags inputs;
    std::string plan;
  };
  const auto flags = std::make_shared<Flags>();
  Command verify = program.Subcommand("verify", "Check a plan and its certificate");
  flags->inputs.AddTo(verify);
  verify.Text("plan", "FILE", flags->plan, "As rwa or protect prints it with --json",
              Command::Need::kRequired);
  verify.Does([flags, &json] {
    LP_ASSIGN_OR_RETURN(const v1::Plan claimed, ReadPlanFile(flags->plan));
    if (claimed.has_protection_summary()) return VerifyProtected(flags->inputs, claimed, json);
    LP_ASSIGN_OR_RETURN(const Study study, flags->inputs.Read());
    absl::StatusOr<v1::Plan> plan = VerifyPlan(study, claimed);
    LP_RETURN_IF_ERROR(Within("the plan is wrong", plan.status()));
    const bool too_wide = WarnIfBeyondGrid(*plan, *study.problem.network);
    if (BoundOf(claimed) != BoundOf(*plan)) {
      spdlog::warn("the plan claims a bound of {}; its certificate proves {}", BoundOf(claimed),
                   BoundOf(*plan));
    }
    if (json) {
      Print(ToJson(*plan, JsonLayout::kOneLine));
    } else {
      Print(fmt::format("The plan is valid{}.\n", too_wide ? " only on a wider grid" : ""));
      PrintSummary(*plan);
    }
    return absl::OkStatus();
  });
}

void AddConvert(Command& program) {
  const auto file = std::make_shared<std::string>();
  Command convert =
      program.Subcommand("convert", "Print a network of any known format as our JSON");
  convert.Text("network", "FILE", *file, "The network", Command::Need::kRequired);
  const auto equipment = std::make_shared<std::string>();
  AddEquipmentFlag(convert, *equipment);
  const auto flexible = std::make_shared<bool>();
  convert.Flag("--flexible", *flexible, "Give it the flexible grid");
  convert.Does([file, equipment, flexible] {
    LP_ASSIGN_OR_RETURN(NetworkFile read, LoadNetwork(*file, *equipment));
    if (*flexible) LP_RETURN_IF_ERROR(MakeFlexible(read));
    LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(read.spec)));
    Print(ToJson(MessageOf(*network)));
    return absl::OkStatus();
  });
}

}  // namespace

void AddPlanCommands(Command& program, const bool& json) {
  AddRwa(program, json);
  AddVerify(program, json);
  AddConvert(program);
}

}  // namespace lightpath::programs
