#include "plugin/wire/change_message.h"

#include <utility>

#include <google/protobuf/util/field_mask_util.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/grooming/circuit.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::wire {
namespace {

using google::protobuf::util::FieldMaskUtil;

// The arc from that node along the named link, or else to the named neighbour.
absl::StatusOr<ArcId> NextArc(const Network& network, NodeId from, const std::string& name) {
  if (const LinkId link = network.FindLink(name); link.valid()) {
    if (const ArcId arc = network.ArcFrom(from, link); arc.valid()) return arc;
  }
  std::vector<ArcId> arcs;
  for (const ArcId arc : network.ArcsFrom(from)) {
    if (network.node(network.head(arc)).name == name) arcs.push_back(arc);
  }
  if (arcs.size() == 1) return arcs.front();
  const std::string at = Quoted(network.node(from).name);
  if (arcs.empty())
    return Invalid("{} is neither a link nor a neighbour of node {}", Quoted(name), at);
  return Invalid("several links join {} and {}; name one", at, Quoted(name));
}

absl::StatusOr<Route> PathOf(const Network& network, const LightpathRequest& request,
                             std::span<const std::string> names) {
  Route route;
  if (names.empty()) return route;
  LP_ASSIGN_OR_RETURN(NodeId at, network.NodeNamed(request.source));
  IdVector<NodeId, uint8_t> passed(network.node_count());
  passed[at] = 1;
  for (const std::string& name : names) {
    // A node may be named though the link before it has led there.
    if (name == network.node(at).name && !NextArc(network, at, name).ok()) continue;
    LP_ASSIGN_OR_RETURN(const ArcId arc, NextArc(network, at, name));
    route.push_back({arc, {0, 0}});
    at = network.head(arc);
    if (std::exchange(passed[at], 1) != 0)
      return Invalid("it passes node {} twice", Quoted(network.node(at).name));
  }
  if (route.empty() || network.node(at).name != request.destination)
    return Invalid("it ends at {}, and not at {}", Quoted(network.node(at).name),
                   Quoted(request.destination));
  return route;
}

absl::Status CheckField(const std::string& path) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  if (FieldMaskUtil::GetFieldDescriptors(v1::Lightpath::descriptor(), path, &fields) &&
      !fields.empty() && fields.front()->number() < kFirstOutputField &&
      fields.back()->containing_type()->file() == v1::Lightpath::descriptor()->file()) {
    return absl::OkStatus();
  }
  return Invalid("fields: {} is not a field of a lightpath's request", Quoted(path));
}

}  // namespace

absl::StatusOr<RoutePair> PathsOf(const Network& network, const LightpathRequest& request,
                                  const std::vector<std::string>& working,
                                  const std::vector<std::string>& backup) {
  if (working.empty()) return Invalid("an explicit backup needs an explicit working route");
  const absl::StatusOr<Route> first = PathOf(network, request, working);
  LP_RETURN_IF_ERROR(Within("the route", first.status()));
  const absl::StatusOr<Route> second = PathOf(network, request, backup);
  LP_RETURN_IF_ERROR(Within("the backup", second.status()));
  return RoutePair{*first, *second};
}

bool HasExplicitRoutes(const v1::CreateLightpathRequest& message) {
  return message.has_working() || message.has_backup() || !message.working_path().empty() ||
         !message.backup_path().empty();
}

absl::StatusOr<LightpathRequest> RequestOf(const v1::CreateLightpathRequest& message) {
  LP_RETURN_IF_ERROR(CheckKnown(message));
  LP_ASSIGN_OR_RETURN(LightpathRequest request, RequestOf(message.lightpath()));
  LP_RETURN_IF_ERROR(CheckUnreserved(request.name));
  return request;
}

absl::StatusOr<RoutePair> ExplicitRoutesOf(const Network& network, const LightpathRequest& request,
                                           const v1::CreateLightpathRequest& message) {
  if (message.working_path().empty() && message.backup_path().empty())
    return RoutesOf(network, message.working(), message.backup());
  if (message.has_working() || message.has_backup())
    return Invalid("give routes with channels or paths without, but not both");
  return PathsOf(network, request, {message.working_path().begin(), message.working_path().end()},
                 {message.backup_path().begin(), message.backup_path().end()});
}

absl::StatusOr<LightpathUpdate> UpdateOf(const v1::UpdateLightpathRequest& message) {
  LP_RETURN_IF_ERROR(CheckKnown(message));
  LP_RETURN_IF_ERROR(RequestOf(message.lightpath()).status());
  if (message.fields().empty() && message.set_labels().empty() && message.remove_labels().empty())
    return Invalid("the update names no field and no label to change");
  // The edit runs on the engine's thread.
  constexpr size_t kMaxBytes = 512 << 10;
  LP_RETURN_IF_ERROR(CheckCount("bytes in the update", message.ByteSizeLong(), kMaxBytes));
  google::protobuf::FieldMask mask;
  for (const std::string& path : message.fields()) {
    LP_RETURN_IF_ERROR(CheckField(path));
    mask.add_paths(path);
  }
  const auto edit = [message, mask](LightpathRequest& request) {
    v1::Lightpath merged;
    Fill(merged, request);
    FieldMaskUtil::MergeOptions options;
    options.set_replace_message_fields(true);
    options.set_replace_repeated_fields(true);
    FieldMaskUtil::MergeMessageTo(message.lightpath(), mask, options, &merged);
    request = RequestOf(merged).value();  // Each of its fields has passed this before.
    for (const std::string& key : message.remove_labels()) request.labels.erase(key);
    for (const auto& [key, value] : message.set_labels()) request.labels[key] = value;
  };
  return LightpathUpdate{edit, message.allow_move()};
}

absl::Status CheckUpdate(const LightpathRequest& before, const LightpathUpdate& update) {
  LightpathRequest after = before;
  if (update.edit) update.edit(after);
  const bool carries_circuits = before.name.starts_with(grooming::kCarrierPrefix);
  for (const std::string& field : ChangedFields(before, after)) {
    if (carries_circuits && field != "labels" && field != "priority" && field != "pinned") {
      return absl::FailedPreconditionError(fmt::format(
          "lightpath {} is for circuits, so only its labels, priority and pin can change",
          Quoted(before.name)));
    }
  }
  if (after.name == before.name) return absl::OkStatus();
  if (before.name.starts_with(kTapiPrefix))
    return absl::FailedPreconditionError("a lightpath that was made through TAPI keeps its name");
  return CheckUnreserved(after.name);
}

absl::StatusOr<LightpathFilter> FilterOf(const v1::ListLightpathsRequest& message) {
  LightpathFilter filter{.exposed_only = message.exposed_only(),
                         .link = message.link(),
                         .node = message.node(),
                         .labels = {message.labels().begin(), message.labels().end()}};
  if (!v1::Lightpath::State_IsValid(message.state()))
    return Invalid("state {} is unknown", static_cast<int>(message.state()));
  if (message.state() != v1::Lightpath::STATE_UNSPECIFIED)
    filter.state = static_cast<LightpathState>(message.state() - 1);
  if (message.protection() != v1::PROTECTION_UNSPECIFIED) {
    LP_ASSIGN_OR_RETURN(filter.protection, ProtectionOf(message.protection()));
  }
  return filter;
}

void Fill(v1::ChangePreview& message, const engine::ChangeView& view) {
  Fill(*message.mutable_before(), view.before);
  Fill(*message.mutable_after(), view.after);
  message.set_interrupts_traffic(view.interrupts_traffic);
  for (const std::string& field : ChangedFields(view.before.request, view.after.request))
    message.add_changed_fields(field);
}

}  // namespace lightpath::wire
