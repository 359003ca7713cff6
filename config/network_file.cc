#include "config/network_file.h"

#include <algorithm>
#include <utility>

#include "config/document.h"
#include "config/gml.h"
#include "config/gnpy.h"
#include "config/gnpy_services.h"
#include "config/graphml.h"
#include "config/link_list.h"
#include "config/message.h"
#include "config/min_rwa.h"
#include "config/network_message.h"
#include "config/node_link.h"
#include "config/sndlib.h"
#include "config/text_file.h"
#include "config/xml.h"
#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

absl::Status Need(const Value& map, std::string_view key) {
  if (map.is_null() || !map[key].is_null()) return absl::OkStatus();
  return Invalid("line {}: {} is missing", map.line, key);
}

// The message cannot tell a zero from a value that was left out, but the file can.
absl::Status CheckZeros(const Value& document, const v1::Network& message) {
  if (const Value& channels = document["grid"]["channels"]; channels.Number() == 0) {
    return Invalid("line {}: the grid has no channels", channels.line);
  }
  std::vector<const Value*> reserving = {&document["grid"]};
  for (const Value& link : document["links"].children) reserving.push_back(&link);
  for (const Value* owner : reserving) {
    for (const Value& range : (*owner)["reserved"].children)
      LP_RETURN_IF_ERROR(Need(range, "first"));
  }
  for (const Value& link : document["links"].children) {
    LP_RETURN_IF_ERROR(Need(link["usable"], "lower_thz"));
    LP_RETURN_IF_ERROR(Need(link["usable"], "upper_thz"));
  }
  for (int i = 0; i < message.nodes_size(); ++i) {
    const Value& node = document["nodes"].children[i];
    LP_RETURN_IF_ERROR(Need(node["location"], "latitude"));
    LP_RETURN_IF_ERROR(Need(node["location"], "longitude"));
  }
  return absl::OkStatus();
}

absl::StatusOr<NetworkFile> ReadNative(const Value& document) {
  v1::Network message;
  LP_RETURN_IF_ERROR(ReadMessage(document, message));
  LP_RETURN_IF_ERROR(CheckZeros(document, message));
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, SpecOf(message));
  return NetworkFile{.spec = std::move(spec), .has_grid = true};
}

absl::StatusOr<NetworkFile> ReadXml(const std::string& text) {
  LP_ASSIGN_OR_RETURN(const Value root, ParseXml(text));
  if (root.key == "graphml") return ReadGraphMl(root);
  if (!root["networkStructure"].is_null()) return ReadSndlibXml(root);
  return Invalid("line {}: this XML starts with {}, and is neither GraphML nor SNDlib's", root.line,
                 Quoted(root.key));
}

absl::StatusOr<NetworkFile> ReadAnyFormat(const std::string& text) {
  if (IsXml(text)) return ReadXml(text);
  if (IsSndlibNative(text)) return ReadSndlibNative(text);
  if (IsGml(text)) return ReadGml(text);
  if (IsMinRwa(text)) {
    // If it does not parse as Min-RWA, it may be a tab-separated list of links between numbered
    // nodes.
    absl::StatusOr<NetworkFile> instance = ReadMinRwa(text);
    if (instance.ok() || !IsLinkList(text)) return instance;
    absl::StatusOr<NetworkFile> links = ReadLinkList(text);
    const auto measured = [](const Link& link) { return link.length_km > 0; };
    if (links.ok() && std::ranges::all_of(links->spec.links, measured)) return links;
    return instance;
  }
  if (IsLinkList(text)) return ReadLinkList(text);
  LP_ASSIGN_OR_RETURN(const Value document, ParseDocument(text));
  if (document.kind == Value::Kind::kScalar) {
    return Invalid(
        "it is in no format that is known; a CSV list of links needs a header such as "
        "a,b,length_km");
  }
  if (IsGnpyServices(document)) return Invalid("it holds GNPy's service requests, and no network");
  if (!document["Edfa"].is_null())
    return Invalid(
        "it holds GNPy's equipment, and no network; give it as --equipment, beside a network");
  if (IsNodeLink(document)) return ReadNodeLink(document);
  return IsGnpy(document) ? ReadGnpy(document, nullptr) : ReadNative(document);
}

absl::StatusOr<NetworkFile> ReadWithEquipment(const std::string& text,
                                              const GnpyEquipment& equipment) {
  const absl::StatusOr<Value> document = ParseDocument(text);
  if (document.ok() && IsGnpy(*document)) return ReadGnpy(*document, &equipment);
  LP_RETURN_IF_ERROR(ReadAnyFormat(text).status());
  return Invalid(
      "it is no GNPy network, so GNPy's equipment cannot go with it; give it a line_system");
}

void WarnAboutQuality(const Network& network, std::vector<std::string>& warnings) {
  if (network.quality() == nullptr) return;
  std::vector<std::string> unknown;
  for (const LinkId id : network.links()) {
    const Link& link = network.link(id);
    if (link.length_km == 0 && link.optics.empty()) unknown.push_back(link.name);
  }
  if (!unknown.empty()) {
    warnings.push_back(fmt::format("no mode with a required OSNR can use {}, for want of a length",
                                   Describe(Elements{.links = unknown})));
  }
  const double assumed_dbm = network.quality()->system().transmit_power_dbm;
  for (const TransponderId id : network.transponders()) {
    const TransponderSpec& transponder = network.transponder(id);
    const auto is_weaker = [&](const Transceiver& port) {
      return port.power_dbm.value_or(assumed_dbm) < assumed_dbm;
    };
    if (std::ranges::none_of(transponder.ports, is_weaker)) continue;
    warnings.push_back(fmt::format(
        "transponder {} sends less than the {:g} dBm that signal quality is worked out for; lower "
        "the line system's transmit_power_dbm to match",
        Quoted(transponder.name), assumed_dbm));
  }
}

}  // namespace

absl::StatusOr<NetworkFile> ReadNetworkFile(const std::filesystem::path& file,
                                            const std::filesystem::path& equipment) {
  std::optional<GnpyEquipment> library;
  if (!equipment.empty()) {
    LP_ASSIGN_OR_RETURN(library, ReadGnpyEquipment(equipment));
  }
  std::vector<std::string> warnings;
  const absl::StatusOr<std::string> text = ReadTextFile(file, &warnings);
  absl::StatusOr<NetworkFile> network =
      text.ok() ? ParseNetwork(*text, library ? &*library : nullptr) : text.status();
  LP_RETURN_IF_ERROR(Within(Printable(file.string()), network.status()));
  network->warnings.insert(network->warnings.begin(), warnings.begin(), warnings.end());
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::absolute(file, ignored).parent_path();
  const auto resolve_paths = [&](Login& login) {
    for (std::string* path : {&login.key_file, &login.password_file, &login.known_hosts_file}) {
      if (!path->empty()) *path = folder / *path;
    }
  };
  for (Node& node : network->spec.nodes) resolve_paths(node.device.login);
  for (TransponderSpec& spec : network->spec.transponders) resolve_paths(spec.device.login);
  return network;
}

absl::StatusOr<NetworkFile> ParseNetwork(const std::string& text, const GnpyEquipment* equipment) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, equipment != nullptr ? ReadWithEquipment(text, *equipment)
                                                             : ReadAnyFormat(text));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(file.spec));
  WarnAboutQuality(*network, file.warnings);
  return file;
}

}  // namespace lightpath
