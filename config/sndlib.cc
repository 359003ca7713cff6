#include "config/sndlib.h"

#include <algorithm>
#include <utility>
#include <vector>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/strings/ascii.h>

#include "config/graph.h"
#include "config/words.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

struct Flow {
  int line;
  std::string id;
  std::string source;
  std::string target;
  double volume = 0;
  bool limited = false;  // The demand limits the length of its path.
};

absl::StatusOr<double> NumberOf(int line, std::string_view what, std::string_view word) {
  const std::optional<double> number =
      Value{.kind = Value::Kind::kScalar, .text = std::string(word)}.Number();
  if (number) return *number;
  return Invalid("line {}: {} is {}, which is not a number", line, what, Quoted(word));
}

absl::StatusOr<NetworkFile> Assemble(Graph graph, const std::vector<Flow>& flows) {
  absl::flat_hash_map<std::string, NodeId> ids;
  for (const Graph::Vertex& vertex : graph.vertices) ids.emplace(vertex.id, NodeId(ids.size()));
  graph.kind = Graph::Edges::kUnstated;
  LP_ASSIGN_OR_RETURN(NetworkFile file, NetworkOf(std::move(graph)));
  if (flows.empty()) return file;
  absl::flat_hash_set<std::pair<NodeId, NodeId>> pairs;
  std::vector<DemandSpec>& demands = file.demands.emplace();
  for (const Flow& flow : flows) {
    for (const std::string* id : {&flow.source, &flow.target}) {
      if (!ids.contains(*id))
        return Invalid("line {}: no node has the id {}", flow.line, Quoted(*id));
    }
    if (flow.volume < 0) return Invalid("line {}: the demand's value is negative", flow.line);
    if (flow.volume == 0 || flow.source == flow.target) continue;
    demands.push_back({.name = flow.id,
                       .source = ids[flow.source],
                       .destination = ids[flow.target],
                       .gbps = flow.volume});
    pairs.emplace(ids[flow.source], ids[flow.target]);
  }
  if (demands.size() < flows.size()) {
    file.demand_warnings.push_back(
        fmt::format("{} demands are 0 or end where they start, and are dropped",
                    flows.size() - demands.size()));
  }
  // The format has no direction. Demands are taken as one-way if any pair is listed in both
  // directions.
  const bool one_way = std::ranges::any_of(
      pairs, [&](const auto& pair) { return pairs.contains({pair.second, pair.first}); });
  for (DemandSpec& demand : demands) demand.two_way = !one_way;
  file.demand_warnings.emplace_back(
      one_way ? "some pairs have demands both ways, so all are taken as one-way"
              : "no pair has demands both ways, so all are taken as two-way");
  if (std::ranges::any_of(flows, &Flow::limited))
    file.demand_warnings.emplace_back("limits on path lengths are dropped");
  std::ranges::copy(file.demand_warnings, std::back_inserter(file.warnings));
  return file;
}

class NativeReader {
 public:
  explicit NativeReader(std::string_view text) : words_(text, "()") {}

  absl::StatusOr<NetworkFile> Read() {
    if (words_.Peek().starts_with('?')) {
      for (const int line = words_.line(); !words_.Peek().empty() && words_.line() == line;)
        words_.Take();
    }
    while (!words_.Peek().empty()) {
      const std::string section = absl::AsciiStrToUpper(std::string(words_.Take()));
      constexpr std::array kSections = {"META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"};
      if (std::ranges::count(kSections, section) == 0)
        return Invalid("line {}: {} is not a section", words_.line(), Quoted(section));
      LP_RETURN_IF_ERROR(Expect("("));
      while (words_.Peek() != ")") LP_RETURN_IF_ERROR(ReadRecord(section));
      words_.Take();
    }
    return Assemble(std::move(graph_), flows_);
  }

 private:
  absl::Status Expect(std::string_view wanted) {
    const std::string_view word = words_.Take();
    if (word == wanted) return absl::OkStatus();
    return Invalid("line {}: {} stands where \"{}\" should", words_.line(),
                   word.empty() ? "the end of the file" : Quoted(word), wanted);
  }

  absl::StatusOr<std::pair<std::string, std::string>> Pair() {
    LP_RETURN_IF_ERROR(Expect("("));
    std::pair<std::string, std::string> pair;
    pair.first = words_.Take();
    pair.second = words_.Take();
    LP_RETURN_IF_ERROR(Expect(")"));
    return pair;
  }

