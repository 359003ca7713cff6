// Lightpaths as TAPI's connectivity services, and back.
#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "plugin/api/tapi/points.h"

namespace lightpath::api::tapi {

// The lightpath's name. INVALID_ARGUMENT unless the id is fit for a URL as it is.
absl::StatusOr<std::string> NameFor(const std::string& uuid);
std::string UuidOf(const LightpathRequest& request);

// Reads the body of a POST. A member that is not supported is an error, since it may be a
// constraint. Only names and local ids are ignored.
absl::StatusOr<LightpathRequest> RequestOf(const std::string& body, const Points& points);

std::string ServiceJson(const engine::LightpathView& view, const Points& points);

}  // namespace lightpath::api::tapi
