#include "config/graph.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "config/namer.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

using Ends = std::pair<size_t, size_t>;

void Warn(NetworkFile& file, const std::vector<std::string>& names, std::string_view what) {
  if (names.empty()) return;
  file.warnings.push_back(fmt::format("{} ({}): {}", what, names.size(), QuotedList(names, 3)));
}

// Shortens a name that is built from other names, so that it still fits with Namer's suffix.
std::string Shortened(std::string name) {
  constexpr size_t kMost = kMaxNameBytes - 8;
  if (name.size() > kMaxNameBytes) name.resize(ValidUtf8Prefix(name.substr(0, kMost)));
  return name;
}

class Converter {
 public:
  explicit Converter(Graph graph) : graph_(std::move(graph)) {}

  absl::StatusOr<NetworkFile> Run() {
    if (graph_.vertices.size() > kMaxNodes || graph_.edges.size() > 2 * kMaxLinks) {
      return Invalid("it has {} nodes and {} edges; the limit is {} nodes and {} links",
                     graph_.vertices.size(), graph_.edges.size(), kMaxNodes, kMaxLinks);
    }
    file_.spec.name = graph_.name;
    file_.warnings = std::move(graph_.warnings);
    file_.one_way = graph_.kind == Graph::Edges::kArcs;
    Warn(file_, {graph_.ignored.begin(), graph_.ignored.end()}, "attributes are ignored");
    LP_RETURN_IF_ERROR(AddNodes());
    Locate();
    LP_RETURN_IF_ERROR(ResolveEdges());
    AddLinks(file_.one_way || (graph_.kind == Graph::Edges::kUnstated && EachComesBack()));
    CompleteForeign(file_);
    return std::move(file_);
  }

 private:
  absl::Status AddNodes() {
    absl::flat_hash_map<std::string, size_t> uses;
    for (Graph::Vertex& vertex : graph_.vertices) {
      // Drawing tools break long labels into lines.
      std::ranges::replace_if(vertex.label, absl::ascii_isspace, ' ');
      absl::StripAsciiWhitespace(&vertex.label);
      if (vertex.label.empty()) vertex.label = vertex.id;
      ++uses[vertex.label];
    }
    Namer namer;
    std::vector<std::string> renamed;
    std::vector<std::string> junctions;
    for (const Graph::Vertex& vertex : graph_.vertices) {
      if (!indexes_.emplace(vertex.id, indexes_.size()).second) {
        return Invalid("line {}: two nodes have the id {}", vertex.line, Quoted(vertex.id));
      }
      LP_RETURN_IF_ERROR(
          Within(fmt::format("line {}", vertex.line), CheckName("a node's name", vertex.label)));
      const bool repeated = uses[vertex.label] > 1;
      Node& node = file_.spec.nodes.emplace_back();
      node.name = namer.Take(repeated ? Shortened(vertex.label + "#" + vertex.id) : vertex.label);
      if (repeated) renamed.push_back(node.name);
      if (!vertex.junction) continue;
      node.add_drop_port_count = 0;
      junctions.push_back(node.name);
    }
    Warn(file_, renamed, "nodes that share a label have their id added");
    Warn(file_, junctions, "junctions become nodes without add/drop ports");
    return absl::OkStatus();
  }

  void Locate() {
    const auto beyond_the_globe = [](const Graph::Vertex& vertex) {
      return vertex.location && (std::abs(vertex.location->latitude) > 90 ||
                                 std::abs(vertex.location->longitude) > 180);
    };
    if (graph_.in_pixels || std::ranges::any_of(graph_.vertices, beyond_the_globe)) {
      file_.warnings.emplace_back("the coordinates are not degrees, and are dropped");
      return;
    }
    for (size_t i = 0; i < graph_.vertices.size(); ++i) {
      file_.spec.nodes[i].location = graph_.vertices[i].location;
    }
  }

  absl::Status ResolveEdges() {
    std::vector<std::string> loops;
    for (const Graph::Edge& edge : graph_.edges) {
      for (const std::string* id : {&edge.source, &edge.target}) {
        if (indexes_.contains(*id)) continue;
        return Invalid("line {}: no node has the id {}", edge.line, Quoted(*id));
      }
      if (edge.km < 0 || edge.km > kMaxLinkKm) {
        return Invalid("line {}: the length is {} km; it must be between 0 and {}", edge.line,
                       edge.km, kMaxLinkKm);
      }
      if (edge.risk_groups.size() > kMaxRiskGroupsPerLink) {
        return Invalid("line {}: it has more than the limit of {} risk groups", edge.line,
                       kMaxRiskGroupsPerLink);
      }
      if (edge.source == edge.target) loops.push_back(file_.spec.nodes[EndsOf(edge).first].name);
    }
    std::erase_if(graph_.edges, [](const Graph::Edge& edge) { return edge.source == edge.target; });
    Warn(file_, loops, "links from a node to itself are dropped");
    return absl::OkStatus();
  }

  Ends EndsOf(const Graph::Edge& edge) const {
    return {indexes_.at(edge.source), indexes_.at(edge.target)};
  }

