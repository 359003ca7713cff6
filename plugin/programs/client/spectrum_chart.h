// The spectrum for people: a line for each link, and a character for each channel or few.
#pragma once

#include "lightpath/v1/maintenance.pb.h"
#include "lightpath/v1/network.pb.h"

namespace lightpath::programs {

// To standard output, with a legend.
void PrintChart(const v1::GetNetworkResponse& survey);
void PrintBeforeAndAfter(const v1::WindowSpectrum& spectrum);

}  // namespace lightpath::programs
