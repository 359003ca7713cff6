#pragma once

#include <string>

#include "lightpath/v1/plan.pb.h"
#include "plugin/programs/common/command_line.h"

namespace lightpath::programs {

// `json` is the program's flag.
void AddPlanCommands(Command& program, const bool& json);
void AddProtectCommand(Command& program, const bool& json);
void AddRestoreCommand(Command& program, const bool& json);
void AddReoptimiseCommand(Command& program, const bool& json);
void AddDesignCommand(Command& program, const bool& json);
void AddSimulateCommand(Command& program, const bool& json);
void AddQualityCommand(Command& program, const bool& json);
void AddPathRequestCommand(Command& program, const bool& json);
void AddSweepCommand(Command& program, const bool& json);

}  // namespace lightpath::programs