  bool EachComesBack() {
    absl::flat_hash_map<Ends, double> balance;
    for (const Graph::Edge& edge : graph_.edges) {
      const auto [from, to] = EndsOf(edge);
      // Two named edges count as the two directions of one link only if they are equally long.
      const double weight = 1e6 + (edge.name.empty() ? 0 : std::round(edge.km));
      balance[std::minmax(from, to)] += from < to ? weight : -weight;
    }
    if (balance.empty() ||
        std::ranges::any_of(balance, [](auto pair) { return pair.second != 0; })) {
      return false;
    }
    file_.warnings.emplace_back("each link is listed once per direction; the two become one");
    return true;
  }

  void AddLinks(bool from_arcs) {
    std::vector<Link>& links = file_.spec.links;
    std::map<Ends, std::multimap<double, size_t>>
        unpaired;  // By length, which pairs parallel arcs.
    absl::flat_hash_set<Ends> joined;
    std::vector<std::string> uneven;
    std::vector<std::string> parallel;
    Namer namer;
    for (Graph::Edge& edge : graph_.edges) {
      const auto [from, to] = EndsOf(edge);
      if (auto& backs = unpaired[{to, from}]; !backs.empty()) {
        auto back = backs.lower_bound(edge.km);
        if (back == backs.end() ||
            (back != backs.begin() && edge.km - std::prev(back)->first < back->first - edge.km))
          --back;
        Link& link = links[back->second];
        if (link.length_km != edge.km) uneven.push_back(link.name);
        link.length_km = std::max(link.length_km, edge.km);
        for (std::string& group : edge.risk_groups) {
          if (std::ranges::count(link.risk_groups, group) == 0) link.risk_groups.push_back(group);
        }
        backs.erase(back);
        continue;
      }
      if (from_arcs) unpaired[{from, to}].emplace(edge.km, links.size());
      const std::string& a = file_.spec.nodes[from].name;
      const std::string& b = file_.spec.nodes[to].name;
      links.push_back(
          {namer.Take(edge.name.empty() ? Shortened(fmt::format("{}-{}", a, b)) : edge.name), a, b,
           edge.km, std::move(edge.risk_groups)});
      if (!joined.insert(std::minmax(from, to)).second) parallel.push_back(links.back().name);
    }
    std::vector<std::string> lone;
    for (const auto& [ends, arcs] : unpaired) {
      for (const auto& [km, index] : arcs) lone.push_back(links[index].name);
    }
    Warn(file_, lone, "arcs that have none that comes back are taken as fibre pairs");
    Warn(file_, uneven, "links are longer one way than the other; the longer counts");
    Warn(file_, parallel, "parallel links are kept, and taken to fail apart");
  }

  Graph graph_;
  NetworkFile file_;
  absl::flat_hash_map<std::string, size_t> indexes_;
};

double GreatCircleKm(Location a, Location b) {
  constexpr double kEarthKm = 6371;
  constexpr double kRadians = std::numbers::pi / 180;
  const auto haversine = [](double degrees) { return (1 - std::cos(degrees * kRadians)) / 2; };
  const double angle = haversine(a.latitude - b.latitude) +
                       std::cos(a.latitude * kRadians) * std::cos(b.latitude * kRadians) *
                           haversine(a.longitude - b.longitude);
  return 2 * kEarthKm * std::asin(std::sqrt(std::min(1.0, angle)));
}

}  // namespace

std::vector<std::string> RiskGroupsIn(const std::string& list) {
  std::vector<std::string> groups;
  for (const absl::string_view group :
       absl::StrSplit(list, absl::ByAnyChar(",;|"), absl::SkipWhitespace())) {
    if (groups.size() <= kMaxRiskGroupsPerLink)
      groups.emplace_back(absl::StripAsciiWhitespace(group));
  }
  return groups;
}

absl::StatusOr<NetworkFile> NetworkOf(Graph graph) { return Converter(std::move(graph)).Run(); }

void CompleteForeign(NetworkFile& file) {
  const std::vector<Node>& nodes = file.spec.nodes;
  absl::flat_hash_map<std::string, size_t> indexes;
  for (size_t i = 0; i < nodes.size(); ++i) indexes[nodes[i].name] = i;
  std::vector<size_t> parents(nodes.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](size_t at) {
    while (parents[at] != at) at = parents[at] = parents[parents[at]];
    return at;
  };
  // Tools write (0, 0) for an unknown location.
  const auto placed = [&](size_t node) {
    return nodes[node].location.value_or(Location()) != Location();
  };

  std::vector<std::string> measured;
  std::vector<std::string> unknown;
  size_t islands = nodes.size();
  for (Link& link : file.spec.links) {
    const size_t a = indexes.at(link.a);
    const size_t b = indexes.at(link.b);
    if (root(a) != root(b)) --islands;
    parents[root(a)] = root(b);
    if (link.length_km > 0) continue;
    if (placed(a) && placed(b)) {
      const double km = GreatCircleKm(*nodes[a].location, *nodes[b].location);
      link.length_km = std::max(1.0, std::round(km * 10)) / 10;  // 0 would mean unknown.
    }
    (link.length_km > 0 ? measured : unknown).push_back(link.name);
  }
  Warn(file, measured,
       "links without a length get the great-circle distance, though fibres are longer");
  Warn(file, unknown, "links have no distance");
  if (islands > 1) {
    file.warnings.push_back(fmt::format("the network is {} islands that no link joins", islands));
  }
}

}  // namespace lightpath
