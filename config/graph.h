// What the formats of other tools have in common: a graph, with all its oddities.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/network_file.h"

namespace lightpath {

struct Graph {
  struct Vertex {
    int line = 0;
    std::string id;
    std::string label;                 // Its name, if it has one beside the id.
    std::optional<Location> location;  // As the file has it, so perhaps in pixels.
    bool junction = false;             // Fibres meet there, but it is no site.
  };
  struct Edge {
    int line = 0;
    std::string source;  // Ids.
    std::string target;
    std::string name;
    double km = 0;
    std::vector<std::string> risk_groups;
  };
  enum class Edges : uint8_t {
    kLinks,
    kArcs,
    kUnstated,  // Arcs, if each has one that comes back.
  };

  std::string name;
  std::vector<Vertex> vertices;
  std::vector<Edge> edges;
  Edges kind = Edges::kLinks;
  bool in_pixels = false;
  std::vector<std::string> warnings;
  std::set<std::string> ignored;  // The names of attributes.
};

// With commas, semicolons or bars between them.
std::vector<std::string> RiskGroupsIn(const std::string& list);

// Keeps what is meant, and warns of what it assumed or dropped. Nodes keep the vertices' order.
absl::StatusOr<NetworkFile> NetworkOf(Graph graph);

// Gives links without a length the distance between their ends, and warns of islands.
void CompleteForeign(NetworkFile& file);

}  // namespace lightpath
