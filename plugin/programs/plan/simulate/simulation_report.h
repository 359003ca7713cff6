// A simulation's rows, for people and for other programs.
#pragma once

#include <string>

#include "lightpath/v1/simulation.pb.h"

namespace lightpath::programs {

void PrintTable(const v1::Simulation& simulation);
std::string CsvOf(const v1::Simulation& simulation);
// Blocking against load, with a line for each policy.
std::string SvgOf(const v1::Simulation& simulation, const std::string& title);

}  // namespace lightpath::programs
