// A graph as another tool's file gives it, before any cleaning up. The readers of foreign formats
// fill one in, and NetworkOf turns it into a network.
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
    kUnstated,  // Taken as arcs if each edge has a reverse, and otherwise as links.
  };

  std::string name;
  std::vector<Vertex> vertices;
  std::vector<Edge> edges;
  Edges kind = Edges::kLinks;
  bool in_pixels = false;
  std::vector<std::string> warnings;
  std::set<std::string> ignored;  // The names of the attributes that were not used.
};

// Splits a list of risk groups at commas, semicolons or bars.
std::vector<std::string> RiskGroupsIn(const std::string& list);

// Makes a network of the graph, with a warning for each thing assumed or dropped. Nodes keep the
// order of the vertices.
absl::StatusOr<NetworkFile> NetworkOf(Graph graph);

// Gives links without a length the distance between their ends, and warns if the network is not
// connected.
void CompleteForeign(NetworkFile& file);

}  // namespace lightpath
