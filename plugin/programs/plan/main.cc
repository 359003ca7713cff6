#include <cstdlib>

#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/limits.h"

int main(int argc, char** argv) {
  bool json = false;
  lightpath::programs::Program program("lightpath-plan", "Plans a WDM network offline.");
  program.Flag("--json", json, "Print JSON in place of tables");
  lightpath::programs::AddPlanCommands(program, json);
  lightpath::programs::AddProtectCommand(program, json);
  lightpath::programs::AddRestoreCommand(program, json);
  lightpath::programs::AddReoptimiseCommand(program, json);
  lightpath::programs::AddDesignCommand(program, json);
  lightpath::programs::AddSweepCommand(program, json);
  lightpath::programs::AddSimulateCommand(program, json);
  lightpath::programs::AddQualityCommand(program, json);
  lightpath::programs::AddPathRequestCommand(program, json);
  const int code = program.Run(argc, argv);
  if (lightpath::programs::HasAbandonedWork()) std::_Exit(code);
  return code;
}
