#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/status/statusor.h>

#include "control/engine/interface/messages.h"
#include "control/network/network.h"
#include "lightpath/time.h"

namespace lightpath::engine {

inline constexpr size_t kMaxReporters = 256;

// Why each link is down: reports of it or of its nodes, and alarms at either end.
class LinkHealth {
 public:
  explicit LinkHealth(const Network& network);
  // Forgets what was said of retired links and nodes.
  void SetNetwork(const Network& network, Time now);

  // These return the links that may have changed; pass each to Update.
  absl::StatusOr<std::vector<LinkId>> Apply(const LinkStateReport& report,
                                            Network::Unknown unknown);
  std::vector<LinkId> SetAlarms(NodeId node, std::vector<std::string> dark_ports);

  // Whether the link went down or came up.
  bool Update(LinkId link, Time now);
  bool any_down() const;
  bool down(LinkId link) const { return links_[link].down; }
  // When it last went down or came up.
  Time since(LinkId link) const { return links_[link].since; }
  // Counts every link's present state from now.
  void Restart(Time now);

  // The failures that stand, to be stored.
  std::vector<LinkStateReport> Reports() const;
  LinkView View(LinkId link) const;
  const std::vector<std::string>& reporters(NodeId node) const { return nodes_[node]; }

 private:
  using Reporters = std::vector<std::string>;
  struct Health {
    Reporters reporters;
    bool down = false;
    Time since;
  };

  Reporters& ReportersOf(RiskId risk);

  const Network* network_;
  IdVector<LinkId, Health> links_;
  IdVector<NodeId, Reporters> nodes_;
  // As each device last told them, since a revised network may give more of them a link.
  IdVector<NodeId, std::vector<std::string>> dark_ports_;
  IdVector<ArcId, uint8_t> alarmed_;  // At the arc's tail.
  // How many failures each reporter has standing.
  absl::btree_map<std::string, size_t> standing_;
};

}  // namespace lightpath::engine
