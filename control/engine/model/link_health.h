#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/status/statusor.h>

#include "control/base/timers.h"
#include "control/engine/interface/messages.h"
#include "control/network/network.h"
#include "lightpath/time.h"

namespace lightpath::engine {

inline constexpr size_t kMaxReporters = 256;

// Which links are down, and why. A link is down while a reporter (such as an SDN controller) says
// that it or one of its nodes has failed, or while a device at either end has loss of light.
//
// A link is steady once it has had no fault for the steady time. A failure before that is a flap.
// After kMaxFlaps of those in a row, the link counts as down until it is steady.
class LinkHealth {
 public:
  static constexpr int kMaxFlaps = 5;

  // The steady time is the wait-to-restore time, but at most ten seconds.
  LinkHealth(const Network& network, Duration wait_to_restore);
  // Forgets what was said of retired links and nodes.
  void SetNetwork(const Network& network, Time now);

  // These return the links that may have changed; pass each to Update.
  absl::StatusOr<std::vector<LinkId>> Apply(const LinkStateReport& report,
                                            Network::Unknown unknown);
  std::vector<LinkId> SetAlarms(NodeId node, std::vector<std::string> dark_ports);

  // Returns whether the link went down or came up.
  bool Update(LinkId link, Time now);
  // When a flapping link will next be steady. Pass each such link to Update.
  Time next_steady() const { return steady_timers_.next(); }
  std::optional<LinkId> PopSteady(Time now) { return steady_timers_.PopDue(now); }
  Duration steady_time() const { return steady_time_; }

  bool flapping(LinkId link) const { return down(link) && links_[link].flaps == kMaxFlaps; }
  bool any_down() const;
  bool down(LinkId link) const { return links_[link].down; }
  // When it last went down or came up.
  Time since(LinkId link) const { return links_[link].since; }
  // Sets since() of every link to `now`, which restarts the hold-off and wait-to-restore timers.
  void Restart(Time now);

  // The reported failures that have not been repaired, for the store.
  std::vector<LinkStateReport> Reports() const;
  LinkView View(LinkId link) const;
  const std::vector<std::string>& reporters(NodeId node) const { return nodes_[node]; }

 private:
  using Reporters = std::vector<std::string>;
  struct Health {
    Reporters reporters;
    bool has_fault = false;
    bool down = false;
    int flaps = 0;
    Time since;
    Time steady_at = Time::min();  // If it has no fault until then.
  };

  Reporters& ReportersOf(RiskId risk);

  const Network* network_;
  Duration steady_time_;
  Timers<LinkId> steady_timers_;
  IdVector<LinkId, Health> links_;
  IdVector<NodeId, Reporters> nodes_;
  // As each device last reported them. They are kept because a revised network may link more ports.
  IdVector<NodeId, std::vector<std::string>> dark_ports_;
  IdVector<ArcId, uint8_t> alarmed_;  // At the arc's tail.
  // How many failures each reporter has standing.
  absl::btree_map<std::string, size_t> standing_;
};

}  // namespace lightpath::engine
