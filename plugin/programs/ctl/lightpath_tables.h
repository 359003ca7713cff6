// Lightpaths, for people.
#pragma once

#include <string>

#include "lightpath/v1/operations.pb.h"

namespace lightpath::programs {

// Such as "up on backup, exposed".
std::string StateOf(const v1::Lightpath& lightpath);

void PrintLightpath(const v1::Lightpath& lightpath, const std::string& state);
void PrintOne(const v1::Lightpath& lightpath);
void PrintPreview(const v1::ChangePreview& preview);
void PrintList(const v1::ListLightpathsResponse& list);
void PrintListAsCsv(const v1::ListLightpathsResponse& list);

}  // namespace lightpath::programs
