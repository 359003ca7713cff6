#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "control/network/channel_map.h"
#include "control/planning/common/fibres.h"
#include "control/planning/rwa/problem/problem.h"

namespace lightpath::planning::rwa {

// A route for each of a problem's connections; empty for one that is not served.
using Plan = std::vector<Route>;

// The connections that have the same ends and direction.
struct Commodity : Connection {
  std::vector<size_t> members;

  size_t count() const { return members.size(); }
};

// A problem, arranged for the solvers.
class Instance {
 public:
  explicit Instance(Problem problem);

  const Problem& problem() const { return problem_; }
  const Network& network() const { return *problem_.network; }
  Goal goal() const { return problem_.goal; }
  size_t size() const { return problem_.connections.size(); }
  bool two_way(size_t connection) const { return problem_.connections[connection].two_way; }

  // Sorted by source and direction.
  const std::vector<Commodity>& commodities() const { return commodities_; }
  // The runs of commodities that one search for shortest paths serves.
  const std::vector<std::span<const Commodity>>& by_source() const { return by_source_; }
  size_t IndexOf(const Commodity& commodity) const { return &commodity - commodities_.data(); }

  // Reserved, or held by a fixed lightpath.
  const ChannelMap& blocked() const { return blocked_; }
  bool any_blocked() const { return any_blocked_; }
  int BlockedBelow(ArcId arc, int channels) const;
  int fixed_load(ArcId arc) const { return fixed_load_[arc]; }
  int fixed_wavelengths() const { return fixed_wavelengths_; }

  int Wavelengths(const Plan& plan) const;
  // The plan's score (see Solution). Nothing if the goal needs all to be served, and they are not.
  std::optional<int64_t> Score(const Plan& plan) const;

  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

 private:
  Problem problem_;
  std::vector<Commodity> commodities_;
  std::vector<std::span<const Commodity>> by_source_;
  ChannelMap blocked_;
  bool any_blocked_ = false;
  IdVector<ArcId, int> fixed_load_;
  int fixed_wavelengths_ = 0;
};

}  // namespace lightpath::planning::rwa
