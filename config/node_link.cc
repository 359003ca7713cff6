#include "config/node_link.h"

#include <algorithm>
#include <map>
#include <utility>

#include <absl/container/flat_hash_set.h>
#include <absl/strings/numbers.h>

#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

// NetworkX has called them both.
const Value& EdgesOf(const Value& document) {
  return document["links"].is_null() ? document["edges"] : document["links"];
}

absl::StatusOr<std::string> NameIn(const Value& map, std::string_view key) {
  if (map[key].kind == Value::Kind::kScalar) return map[key].text;
  return Invalid("line {}: {} is missing, or is neither a name nor a number", map.line, key);
}

// 0 if it has none.
absl::StatusOr<double> LengthIn(const Value& edge) {
  for (const char* key : {"distance", "length_km", "length", "dist", "km"}) {
    if (edge[key].is_null()) continue;
    if (const std::optional<double> km = edge[key].Number()) return *km;
    return Invalid("line {}: {} is not a number", edge[key].line, key);
  }
  return 0;
}

class Reader {
 public:
  absl::StatusOr<NetworkFile> Read(const Value& document) {
    const Value& directed = document["directed"];
    if (!directed.is_null() && !absl::SimpleAtob(directed.text, &file_.one_way)) {
      return Invalid("line {}: directed is neither true nor false", directed.line);
    }
    file_.spec.name = document["graph"]["name"].text;
    for (const Value& node : document["nodes"].children) LP_RETURN_IF_ERROR(AddNode(node));
    for (const Value& edge : EdgesOf(document).children) LP_RETURN_IF_ERROR(AddEdge(edge));
    Warn(unpaired_.size(), "arcs have none that comes back; each is taken as a fibre pair");
    Warn(uneven_, "links are longer one way than the other; the longer counts");
    Warn(std::ranges::count(file_.spec.links, 0.0, &Link::length_km), "links have no distance");
    return std::move(file_);
  }

 private:
  void Warn(size_t count, std::string_view what) {
    if (count > 0) file_.warnings.push_back(fmt::format("{} {}", count, what));
  }

  absl::Status AddNode(const Value& value) {
    Node& node = file_.spec.nodes.emplace_back();
    LP_ASSIGN_OR_RETURN(node.name, NameIn(value, "id"));
    const std::optional<double> latitude = value["latitude"].Number();
    const std::optional<double> longitude = value["longitude"].Number();
    // Some files keep the coordinates of a drawing there.
    if (latitude && longitude && std::abs(*latitude) <= 90 && std::abs(*longitude) <= 180) {
      node.location = {*latitude, *longitude};
    }
    return absl::OkStatus();
  }

  absl::Status AddEdge(const Value& edge) {
    LP_ASSIGN_OR_RETURN(const std::string source, NameIn(edge, "source"));
    LP_ASSIGN_OR_RETURN(const std::string target, NameIn(edge, "target"));
    LP_ASSIGN_OR_RETURN(const double km, LengthIn(edge));
    std::vector<Link>& links = file_.spec.links;
    if (const auto back = unpaired_.find({target, source}); back != unpaired_.end()) {
      double& length = links[back->second].length_km;
      uneven_ += length != km ? 1 : 0;
      length = std::max(length, km);
      unpaired_.erase(back);
      return absl::OkStatus();
    }
    if (file_.one_way) unpaired_.emplace(std::pair(source, target), links.size());
    const std::string stem = fmt::format("{}-{}", source, target);
    std::string name = stem;
    while (!names_.insert(name).second) name = fmt::format("{}#{}", stem, ++repeats_[stem] + 1);
    links.push_back({.name = std::move(name), .a = source, .b = target, .length_km = km});
    return absl::OkStatus();
  }

  NetworkFile file_;
  std::multimap<std::pair<std::string, std::string>, size_t> unpaired_;
  absl::flat_hash_set<std::string> names_;
  std::map<std::string, size_t> repeats_;
  size_t uneven_ = 0;
};

}  // namespace

bool IsNodeLink(const Value& document) {
  const std::vector<Value>& nodes = document["nodes"].children;
  const std::vector<Value>& edges = EdgesOf(document).children;
  return !document["directed"].is_null() || (!nodes.empty() && !nodes.front()["id"].is_null() &&
                                             !edges.empty() && !edges.front()["source"].is_null());
}

absl::StatusOr<NetworkFile> ReadNodeLink(const Value& document) { return Reader().Read(document); }

}  // namespace lightpath
