#include "config/graphml.h"

#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include "config/node_link.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// The <key> elements, which name the data and give their defaults.
class Keys {
 public:
  static absl::StatusOr<Keys> Of(const Value& root) {
    constexpr size_t kMostDefaultBytes = 4096;  // They are copied to each node and edge.
    Keys keys;
    size_t bytes = 0;
    for (const Value& key : root.children) {
      if (key.key != "key") continue;
      const std::string& name = keys.names_[key["@id"].text] =
          key[key["@attr.name"].is_null() ? "@id" : "@attr.name"].text;
      if (key["default"].text.empty()) continue;
      bytes += 16 + name.size() + key["default"].text.size();
      if (bytes > kMostDefaultBytes) {
        return Invalid("line {}: the keys' defaults pass the limit of {} bytes", key.line,
                       kMostDefaultBytes);
      }
      keys.defaults_.push_back(
          {key["@for"].text, {Value::Kind::kScalar, key.line, name, key["default"].text}});
    }
    return keys;
  }

  // The element's own attributes, and the defaults of those that it lacks.
  Value AttributesOf(const Value& element) const {
    Value map{Value::Kind::kMap, element.line};
    for (const Value& child : element.children) {
      const auto name = names_.find(child["@key"].text);
      if (child.key.starts_with('@')) {
        map.children.push_back({Value::Kind::kScalar, child.line, child.key.substr(1), child.text});
      } else if (child.key == "data" && name != names_.end()) {
        map.children.push_back(
            {Value::Kind::kScalar, child.line, name->second.substr(0, kMaxNameBytes), child.text});
        AddDrawnLabel(child, map);
      }
    }
    for (const auto& [domain, value] : defaults_) {
      const auto overrides = [&key = value.key](const Value& own) {
        return !own.text.empty() && absl::EqualsIgnoreCase(own.key, key);
      };
      if ((domain == element.key || domain == "all" || domain.empty()) &&
          std::ranges::none_of(map.children, overrides)) {
        map.children.push_back(value);
      }
    }
    return map;
  }

 private:
  // yEd keeps a node's label inside its drawing.
  static void AddDrawnLabel(const Value& data, Value& map) {
    for (const Value& shape : data.children) {
      const Value& label = shape["NodeLabel"];
      if (!label.is_null())
        map.children.push_back({Value::Kind::kScalar, label.line, "label", label.text});
    }
  }

  absl::flat_hash_map<std::string, std::string> names_;
  std::vector<std::pair<std::string, Value>> defaults_;
};

}  // namespace

absl::StatusOr<NetworkFile> ReadGraphMl(const Value& root) {
  LP_ASSIGN_OR_RETURN(const Keys keys, Keys::Of(root));
  const Value& given = root["graph"];
  const Value about = keys.AttributesOf(given);
  const bool directed = given["@edgedefault"].text == "directed";
  Graph graph{.name = about[about["label"].is_null() ? "name" : "label"].text,
              .kind = directed ? Graph::Edges::kArcs : Graph::Edges::kLinks};
  if (std::ranges::count(root.children, "graph", &Value::key) > 1) {
    graph.warnings.emplace_back("only the first of its graphs is read");
  }
  for (const Value& element : given.children) {
    if (element.key == "hyperedge" || !element["graph"].is_null()) {
      return Invalid("line {}: hyperedges and graphs inside nodes are not read; flatten the graph",
                     element.line);
    }
    if (element["@directed"].text == (directed ? "false" : "true")) {
      return Invalid("line {}: some edges are directed and some are not", element.line);
    }
    if (graph.vertices.size() > kMaxNodes || graph.edges.size() > 2 * kMaxLinks) break;
    if (element.key == "node")
      LP_RETURN_IF_ERROR(AddVertex(keys.AttributesOf(element), true, graph));
    if (element.key == "edge") LP_RETURN_IF_ERROR(AddEdge(keys.AttributesOf(element), graph));
  }
  return NetworkOf(std::move(graph));
}

}  // namespace lightpath
