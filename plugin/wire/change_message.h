// Requests to create, update and find lightpaths, from their API messages.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "control/engine/interface/messages.h"
#include "lightpath/operations.h"
#include "lightpath/v1/operations.pb.h"

namespace lightpath::wire {

// Routes whose slots have no width, from the names of their links or nodes.
absl::StatusOr<RoutePair> PathsOf(const Network& network, const LightpathRequest& request,
                                  const std::vector<std::string>& working,
                                  const std::vector<std::string>& backup);

bool HasExplicitRoutes(const v1::CreateLightpathRequest& message);
absl::StatusOr<LightpathRequest> RequestOf(const v1::CreateLightpathRequest& message);
absl::StatusOr<RoutePair> ExplicitRoutesOf(const Network& network, const LightpathRequest& request,
                                           const v1::CreateLightpathRequest& message);

absl::StatusOr<LightpathUpdate> UpdateOf(const v1::UpdateLightpathRequest& message);

// Refuses an update, given the lightpath's request, if TAPI or circuits rely on what it changes.
absl::Status CheckUpdate(const LightpathRequest& before, const LightpathUpdate& update);

absl::StatusOr<LightpathFilter> FilterOf(const v1::ListLightpathsRequest& message);

void Fill(v1::ChangePreview& message, const engine::ChangeView& view);

}  // namespace lightpath::wire
