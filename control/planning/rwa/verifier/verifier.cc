#include "control/planning/rwa/verifier/verifier.h"

#include <algorithm>
#include <map>
#include <queue>
#include <set>
#include <string>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::planning::rwa {
namespace {

template <class... Arguments>
absl::Status Wrong(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  return absl::FailedPreconditionError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

// A two-way connection is the same from either end.
Connection Normal(Connection connection) {
  if (connection.two_way && connection.destination < connection.source) {
    std::swap(connection.source, connection.destination);
  }
  return connection;
}

class Verifier {
 public:
  Verifier(const Problem& problem, const Solution& solution)
      : problem_(problem),
        network_(*problem.network),
        solution_(solution),
        load_(network_.arc_count()) {}

  absl::StatusOr<Findings> Run() {
    for (const Placed& fixed : problem_.fixed) LP_RETURN_IF_ERROR(Enter(fixed, true));
    const IdVector<ArcId, int> fixed_load = load_;
    for (const Placed& lightpath : solution_.lightpaths)
      LP_RETURN_IF_ERROR(Enter(lightpath, false));
    LP_RETURN_IF_ERROR(MatchConnections());

    int64_t score = findings_.wavelengths;
    if (problem_.goal == Goal::kMostServed) score = static_cast<int64_t>(findings_.unserved.size());
    if (problem_.goal == Goal::kLeastCongestion) score = findings_.congestion;
    if (score != solution_.score)
      return Wrong("it claims {}, but achieves {}", solution_.score, score);
    findings_.certified = Certified(fixed_load);
    if (solution_.certified > findings_.certified) {
      return Wrong("it claims that its certificate proves {}, but it proves {}",
                   solution_.certified, findings_.certified);
    }
    if (solution_.bound > score)
      return Wrong("it claims a bound of {}, yet achieves {}", solution_.bound, score);
    return std::move(findings_);
  }

 private:
  std::string Name(const Connection& connection) const {
    return fmt::format("{} {} {}", Quoted(network_.node(connection.source).name),
                       connection.two_way ? "to and from" : "to",
                       Quoted(network_.node(connection.destination).name));
  }

  bool IsReserved(ArcId arc, int channel) const {
    const Slot slot{static_cast<uint16_t>(channel), 1};
    const auto closes = [&](const Hop& hop) { return hop.arc == arc && hop.slot.Overlaps(slot); };
    return (channel < network_.grid().channels && network_.reserved().HasAny(arc, slot)) ||
           std::ranges::any_of(problem_.closed, closes);
  }

  absl::Status Enter(const Placed& lightpath, bool fixed) {
    const Connection& connection = lightpath.connection;
    const auto wrong = [&](const std::string& what) {
      return Wrong("a {}lightpath from {} {}", fixed ? "fixed " : "", Name(connection), what);
    };
    if (lightpath.route.empty()) return wrong("has no route");
    std::set<NodeId> passed{connection.source};
    NodeId at = connection.source;
    for (const auto& [arc, slot, relay] : lightpath.route) {
      const auto on_link = [&, link = LinkOf(arc)] {
        return "on link " + Quoted(network_.link(link).name);
      };
      if (network_.tail(arc) != at) return wrong("is broken " + on_link());
      at = network_.head(arc);
      if (!passed.insert(at).second)
        return wrong("passes " + Quoted(network_.node(at).name) + " twice");
      if (slot.width != 1) return wrong("is not one channel wide " + on_link());
      if (!fixed && !problem_.converters && slot != lightpath.route.front().slot) {
        return wrong("changes its channel " + on_link());
      }
      if (slot.channel >= problem_.channels || IsReserved(arc, slot.channel)) {
        return wrong(fmt::format("takes channel {} {}, which is reserved or beyond the last",
                                 slot.channel, on_link()));
      }
      for (const ArcId fibre : {arc, Reverse(arc)}) {
        if (fibre != arc && !connection.two_way) continue;
        const auto [user, fresh] =
            users_.try_emplace({fibre, slot.channel}, User{&connection, fixed});
        if (!fresh) {
          return wrong(fmt::format("clashes with one from {} on channel {} {}",
                                   Name(*user->second.connection), slot.channel, on_link()));
        }
        findings_.congestion = std::max(findings_.congestion, ++load_[fibre]);
      }
      findings_.wavelengths = std::max(findings_.wavelengths, slot.end());
    }
    if (at != connection.destination) return wrong("ends at " + Quoted(network_.node(at).name));
    if (fixed) fixed_wavelengths_ = findings_.wavelengths;
    return absl::OkStatus();
  }

  absl::Status MatchConnections() {
    std::map<Connection, std::vector<size_t>> open;
    for (size_t i = problem_.connections.size(); i-- > 0;)
      open[Normal(problem_.connections[i])].push_back(i);
    for (const Placed& lightpath : solution_.lightpaths) {
      std::vector<size_t>& waiting = open[Normal(lightpath.connection)];
      if (waiting.empty())
        return Wrong("it has a lightpath too many from {}", Name(lightpath.connection));
      findings_.serves.push_back(waiting.back());
      waiting.pop_back();
    }
    for (const auto& [connection, waiting] : open) {
      if (!waiting.empty() && problem_.goal != Goal::kMostServed) {
        return Wrong("it lacks a lightpath from {}", Name(connection));
      }
      findings_.unserved.insert(findings_.unserved.end(), waiting.begin(), waiting.end());
    }
    std::ranges::sort(findings_.unserved);
    return absl::OkStatus();
  }

  int64_t Weight(ArcId arc) const {
    return arc.index() < solution_.certificate.size() ? solution_.certificate[arc] : 0;
  }

  // The least weight that each connection can use, in ascending order.
  std::vector<int64_t> Distances() const {
    std::map<std::pair<NodeId, bool>, std::vector<NodeId>> targets;
    for (const Connection& c : problem_.connections)
      targets[{c.source, c.two_way}].push_back(c.destination);
    std::vector<int64_t> distances;
    for (const auto& [origin, destinations] : targets) {
      IdVector<NodeId, int64_t> reached(network_.node_count(), INT64_MAX);
      std::priority_queue<std::pair<int64_t, NodeId>> frontier;  // Distances are negated.
      reached[origin.first] = 0;
      for (frontier.emplace(0, origin.first); !frontier.empty();) {
        const auto [negated, node] = frontier.top();
        frontier.pop();
        if (-negated > reached[node]) continue;
        for (const ArcId arc : network_.ArcsFrom(node)) {
          const int64_t onward =
              -negated + Weight(arc) + (origin.second ? Weight(Reverse(arc)) : 0);
          if (onward >= reached[network_.head(arc)]) continue;
          reached[network_.head(arc)] = onward;
          frontier.emplace(-onward, network_.head(arc));
        }
      }
      for (const NodeId destination : destinations) distances.push_back(reached[destination]);
    }
    std::ranges::sort(distances);
    return distances;
  }

  // The weight that one channel offers to new lightpaths.
  __int128 Offered(int channel) const {
    __int128 offered = 0;
    for (const ArcId arc : load_.ids()) {
      if (Weight(arc) == 0 || IsReserved(arc, channel)) continue;
      const auto user = users_.find({arc, channel});
      if (user == users_.end() || !user->second.fixed) offered += Weight(arc);
    }
    return offered;
  }

  int64_t Certified(const IdVector<ArcId, int>& fixed_load) const {
    const std::vector<int64_t> distances = Distances();
    __int128 offered = 0;
    if (problem_.goal == Goal::kMostServed) {
      for (int channel = 0; channel < problem_.channels; ++channel) offered += Offered(channel);
      // At best, the lightest connections are served.
      return std::ranges::count_if(distances,
                                   [&](int64_t distance) { return (offered -= distance) < 0; });
    }
    __int128 needed = 0;
    for (const int64_t distance : distances) needed += distance;
    if (problem_.goal == Goal::kFewestWavelengths) {
      int channels = 0;
      while (offered < needed && channels <= problem_.channels) offered += Offered(channels++);
      return std::max(channels, fixed_wavelengths_);
    }
    for (const ArcId arc : load_.ids()) {
      offered += Weight(arc);
      needed += static_cast<__int128>(Weight(arc)) * fixed_load[arc];
    }
    return offered == 0 ? 0 : static_cast<int64_t>((needed + offered - 1) / offered);
  }

  struct User {
    const Connection* connection;
    bool fixed;
  };

  const Problem& problem_;
  const Network& network_;
  const Solution& solution_;
  absl::flat_hash_map<std::pair<ArcId, int>, User> users_;
  IdVector<ArcId, int> load_;
  int fixed_wavelengths_ = 0;
  Findings findings_;
};

}  // namespace

absl::StatusOr<Findings> Verify(const Problem& problem, const Solution& solution) {
  return Verifier(problem, solution).Run();
}

}  // namespace lightpath::planning::rwa