  // Skips a word, or a bracket with all that it holds.
  absl::Status SkipItem() {
    int depth = 0;
    do {
      if (words_.Peek().empty() || (depth == 0 && words_.Peek() == ")")) return Expect("(");
      const std::string_view word = words_.Take();
      depth += static_cast<int>(word == "(") - static_cast<int>(word == ")");
    } while (depth > 0);
    return absl::OkStatus();
  }

  absl::Status ReadRecord(std::string_view section) {
    if (words_.Peek().empty()) return Expect(")");
    if (graph_.vertices.size() + graph_.edges.size() + flows_.size() > 2 * kMaxDemands) {
      return Invalid("it has more than the limit of {} records", 2 * kMaxDemands);
    }
    if (section != "NODES" && section != "LINKS" && section != "DEMANDS") return SkipItem();
    const std::string id(words_.Take());
    const int line = words_.line();
    if (section == "NODES") return ReadNode(line, id);
    LP_ASSIGN_OR_RETURN(const auto ends, Pair());
    if (section == "LINKS") {
      graph_.edges.push_back({line, ends.first, ends.second, id});
      // Skips the link's capacities and costs, which are not used.
      while (!words_.Peek().empty() && words_.line() == line && words_.Peek() != ")") {
        LP_RETURN_IF_ERROR(SkipItem());
      }
      return absl::OkStatus();
    }
    LP_RETURN_IF_ERROR(NumberOf(line, "the routing unit", words_.Take()).status());
    LP_ASSIGN_OR_RETURN(const double volume, NumberOf(line, "the demand's value", words_.Take()));
    flows_.push_back({line, id, ends.first, ends.second, volume});
    const std::string_view most_hops = words_.Take();
    if (most_hops == "UNLIMITED") return absl::OkStatus();
    flows_.back().limited = true;
    return NumberOf(line, "the limit on its path's length", most_hops).status();
  }

  absl::Status ReadNode(int line, const std::string& id) {
    Graph::Vertex& vertex = graph_.vertices.emplace_back(line, id);
    if (words_.Peek() != "(") return absl::OkStatus();
    LP_ASSIGN_OR_RETURN(const auto place, Pair());
    LP_ASSIGN_OR_RETURN(const double x, NumberOf(line, "the longitude", place.first));
    LP_ASSIGN_OR_RETURN(const double y, NumberOf(line, "the latitude", place.second));
    vertex.location = {y, x};
    return absl::OkStatus();
  }

  Words words_;
  Graph graph_;
  std::vector<Flow> flows_;
};

}  // namespace

bool IsSndlibNative(const std::string& text) {
  Words words(text, "()");
  const std::string_view first = words.Take();
  return first == "?SNDlib" || ((first == "NODES" || first == "META") && words.Take() == "(");
}

absl::StatusOr<NetworkFile> ReadSndlibNative(const std::string& text) {
  return NativeReader(text).Read();
}

absl::StatusOr<NetworkFile> ReadSndlibXml(const Value& root) {
  const Value& nodes = root["networkStructure"]["nodes"];
  Graph graph{.in_pixels = nodes["@coordinatesType"].text == "pixel"};
  for (const Value& node : nodes.children) {
    if (node.key != "node") continue;
    Graph::Vertex& vertex = graph.vertices.emplace_back(node.line, node["@id"].text);
    const Value& place = node["coordinates"];
    if (place["x"].text.empty() && place["y"].text.empty()) continue;
    LP_ASSIGN_OR_RETURN(const double x, NumberOf(place.line, "x", place["x"].text));
    LP_ASSIGN_OR_RETURN(const double y, NumberOf(place.line, "y", place["y"].text));
    vertex.location = {y, x};
  }
  for (const Value& link : root["networkStructure"]["links"].children) {
    if (link.key != "link") continue;
    graph.edges.push_back({link.line, link["source"].text, link["target"].text, link["@id"].text});
  }
  std::vector<Flow> flows;
  for (const Value& demand : root["demands"].children) {
    if (demand.key != "demand") continue;
    LP_ASSIGN_OR_RETURN(const double volume,
                        NumberOf(demand.line, "demandValue", demand["demandValue"].text));
    flows.push_back(
        {demand.line, demand["@id"].text, demand["source"].text, demand["target"].text, volume});
    flows.back().limited = !demand["maxPathLength"].is_null();
  }
  return Assemble(std::move(graph), flows);
}

}  // namespace lightpath
