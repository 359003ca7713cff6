#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/optics/modes.h"
#include "control/spectrum/ledger.h"
#include "lightpath/request.h"
#include "lightpath/time.h"

namespace lightpath {

inline constexpr size_t kMaxViaNodes = 16;
inline constexpr size_t kMaxDiverseFrom = 16;
inline constexpr size_t kMaxAvoided = 1024;
inline constexpr size_t kMaxLabels = 32;

// INVALID_ARGUMENT if the request is malformed, contradicts itself, or names something that the
// network lacks. `unknown` applies to the things to avoid, which may have been retired since the
// request was granted. Ports and other lightpaths are not looked up.
absl::Status CheckRequest(const Network& network, const LightpathRequest& request,
                          Network::Unknown unknown);

// The names that lightpath.proto gives to the fields in which the two differ.
std::vector<std::string> ChangedFields(const LightpathRequest& a, const LightpathRequest& b);

// Whether `labels` has every key of `wanted`, with the same value unless the wanted one is empty.
bool HasLabels(const Labels& labels, const Labels& wanted);

SharingClass SharingClassOf(const Network& network, const LightpathRequest& request);

// The demand, without what diversity from other lightpaths adds. The request must have passed
// CheckRequest.
Demand DemandOf(const Network& network, const LightpathRequest& request);

// These add to a demand what diversity from another lightpath requires. A peer is a lightpath that
// the demand's request names in diverse_from. A follower is one that names the demand's lightpath.
void AvoidPeer(const Network& network, const Reservation& peer, Demand& demand);
void AvoidFollower(const Network& network, const Reservation& follower, Demand& demand);

}  // namespace lightpath
