// The engine's lightpaths as API messages, and back.
#pragma once

#include <optional>

#include <absl/status/statusor.h>

#include "control/base/refusal.h"
#include "control/engine/interface/messages.h"
#include "lightpath/v1/lightpath.pb.h"
#include "lightpath/v1/refusal.pb.h"

namespace lightpath::wire {

// The names of the lightpaths that TAPI makes start with this. Its clients may delete whatever they
// are shown, so nobody else may make one.
inline constexpr std::string_view kTapiPrefix = "tapi:";
// The fields of a message from this number on are no part of a request.
inline constexpr int kFirstOutputField = 50;

// Refuses a name that is kept for TAPI, or for the lightpaths that carry circuits.
absl::Status CheckUnreserved(const std::string& name);
// Refuses the name of a lightpath that carries circuits, since it may not be deleted by hand.
absl::Status CheckCarriesNoCircuits(const std::string& name);

// Refuses a request's field that this version does not know, since it may be a constraint.
absl::Status CheckKnown(const google::protobuf::Message& message);

// The default class, if it is unspecified.
absl::StatusOr<Protection> ProtectionOf(v1::Protection message);
v1::Protection ProtectionMessage(Protection protection);

// Output-only fields are ignored, and the others are checked to be known.
absl::StatusOr<LightpathRequest> RequestOf(const v1::Lightpath& message);
Elements ElementsOf(const v1::Elements& message);
// Leaves `duration` alone unless the field is present.
absl::Status ReadDuration(std::string_view field, bool present,
                          const google::protobuf::Duration& message,
                          std::optional<Duration>& duration);

// The same for a date.
absl::Status ReadDate(std::string_view field, bool present,
                      const google::protobuf::Timestamp& message, std::optional<Date>& date);

absl::StatusOr<Availability> AvailabilityOf(const v1::Availability& message);

// INVALID_ARGUMENT if they name something that the network lacks. The hops of a route need not join
// up, nor lie on the grid.
absl::StatusOr<ArcId> ArcNamed(const Network& network, const std::string& link,
                               const std::string& from, const std::string& to);
absl::StatusOr<Route> RouteOf(const Network& network, const v1::Route& message);
absl::StatusOr<RoutePair> RoutesOf(const Network& network, const v1::Route& working,
                                   const v1::Route& backup);

void Fill(v1::Lightpath& message, const LightpathRequest& request);
void Fill(v1::Lightpath& message, const engine::LightpathView& view);
void Fill(v1::Route& message, const Network& network, const Route& route);
// With its mode, unless that name is empty, and its signal quality in that mode.
void Fill(v1::Route& message, const Network& network, const Route& route,
          const LightpathRequest& request, const std::string& mode);
void Fill(v1::TransceiverStatus& message, const Network& network,
          const engine::TransceiverView& view);
void Fill(v1::Availability& message, const Availability& availability);
void Fill(v1::Elements& message, const Elements& elements);
void Fill(v1::Refusal& message, const Refusal& refusal);

// As the API spells it.
const std::string& NameOf(Reason reason);
v1::RouteRole RoleMessage(std::optional<RouteRole> role);

}  // namespace lightpath::wire
