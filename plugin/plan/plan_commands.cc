#include <memory>

#include <spdlog/spdlog.h>

#include "config/message.h"
#include "config/network_message.h"
#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "plugin/plan/commands.h"
#include "plugin/plan/plan_file.h"
#include "plugin/plan/run.h"
#include "plugin/program/serving.h"
#include "plugin/program/table.h"

namespace lightpath {
namespace {

std::string Verdict(uint32_t achieved, uint32_t bound, uint32_t certified, const char* limit) {
  const char* proof = bound == certified ? "by the certificate" : "by GLPK";
  if (achieved == bound) return fmt::format("optimal, {}", proof);
  return fmt::format("{} {}, {}", limit, bound, proof);
}

void PrintSummary(const v1::Plan& plan) {
  Table table;
  if (plan.has_served()) {
    table.Add(
        {"served", fmt::format("{} of {} ({})", plan.served(), plan.served() + plan.unserved_size(),
                               Verdict(plan.served(), plan.served_bound(), plan.certified_bound(),
                                       "at most"))});
  } else {
    table.Add({"lightpaths", std::to_string(plan.lightpaths_size())});
  }
  const auto figure = [&](uint32_t achieved, bool is_goal) {
    if (!is_goal) return std::to_string(achieved);
    return fmt::format("{} ({})", achieved,
                       Verdict(achieved, plan.lower_bound(), plan.certified_bound(), "at least"));
  };
  table.Add({"wavelengths", figure(plan.wavelengths(), !plan.has_wavelength_limit())});
  table.Add({"congestion", figure(plan.congestion(), plan.has_congestion_bound())});
  if (plan.converters()) table.Add({"converters", "lightpaths may change channel at every node"});
  if (plan.has_model()) {
    table.Add({"model", fmt::format("{}: {} variables, {} constraints; {}", plan.method(),
                                    plan.model().variables(), plan.model().constraints(),
                                    plan.model().optimal_in_model() ? "it holds no better plan"
                                                                    : "not solved to the end")});
  }
  table.Print();
}

std::vector<std::string> RowFor(const v1::PlannedLightpath& lightpath, bool converters) {
  std::string channel = "unserved";
  std::string links;
  for (const v1::Hop& hop : lightpath.working().hops()) {
    links += (links.empty() ? "" : ", ") + hop.link() +
             (converters ? fmt::format(" @{}", hop.channel()) : "");
    channel = converters
                  ? "per link"
                  : fmt::format("{} ({:.3f} THz)", hop.channel(),
                                static_cast<double>(hop.lower_mhz() + hop.upper_mhz()) / 2e6);
  }
  return {
      (lightpath.name().empty() ? "-" : lightpath.name()) + (lightpath.fixed() ? " (fixed)" : ""),
      lightpath.source(),
      lightpath.destination() + (lightpath.unidirectional() ? " (one way)" : ""), channel, links};
}

void PrintPlan(const v1::Plan& plan) {
  Table table({"NAME", "FROM", "TO", "CHANNEL", "LINKS"});
  for (const auto* list : {&plan.lightpaths(), &plan.unserved()}) {
    for (const v1::PlannedLightpath& lightpath : *list)
      table.Add(RowFor(lightpath, plan.converters()));
  }
  table.Print();
  Print("\n");
  PrintSummary(plan);
}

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
    const Time start = std::chrono::steady_clock::now();
    LP_ASSIGN_OR_RETURN(const Study study, flags->inputs.Read());
    CatchInterrupts();
    LP_ASSIGN_OR_RETURN(const v1::Plan plan, RunPlanner(study, flags->run, start));
    if (json) {
      Print(ToJson(plan, JsonLayout::kOneLine));
    } else {
      PrintPlan(plan);
    }
    return absl::OkStatus();
  });
}

void AddVerify(Command& program, const bool& json) {
  struct Flags {
    InputFlags inputs;
    std::string plan;
  };
  const auto flags = std::make_shared<Flags>();
  Command verify = program.Subcommand("verify", "Check a plan and its certificate");
  flags->inputs.AddTo(verify);
  verify.Text("plan", "FILE", flags->plan, "As rwa --json prints it", Command::Need::kRequired);
  verify.Does([flags, &json] {
    LP_ASSIGN_OR_RETURN(const Study study, flags->inputs.Read());
    LP_ASSIGN_OR_RETURN(const v1::Plan claimed, ReadPlanFile(flags->plan));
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
  convert.Does([file] {
    LP_ASSIGN_OR_RETURN(NetworkFile read, LoadNetwork(*file));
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

}  // namespace lightpath
