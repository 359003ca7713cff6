#include "plugin/api/tapi/service.h"

#include <algorithm>
#include <array>
#include <initializer_list>

#include <absl/strings/ascii.h>

#include "config/document.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::api::tapi {
namespace {

constexpr size_t kMaxUuidBytes = 128;

// Members may come with their module's name.
std::string_view Unqualified(std::string_view name) { return name.substr(name.rfind(':') + 1); }

absl::Status Unsupported(const Value& member) {
  return Invalid("line {}: {} is not supported", member.line, Quoted(member.key));
}

absl::Status CheckObject(const Value& value, std::string_view what,
                         std::initializer_list<std::string_view> members) {
  if (value.kind != Value::Kind::kMap) return Invalid("{} must be an object", what);
  for (const Value& member : value.children) {
    if (std::ranges::count(members, member.key) == 0) return Unsupported(member);
  }
  return absl::OkStatus();
}

absl::Status Expect(const Value& member, std::initializer_list<std::string_view> choices) {
  if (member.is_null() || std::ranges::count(choices, Unqualified(member.text)) > 0) {
    return absl::OkStatus();
  }
  const std::vector<std::string> names(choices.begin(), choices.end());
  return Invalid("line {}: {} is {}, and can only be {}", member.line, Quoted(member.key),
                 Quoted(member.text), QuotedList(names));
}

absl::Status ReadCapacity(const Value& capacity, Signal& signal) {
  LP_RETURN_IF_ERROR(CheckObject(capacity, "requested-capacity", {"total-size"}));
  const Value& size = capacity["total-size"];
  LP_RETURN_IF_ERROR(CheckObject(size, "total-size", {"value", "unit"}));
  const std::optional<double> amount = size["value"].Number();
  if (!amount || *amount <= 0) return Invalid("total-size needs a value above 0");
  const std::string unit = absl::AsciiStrToUpper(size["unit"].text);
  if (unit == "GHZ" || unit == "MHZ") {
    LP_ASSIGN_OR_RETURN(signal.width_mhz,
                        Megahertz("total-size", *amount, unit == "GHZ" ? kMhzPerGhz : 1));
  } else if (unit == "GBPS" || unit == "TBPS") {
    signal.rate_gbps = *amount * (unit == "GBPS" ? 1 : 1000);
  } else {
    return Invalid("total-size has the unit {}; use GHz, MHz, GBPS or TBPS",
                   Quoted(size["unit"].text));
  }
  return absl::OkStatus();
}

absl::Status ReadConstraint(const Value& member, LightpathRequest& request) {
  const std::string_view key = Unqualified(member.key);
  if (key == "requested-capacity") return ReadCapacity(member, request.signal);
  if (key == "connectivity-direction") {
    request.unidirectional = Unqualified(member.text) != "BIDIRECTIONAL";
    return Expect(member, {"UNIDIRECTIONAL", "BIDIRECTIONAL"});
  }
  if (key == "service-layer" || key == "layer-protocol-name") return Expect(member, {kLayer});
  if (key == "layer-protocol-qualifier") return Expect(member, {Unqualified(kQualifier)});
  if (key == "service-type") return Expect(member, {"POINT_TO_POINT_CONNECTIVITY"});
  if (key == "administrative-state") return Expect(member, {"UNLOCKED"});
  return Unsupported(member);
}

// The standard has the constraints among the service's members. TeraFlowSDN nests them.
absl::Status ReadConstraints(const Value& service, LightpathRequest& request) {
  std::vector<const Value*> members;
  for (const Value& member : service.children) {
    if (member.key == "connectivity-constraint" && member.kind == Value::Kind::kMap) {
      for (const Value& nested : member.children) members.push_back(&nested);
    } else if (member.key != "uuid" && member.key != "end-point" && member.key != "name") {
      members.push_back(&member);
    }
  }
  for (const Value* member : members) LP_RETURN_IF_ERROR(ReadConstraint(*member, request));
  for (const Value* member : members) {
    LightpathRequest again = request;
    LP_RETURN_IF_ERROR(ReadConstraint(*member, again));
    if (again != request) return Invalid("{} has two values", Quoted(member->key));
  }
  return absl::OkStatus();
}

absl::Status ReadEnd(const Value& end, const Points& points, std::string& node, std::string& port) {
  LP_RETURN_IF_ERROR(CheckObject(end, "an end-point",
                                 {"local-id", "name", "service-interface-point", "role",
                                  "layer-protocol-name", "layer-protocol-qualifier"}));
  LP_RETURN_IF_ERROR(Expect(end["layer-protocol-name"], {kLayer}));
  LP_RETURN_IF_ERROR(Expect(end["layer-protocol-qualifier"], {Unqualified(kQualifier)}));
  LP_RETURN_IF_ERROR(Expect(end["role"], {"SYMMETRIC", "UNKNOWN"}));
  const Value& reference = end["service-interface-point"];
  LP_RETURN_IF_ERROR(
      CheckObject(reference, "service-interface-point", {"service-interface-point-uuid"}));
  const std::string& uuid = reference["service-interface-point-uuid"].text;
  const Point* point = points.Find(uuid);
  if (point == nullptr) return Invalid("no service-interface-point has the uuid {}", Quoted(uuid));
  node = points.network()->node(point->node).name;
  port = point->port;
  return absl::OkStatus();
}

std::string EndJson(const std::string& uuid) {
  return fmt::format(R"({{"local-id":"{0}","layer-protocol-name":"{1}",)"
                     R"("layer-protocol-qualifier":"{2}",)"
                     R"("service-interface-point":{{"service-interface-point-uuid":"{0}"}}}})",
                     uuid, kLayer, kQualifier);
}

std::string ConstraintsJson(const engine::LightpathView& view) {
  const Signal& signal = view.request.signal;
  const Route& working = view.reservation[RouteRole::kWorking];
  const uint64_t width_mhz = signal.width_mhz > 0 || working.empty()
                                 ? signal.width_mhz
                                 : view.network->grid().step_mhz * working.front().slot.width;
  const bool by_rate = signal.rate_gbps > 0;
  return fmt::format(R"("connectivity-direction":"{}",)"
                     R"("requested-capacity":{{"total-size":{{"value":{},"unit":"{}"}}}})",
                     view.request.unidirectional ? "UNIDIRECTIONAL" : "BIDIRECTIONAL",
                     by_rate ? signal.rate_gbps : Gigahertz(width_mhz), by_rate ? "GBPS" : "GHz");
}

}  // namespace

