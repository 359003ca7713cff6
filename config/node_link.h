// Graphs whose nodes and edges are maps of attributes.
#pragma once

#include <absl/status/statusor.h>

#include "config/document.h"
#include "config/graph.h"

namespace lightpath {

bool IsNodeLink(const Value& document);
// NetworkX's node-link JSON. Nodes are named by their ids.
absl::StatusOr<NetworkFile> ReadNodeLink(const Value& document);

// These also serve GML and GraphML, which have the same attributes in any letter case. With
// `labelled`, a node is named by its label or name attribute, and not by its id.
absl::Status AddVertex(const Value& attributes, bool labelled, Graph& graph);
absl::Status AddEdge(const Value& attributes, Graph& graph);

}  // namespace lightpath
