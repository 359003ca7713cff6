// What `lightpath-plan quality` shows of a route.
#pragma once

#include <string>

#include "control/network/network.h"
#include "control/network/route.h"
#include "lightpath/v1/quality.pb.h"

namespace lightpath::programs {

// With its points. A null mode stands for the line system's reference load.
v1::QualityReport::Route ReportOn(const Network& network, const Path& path, const Mode* mode);

// A row for each route, and then the points of each that has them.
void PrintQuality(const v1::QualityReport& report);
// The powers of signal and noise along the route.
std::string QualitySvg(const v1::QualityReport::Route& route);

}  // namespace lightpath::programs