absl::StatusOr<std::string> NameFor(const std::string& uuid) {
  const bool plain = std::ranges::all_of(uuid, [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("-_.:").find(c) != std::string_view::npos;
  });
  if (uuid.empty() || uuid.size() > kMaxUuidBytes || !plain) {
    return Invalid("the uuid {} is not 1 to {} letters, digits and marks of -_.:", Quoted(uuid),
                   kMaxUuidBytes);
  }
  return std::string(wire::kTapiPrefix) + uuid;
}

std::string UuidOf(const LightpathRequest& request) {
  return request.name.substr(wire::kTapiPrefix.size());
}

absl::StatusOr<LightpathRequest> RequestOf(const std::string& body, const Points& points) {
  constexpr std::string_view kKey = "tapi-connectivity:connectivity-service";
  LP_ASSIGN_OR_RETURN(const Value document, ParseJson(body));
  LP_RETURN_IF_ERROR(CheckObject(document, "the body", {kKey}));
  const Value& list = document[kKey];
  if (list.kind != Value::Kind::kList || list.children.size() != 1 ||
      list.children[0].kind != Value::Kind::kMap) {
    return Invalid("{} must be a list of one service", kKey);
  }
  const Value& service = list.children[0];
  // ONOS names no direction, and asks for each of the two by itself.
  LightpathRequest request{.unidirectional = true};
  LP_ASSIGN_OR_RETURN(request.name, NameFor(service["uuid"].text));
  LP_RETURN_IF_ERROR(ReadConstraints(service, request));
  const Value& ends = service["end-point"];
  if (ends.kind != Value::Kind::kList || ends.children.size() != 2) {
    return Invalid("end-point must be a list of two");
  }
  LP_RETURN_IF_ERROR(ReadEnd(ends.children[0], points, request.source, request.source_port));
  LP_RETURN_IF_ERROR(
      ReadEnd(ends.children[1], points, request.destination, request.destination_port));
  return request;
}

std::string ServiceJson(const engine::LightpathView& view, const Points& points) {
  // By LightpathState.
  constexpr std::array kLifecycles = {"PLANNED", "INSTALLED", "INSTALLED", "PENDING_REMOVAL",
                                      "PLANNED"};
  const LightpathRequest& request = view.request;
  return fmt::format(
      R"({{"uuid":"{0}","service-layer":"{1}","service-type":"POINT_TO_POINT_CONNECTIVITY",)"
      R"("administrative-state":"UNLOCKED","operational-state":"{2}","lifecycle-state":"{3}",)"
      R"("end-point":[{4},{5}],{6},"connectivity-constraint":{{{6}}}}})",
      UuidOf(request), kLayer, view.state == LightpathState::kUp ? "ENABLED" : "DISABLED",
      kLifecycles[static_cast<size_t>(view.state)],
      EndJson(points.UuidAt(request.source, request.source_port)),
      EndJson(points.UuidAt(request.destination, request.destination_port)), ConstraintsJson(view));
}

}  // namespace lightpath::api::tapi
