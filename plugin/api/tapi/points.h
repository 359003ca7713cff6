// Add/drop ports as TAPI's service interface points.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "control/engine/interface/messages.h"

namespace lightpath::api::tapi {

inline constexpr const char* kLayer = "PHOTONIC_MEDIA";
inline constexpr const char* kQualifier = "tapi-photonic-media:PHOTONIC_LAYER_QUALIFIER_NMC";

struct Point {
  // It follows from the names of the node and the port alone, so it outlives edits of the network
  // file. Its last part is twelve decimal digits, which ONOS takes for a port number.
  std::string uuid;
  NodeId node;
  std::string port;
};

class Points {
 public:
  explicit Points(std::shared_ptr<const Network> network);

  const std::shared_ptr<const Network>& network() const { return network_; }
  // Node by node.
  const std::vector<Point>& all() const { return points_; }
  // Null if there is none.
  const Point* Find(const std::string& uuid) const;
  std::string UuidAt(const std::string& node, const std::string& port) const;

 private:
  std::shared_ptr<const Network> network_;
  std::vector<Point> points_;
  std::map<std::string, size_t> by_uuid_;
  std::map<std::pair<std::string, std::string>, std::string>
      displaced_;  // Uuids redrawn after a clash.
};

// The spectrum that a node's points offer, as JSON.
std::string PoolJson(const engine::NetworkView& view, NodeId node);
std::string PointJson(const engine::NetworkView& view, const Point& point, const std::string& pool);

}  // namespace lightpath::api::tapi
