// Answers GNPy's service requests, one after another, as gnpy-path-request does.
//
// A request gets the shortest route, in the first of its modes that works there: by falling baud
// rate, and then by falling bit rate. If none does, or the spectrum is taken, any other route is
// tried. GNPy gives up at that point.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/gnpy_services.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath::programs {

struct PathAnswer {
  std::string refusal;  // One of GNPy's reasons, such as NO_SPECTRUM. Empty if it is served.
  // A refused request has the route and the mode that were last tried, if any.
  Route route;
  std::string mode;  // The network's name for it.
  // That mode at the request's spacing, among the modes of the answers' network.
  quality::ModeId at_spacing;
};

struct PathAnswers {
  std::shared_ptr<const Network> network;
  std::vector<PathAnswer> answers;  // One for each request.
};

// The services must have been read for that network.
absl::StatusOr<PathAnswers> AnswerRequests(const Network& network, const GnpyServices& services);

// As GNPy's JSON.
std::string ResponseOf(const GnpyServices& services, const PathAnswers& answers);

}  // namespace lightpath::programs
