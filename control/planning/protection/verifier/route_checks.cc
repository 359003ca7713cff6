#include "control/planning/protection/verifier/route_checks.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "control/base/text.h"

namespace lightpath::planning::protection::verifier {
namespace {

// The width of a signal that states none, on a flexible grid without modes.
constexpr uint64_t kDefaultWidthMhz = 50'000;
constexpr double kMetresPerKm = 1000;
// Lengths are whole metres, and limits are rounded to the nearest.
constexpr double kHalfMetre = 0.5;
constexpr double kRoundingDb = 1e-9;

// The checks of one route. Each returns what is wrong, or "", and relies on those before it.
class RouteCheck {
 public:
  RouteCheck(const ProtectedPlan& plan, const LightpathRequest& request, const Route& route,
             const std::string& mode, bool is_old)
      : network_(*plan.network),
        converters_(plan.converters),
        request_(request),
        route_(route),
        mode_(mode),
        is_old_(is_old) {}

  std::string Run() const {
    for (const auto check : {&RouteCheck::Connectivity, &RouteCheck::Spectrum,
                             &RouteCheck::Continuity, &RouteCheck::Frequency, &RouteCheck::Reach,
                             &RouteCheck::Waypoints, &RouteCheck::Length}) {
      if (std::string fault = (this->*check)(); !fault.empty()) return fault;
    }
    return "";
  }

 private:
  std::string LinkName(const Hop& hop) const { return Quoted(network_.link(LinkOf(hop.arc)).name); }
  const Node& Tail(const Hop& hop) const { return network_.node(network_.tail(hop.arc)); }
  const Node& Head(const Hop& hop) const { return network_.node(network_.head(hop.arc)); }
  uint64_t WidthMhz() const { return route_.front().slot.width * network_.grid().step_mhz; }

  bool Regenerates(const Hop& hop) const {
    return hop.relay.valid() &&
           network_.resource(hop.relay.shelf()).kind == NodeResource::Kind::kRegenerators;
  }

  // A link of unknown length counts as endless.
  double MetresOf(const Hop& hop) const {
    const int64_t metres = network_.metres(hop.arc);
    return metres > 0 ? static_cast<double>(metres) : std::numeric_limits<double>::infinity();
  }

  std::string Connectivity() const {
    std::string at = request_.source;
    std::set<std::string> passed{at};
    for (const Hop& hop : route_) {
      if (hop.arc.index() >= network_.arc_count() || network_.retired(LinkOf(hop.arc)))
        return "uses a link that the network lacks";
      if (Tail(hop).name != at) return "is broken at link " + LinkName(hop);
      at = Head(hop).name;
      if (!passed.insert(at).second) return fmt::format("passes {} twice", Quoted(at));
    }
    return at == request_.destination ? "" : "does not reach the destination";
  }

  std::string Spectrum() const {
    const Grid& grid = network_.grid();
    const int width = route_.front().slot.width;
    if (grid.flexible ? width == 0 || WidthMhz() % kWidthStepMhz != 0 : width != 1)
      return "has a width that the grid does not allow";
    for (const Hop& hop : route_) {
      if (hop.slot.width != width) return "changes its width on link " + LinkName(hop);
      if (hop.slot.end() > grid.channels) return "is off the grid on link " + LinkName(hop);
      if (network_.reserved().HasAny(hop, !request_.unidirectional))
        return "takes reserved spectrum on link " + LinkName(hop);
    }
    return "";
  }

  std::string Continuity() const {
    if (route_.front().relay.valid()) return "starts with a regenerator or converter";
    for (size_t i = 1; i < route_.size(); ++i) {
      const Hop& hop = route_[i];
      const Node& node = Tail(hop);
      const uint64_t shift_mhz =
          std::abs(hop.slot.channel - route_[i - 1].slot.channel) * network_.grid().step_mhz;
      if (!hop.relay.valid()) {
        if (shift_mhz == 0 || converters_) continue;
        return fmt::format("changes its channel at {} without a converter", Quoted(node.name));
      }
      const LinkId shelf = hop.relay.shelf();
      if (std::ranges::count(network_.ShelvesAt(network_.tail(hop.arc)), shelf) == 0 ||
          hop.relay.unit() >= network_.resource(shelf).count) {
        return fmt::format("needs a regenerator or converter that {} does not have",
                           Quoted(node.name));
      }
      const Pool& pool = Regenerates(hop) ? node.regenerators : node.converters;
      if (pool.range_mhz > 0 && shift_mhz > pool.range_mhz)
        return fmt::format("shifts its frequency further than {} can", Quoted(node.name));
    }
    return "";
  }

