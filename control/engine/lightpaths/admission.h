// Admission control: whether a new request can be granted, and with which ports and routes.
#pragma once

#include <span>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// These are for jobs.

// How often a request searches, if each result is outdated before the search ends.
inline constexpr int kMaxSearches = 8;
absl::Status OutdatedTooOften();

// Whether routes that were found before a pause are still open to the demand.
bool StillFit(State& state, const Demand& demand, const RoutePair& routes,
              std::span<const Hop> own = {});

// Routes for the demand, or the refusal that says why there are none. `own` is as for Router::Find.
absl::StatusOr<routing::RoutingResult> RouteOrRefuse(State& state, const Demand& demand,
                                                     std::span<const Hop> own = {});

// Checks a new request, fills in its ports, and finds its routes, unless it is to wait for them.
// Routes that are given are checked and taken as they are. If their slots have no width, only their
// links are given, and a backup may be left to the router.
absl::StatusOr<Reservation> Admit(State& state, LightpathRequest& request, const RoutePair& given);

// The links that a search must avoid in order to find just the path of this route.
std::vector<RiskId> LinksLeaving(const Network& network, const Route& route);

// Whether `routes` could have come from `given`.
bool Agree(const RoutePair& given, const RoutePair& routes);

}  // namespace lightpath::engine
