#include "config/node_link.h"

#include <initializer_list>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// NetworkX has used both "links" and "edges" as the key.
const Value& EdgesOf(const Value& document) {
  return document["links"].is_null() ? document["edges"] : document["links"];
}

// The first of these attributes that is present and not empty.
const Value& Attribute(const Value& map, std::initializer_list<const char*> keys) {
  static const Value none;
  for (const char* key : keys) {
    for (const Value& entry : map.children) {
      const bool given = !entry.text.empty() || !entry.children.empty();
      if (given && absl::EqualsIgnoreCase(entry.key, key)) return entry;
    }
  }
  return none;
}

absl::StatusOr<std::string> IdIn(const Value& map, const char* key) {
  const Value& id = Attribute(map, {key});
  if (id.kind == Value::Kind::kScalar) return id.text;
  return Invalid("line {}: {} is missing, or is neither a name nor a number", map.line, key);
}

absl::StatusOr<std::optional<double>> NumberIn(const Value& map,
                                               std::initializer_list<const char*> keys) {
  const Value& value = Attribute(map, keys);
  // NetworkX writes what it does not know as NaN.
  if (value.is_null() || value.Number() || absl::EqualsIgnoreCase(value.text, "nan")) {
    return value.Number();
  }
  return Invalid("line {}: {} is {}, which is not a number", value.line, Printable(value.key),
                 Quoted(value.text));
}

// `used` has a space on either side of each name.
void NoteIgnored(const Value& map, std::string_view used, Graph& graph) {
  constexpr size_t kEnough = 100;
  for (const Value& entry : map.children) {
    const bool known =
        used.find(" " + absl::AsciiStrToLower(entry.key) + " ") != std::string_view::npos;
    if (!known && graph.ignored.size() < kEnough) graph.ignored.insert(entry.key);
  }
}

}  // namespace

absl::Status AddVertex(const Value& attributes, bool labelled, Graph& graph) {
  Graph::Vertex vertex{attributes.line};
  LP_ASSIGN_OR_RETURN(vertex.id, IdIn(attributes, "id"));
  if (labelled) vertex.label = Attribute(attributes, {"label", "name"}).text;
  LP_ASSIGN_OR_RETURN(const auto latitude, NumberIn(attributes, {"latitude", "lat"}));
  LP_ASSIGN_OR_RETURN(const auto longitude,
                      NumberIn(attributes, {"longitude", "lon", "long", "lng"}));
  if (latitude && longitude) vertex.location = {*latitude, *longitude};
  vertex.junction = Attribute(attributes, {"hyperedge"}).text == "1";
  NoteIgnored(attributes,
              labelled ? " id label name latitude lat longitude lon long lng hyperedge "
                       : " id latitude lat longitude lon long lng hyperedge ",
              graph);
  graph.vertices.push_back(std::move(vertex));
  return absl::OkStatus();
}

absl::Status AddEdge(const Value& attributes, Graph& graph) {
  Graph::Edge edge{attributes.line};
  LP_ASSIGN_OR_RETURN(edge.source, IdIn(attributes, "source"));
  LP_ASSIGN_OR_RETURN(edge.target, IdIn(attributes, "target"));
  LP_ASSIGN_OR_RETURN(const auto km,
                      NumberIn(attributes, {"distance", "length_km", "length", "dist", "km"}));
  edge.km = km.value_or(0);
  // GML repeats the key for a list, and NetworkX puts a marker before a list of one.
  for (const Value& groups : attributes.children) {
    const std::string key = absl::AsciiStrToLower(groups.key);
    if ((key != "risk_groups" && key != "srlg" && key != "srlgs") ||
        groups.text == "_networkx_list_start" || groups.text == "[]") {
      continue;
    }
    std::ranges::move(RiskGroupsIn(groups.text), std::back_inserter(edge.risk_groups));
    for (const Value& group : groups.children) edge.risk_groups.push_back(group.text);
  }
  NoteIgnored(attributes,
              " id key source target distance length_km length dist km risk_groups srlg srlgs ",
              graph);
  graph.edges.push_back(std::move(edge));
  return absl::OkStatus();
}

bool IsNodeLink(const Value& document) {
  const std::vector<Value>& nodes = document["nodes"].children;
  const std::vector<Value>& edges = EdgesOf(document).children;
  return !document["directed"].is_null() || (!nodes.empty() && !nodes.front()["id"].is_null() &&
                                             !edges.empty() && !edges.front()["source"].is_null());
}

absl::StatusOr<NetworkFile> ReadNodeLink(const Value& document) {
  const Value& directed = document["directed"];
  bool arcs = false;
  if (!directed.is_null() && !absl::SimpleAtob(directed.text, &arcs)) {
    return Invalid("line {}: directed is neither true nor false", directed.line);
  }
  if (EdgesOf(document).kind != Value::Kind::kList)
    return Invalid("this graph has no list of links or edges");
  Graph graph{.name = document["graph"]["name"].text,
              .kind = arcs ? Graph::Edges::kArcs : Graph::Edges::kLinks};
  for (const Value& node : document["nodes"].children) {
    LP_RETURN_IF_ERROR(AddVertex(node, false, graph));
  }
  for (const Value& edge : EdgesOf(document).children) LP_RETURN_IF_ERROR(AddEdge(edge, graph));
  return NetworkOf(std::move(graph));
}

}  // namespace lightpath