  std::string Frequency() const {
    const Grid& grid = network_.grid();
    const auto is_off = [&](const Hop& hop) {
      return grid.start_mhz + hop.slot.channel * grid.step_mhz + WidthMhz() / 2 !=
             request_.signal.centre_mhz;
    };
    const bool fixed = request_.signal.centre_mhz > 0;
    return fixed && (is_off(route_.front()) || is_off(route_.back()))
               ? "is not on its fixed frequency"
               : "";
  }

  // The least margin of any transparent segment, in any direction that the signal takes.
  double MarginDb(const Mode& mode) const {
    std::vector<Path> segments;
    for (const Hop& hop : route_) {
      if (segments.empty() || Regenerates(hop)) segments.emplace_back();
      segments.back().push_back(hop.arc);
    }
    double least = std::numeric_limits<double>::infinity();
    for (Path& segment : segments) {
      for (int way = request_.unidirectional ? 1 : 2; way > 0; --way) {
        least = std::min(least, network_.quality()->Judge(network_.IdOf(mode), segment).margin_db);
        segment = Reversed(std::move(segment));
      }
    }
    return least;
  }

  // Its mode must carry the rate, fit the width, cover the longest transparent segment, and leave
  // the margin.
  std::string Reach() const {
    const Signal& signal = request_.signal;
    if (signal.width_mhz > WidthMhz()) return "is narrower than its signal";
    if (!mode_.empty() && std::ranges::count(network_.modes(), mode_, &Mode::name) == 0)
      return fmt::format("is in mode {}, which the network lacks", Quoted(mode_));
    if (network_.modes().empty()) {
      if (signal.rate_gbps > 0) return "has no mode that carries its rate";
      const bool by_default = signal.width_mhz == 0 && network_.grid().flexible;
      return by_default && WidthMhz() < kDefaultWidthMhz ? "is narrower than its signal" : "";
    }
    return ReachOfModes();
  }

  double LongestSegment() const {
    double longest = 0;
    double segment = 0;
    for (const Hop& hop : route_) {
      segment = (Regenerates(hop) ? 0 : segment) + MetresOf(hop);
      longest = std::max(longest, segment);
    }
    return longest;
  }

  bool Fits(const Mode& mode) const {
    const Signal& signal = request_.signal;
    return (mode_.empty() || mode.name == mode_) &&
           (signal.modes.empty() || std::ranges::count(signal.modes, mode.name) > 0) &&
           mode.rate_gbps >= signal.rate_gbps &&
           mode.width_mhz <= (signal.width_mhz > 0 ? signal.width_mhz : WidthMhz()) &&
           (signal.margin_db == 0 || mode.transceiver);
  }

  std::string ReachOfModes() const {
    const double longest = LongestSegment();
    bool fits = false;
    std::optional<double> least_lack_db;
    for (const Mode& mode : network_.modes()) {
      if (!Fits(mode)) continue;
      fits = true;
      if (mode.reach_km > 0 && longest > mode.reach_km * kMetresPerKm + kHalfMetre) continue;
      if (!mode.transceiver || is_old_) return "";
      const double lack_db = request_.signal.margin_db - MarginDb(mode);
      if (lack_db <= kRoundingDb) return "";
      least_lack_db = std::min(lack_db, least_lack_db.value_or(lack_db));
    }
    if (least_lack_db) {
      return std::isfinite(*least_lack_db)
                 ? fmt::format("lacks {:.2f} dB of signal quality", *least_lack_db)
                 : "has impairments that its mode does not tolerate";
    }
    if (!fits && !mode_.empty())
      return fmt::format(
          "is in mode {}, which is too slow or too wide for it, or not among its modes",
          Quoted(mode_));
    return fits ? "is beyond the reach of its mode" : "is narrower than any mode for its signal";
  }

