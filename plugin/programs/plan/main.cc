#include <cstdlib>

#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/limits.h"

int main(int argc, char** argv) {
  bool json = false;
  lightpath::Program program("lightpath-plan", "Plans a WDM network offline.");
  program.Flag("--json", json, "Print JSON in place of tables");
  lightpath::AddPlanCommands(program, json);
  lightpath::AddProtectCommand(program, json);
  lightpath::AddRestoreCommand(program, json);
  lightpath::AddReoptimiseCommand(program, json);
  lightpath::AddDesignCommand(program, json);
  lightpath::AddSweepCommand(program, json);
  lightpath::AddSimulateCommand(program, json);
  const int code = program.Run(argc, argv);
  if (lightpath::HasAbandonedWork()) std::_Exit(code);
  return code;
}