  std::string Waypoints() const {
    const Constraints& constraints = request_.constraints;
    for (const Failure& failure : FailuresCutting(network_, route_)) {
      const auto& avoided = failure.kind == Failure::Kind::kLink   ? constraints.avoid.links
                            : failure.kind == Failure::Kind::kNode ? constraints.avoid.nodes
                                                                   : constraints.avoid.risk_groups;
      if (std::ranges::count(avoided, failure.name) > 0)
        return "does not avoid " + failure.ToString();
    }
    auto via = constraints.via_nodes.begin();
    for (const Hop& hop : route_) {
      if (via != constraints.via_nodes.end() && Head(hop).name == *via) ++via;
    }
    return via == constraints.via_nodes.end()
               ? ""
               : fmt::format("does not pass {} in its turn", Quoted(*via));
  }

  std::string Length() const {
    const Constraints& constraints = request_.constraints;
    // Beyond this, a limit is none, and links of unknown length are allowed.
    constexpr double kNoLimitMetres = 1e15;
    double metres = 0;
    for (const Hop& hop : route_) metres += MetresOf(hop);
    const auto exceeds = [&](double limit) {
      return limit < kNoLimitMetres && metres > limit + kHalfMetre;
    };
    if (constraints.max_length_km > 0 && exceeds(constraints.max_length_km * kMetresPerKm))
      return "is longer than max_length_km";
    if (!constraints.max_latency) return "";
    const std::chrono::duration<double, std::nano> latency = *constraints.max_latency;
    return exceeds(latency.count() / kLatencyNsPerMetre) ? "is slower than max_latency" : "";
  }

  const Network& network_;
  const bool converters_;
  const LightpathRequest& request_;
  const Route& route_;
  const std::string& mode_;
  const bool is_old_;
};

std::string BackupFault(const ProtectedPlan& plan, const PlannedLightpath& lightpath) {
  const LightpathRequest& request = lightpath.request;
  const Route& working = lightpath.working;
  const Route& backup = lightpath.backup;
  if (working.empty()) return "protects no working route";
  if (!IsProtectedClass(request.protection)) return "is not of its class";
  if (std::string fault =
          RouteCheck(plan, request, backup, lightpath.backup_mode, lightpath.backup_is_old).Run();
      !fault.empty())
    return fault;
  const std::set<Failure> cut_working = FailuresCutting(*plan.network, working);
  for (const Failure& failure : FailuresCutting(*plan.network, backup)) {
    if (failure.kind == Failure::Kind::kNode && !request.constraints.node_diverse) continue;
    if (cut_working.contains(failure))
      return "shares a risk with its working route: " + failure.ToString();
  }
  for (const Hop& hop : backup) {
    if (hop.relay.valid() && std::ranges::count(working, hop.relay, &Hop::relay) > 0)
      return "shares a regenerator or converter with its working route";
  }
  return "";
}

}  // namespace

std::string Failure::ToString() const {
  const char* noun = kind == Kind::kLink ? "link" : kind == Kind::kNode ? "node" : "risk group";
  return fmt::format("{} {}", noun, Quoted(name));
}

std::set<Failure> FailuresCutting(const Network& network, const Route& route) {
  std::set<Failure> failures;
  for (size_t i = 0; i < route.size(); ++i) {
    const Link& link = network.link(LinkOf(route[i].arc));
    failures.insert({Failure::Kind::kLink, link.name});
    for (const std::string& group : link.risk_groups)
      failures.insert({Failure::Kind::kRiskGroup, group});
    if (i > 0)
      failures.insert({Failure::Kind::kNode, network.node(network.tail(route[i].arc)).name});
  }
  return failures;
}

bool IsProtectedClass(Protection protection) {
  return protection == Protection::kShared || protection == Protection::kDedicated ||
         protection == Protection::kOnePlusOne;
}

std::string FaultOf(const ProtectedPlan& plan, const PlannedLightpath& lightpath) {
  if (!lightpath.working.empty()) {
    const std::string fault = RouteCheck(plan, lightpath.request, lightpath.working,
                                         lightpath.working_mode, lightpath.working_is_old)
                                  .Run();
    if (!fault.empty()) return "its working route " + fault;
  }
  const std::string fault = lightpath.backup.empty() ? "" : BackupFault(plan, lightpath);
  if (!fault.empty()) return "its backup " + fault;
  return lightpath.exempt_from_tuning ? "" : TuningFault(plan, lightpath);
}

}  // namespace lightpath::planning::protection::verifier
