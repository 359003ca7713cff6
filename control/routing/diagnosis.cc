#include "control/routing/diagnosis.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/routing/quality_diagnosis.h"

namespace lightpath::routing {
namespace {

constexpr Relaxation kIdealNetwork = Relaxation::kEmptyReachableAndWhole;

// The fullest links of the route, just enough of them to have no available slot in common. Empty if
// the route has a slot.
std::vector<RiskId> FullestLinks(AvailableSpectrum& available, Route route) {
  if (route.empty()) return {};
  available.SetWidth(route.front().slot.width);
  std::ranges::stable_sort(route, {},
                           [&](const Hop& hop) { return Count(available.Usable(hop.arc)); });
  std::vector<Word> open(available.words(), ~Word{0});
  available.LimitTo(End::kSource, open);
  available.LimitTo(End::kDestination, open);
  std::vector<RiskId> links;
  for (const Hop& hop : route) {
    const int before = Count(open);
    Intersect(open, available.Usable(hop.arc));
    if (Count(open) < before) links.push_back(Network::RiskOf(LinkOf(hop.arc)));
    if (Count(open) == 0) return links;
  }
  return {};
}

Demand AsIfRetunable(Demand demand) {
  demand.retuning = Retuning::kExternal;
  return demand;
}

class Diagnosis {
 public:
  Diagnosis(Router& router, const Demand& demand)
      : router_(router),
        network_(router.ledger().network()),
        demand_(demand),
        ends_(fmt::format("from {} to {}", Quoted(network_.node(demand.source).name),
                          Quoted(network_.node(demand.destination).name))) {}

  absl::Status SearchLimit() const {
    return Refuse(Reason::kSearchLimit,
                  fmt::format("the search for routes {} stopped at its bound, though some may "
                              "exist; constraints that narrow it may help",
                              ends_));
  }

  // Each method below blames one kind of obstacle. `ideal` is the result of a search that ignored
  // it.
  absl::Status Spectrum(const RoutingResult& ideal) {
    const bool tuning_is_to_blame =
        NeedsOneTuning(demand_.retuning) && router_.Find(AsIfRetunable(demand_));
    AvailableSpectrum& available = router_.available();
    available.Open(demand_, RouteRole::kWorking, Relaxation::kNone);
    const bool working_fits = router_.search().Exists(demand_, available);
    const bool has_backup = HasBackup(demand_.sharing.protection);
    const Reason reason =
        working_fits && has_backup ? Reason::kNoBackupSpectrum : Reason::kNoSpectrum;
    if (tuning_is_to_blame) return Tuning(reason, ideal, Relaxation::kNone);
    std::vector<RiskId> full;
    for (const Route* route : {&ideal.working, &ideal.backup}) {
      if (route == &ideal.backup) {
        router_.OpenForBackup(demand_, router_.RisksToGuard(demand_, ideal.working),
                              Relaxation::kNone);
      }
      if (absl::Status lacking = Equipment(reason, *route); !lacking.ok()) return lacking;
      full = FullestLinks(available, *route);
      if (!full.empty()) break;
    }
    const char* what = has_backup
                           ? "no working route with a free channel leaves one for a backup"
                           : "none of the policy's fixed routes has a channel free end to end";
    return Blame(reason, working_fits ? what : "no route has a channel free end to end",
                 "the bottleneck is", full);
  }

  // For routes that exist only on different slots. The bottleneck is sought on those of `ideal`.
  absl::Status Tuning(Reason reason, const RoutingResult& ideal, Relaxation relaxation) {
    Route both = ideal.working;
    both.insert(both.end(), ideal.backup.begin(), ideal.backup.end());
    for (Hop& hop : both)
      hop.slot.width = std::max(both.front().slot.width, both.back().slot.width);
    router_.available().Open(demand_, RouteRole::kWorking, relaxation);
    return Blame(
        reason,
        fmt::format("{}, and no one frequency is {} {}",
                    demand_.retuning == Retuning::kFixed ? "its ends cannot be retuned"
                                                         : "one laser feeds both of its routes",
                    relaxation == Relaxation::kNone ? "free" : "usable",
                    ideal.backup.empty() ? "at both ends of a route"
                                         : "on both a working route and a backup"),
        "the bottleneck is", FullestLinks(router_.available(), both));
  }

  absl::Status Devices(const RoutingResult& ideal,
                       const std::function<bool(NodeId)>& is_unreachable) const {
    std::vector<RiskId> unreachable;
    for (const Route* route : {&ideal.working, &ideal.backup}) {
      for (const Hop& hop : *route) {
        for (const NodeId node : {network_.tail(hop.arc), network_.head(hop.arc)}) {
          const RiskId risk = network_.RiskOf(node);
          if (is_unreachable(node) && std::ranges::count(unreachable, risk) == 0)
            unreachable.push_back(risk);
        }
      }
    }
    return Blame(Reason::kDeviceAway, "the routes need a device that is unreachable",
                 "there is no contact with", unreachable);
  }

  absl::Status Cuts(const RoutingResult& ideal, const Conditions& conditions) const {
    std::vector<RiskId> cut;
    bool drained = false;
    for (const Route* route : {&ideal.working, &ideal.backup}) {
      for (const Hop& hop : *route) {
        const LinkId link = LinkOf(hop.arc);
        const LinkRestriction restriction = conditions.restrictions[link];
        if (restriction.cut || restriction.drained) cut.push_back(Network::RiskOf(link));
        drained |= restriction.drained;
      }
    }
    return Blame(Reason::kLinksDown,
                 drained ? "the routes that would serve are drained by a maintenance window"
                         : "the routes that would serve are cut",
                 "wait for", cut);
  }

  // `failed` is the result in an empty network where nothing is cut or unreachable.
  absl::Status Topology(const RoutingResult& failed) {
    Demand plain{demand_.source, demand_.destination, demand_.sharing, demand_.width};
    plain.centre_mhz = demand_.centre_mhz;
    if (demand_.limited()) {
      Demand any_reach = demand_;
      any_reach.SetFormat({demand_.width});
      if (const RoutingResult beyond = router_.Find(any_reach, kIdealNetwork)) return Reach(beyond);
    }
    const RoutingResult free =
        demand_.constrained() || demand_.limited() ? router_.Find(plain, kIdealNetwork) : failed;
    if (free) {
      return Blame(Reason::kConstraints,
                   HasBackup(plain.sharing.protection)
                       ? "no two diverse routes obey the constraints"
                       : "no route obeys the constraints",
                   "they lead through", failed.conflict, LengthHint());
    }
    if (!free.conflict.empty()) {
      return Blame(Reason::kNoDiverseRoute, "no two routes are diverse", "the bottleneck is",
                   free.conflict);
    }
    if (absl::Status blamed = PolicyOrSlot(plain); !blamed.ok()) return blamed;
    const bool can_leave = std::ranges::any_of(network_.ArcsFrom(demand_.source), [&](ArcId arc) {
      return network_.capacity(LinkOf(arc)) > 0;
    });
    return Blame(Reason::kNoRoute, "no route exists outside reserved spectrum", "it is cut off at",
                 {network_.RiskOf(can_leave ? demand_.destination : demand_.source)});
  }

 private:
  // Blames a connection limit, a turn, a relay or an add/drop group that the route needs and cannot
  // have. OK if there is none.
  absl::Status Equipment(Reason reason, const Route& route) {
    if (route.empty()) return absl::OkStatus();
    AvailableSpectrum& available = router_.available();
    if (const auto found = available.FirstViolation(demand_, route)) {
      return Blame(Reason::kDeviceRefused,
                   "a device would refuse it: " + Printable(found.limit->why, 300), "that is at",
                   {network_.RiskOf(found.node)});
    }
    if (const NodeId node = available.FirstWrongTurn(route); node.valid()) {
      return Blame(reason, "a fibre that it needs is switched another way as a whole", "that is at",
                   {network_.RiskOf(node)});
    }
    available.SetWidth(route.front().slot.width);
    for (const End end : {End::kSource, End::kDestination}) {
      std::vector<Word> starts(available.words(), ~Word{0});
      available.LimitTo(end, starts);
      if (Lowest(starts) >= 0) continue;
      return Blame(reason, "the add/drop group has no frequency left for it", "that is at",
                   {network_.RiskOf(end == End::kSource ? demand_.source : demand_.destination)});
    }
    for (const Hop& hop : route) {
      if (!hop.relay.valid()) continue;
      const NodeId node = network_.tail(hop.arc);
      const auto can_serve = [&](LinkId shelf) {
        return network_.resource(shelf).kind >= network_.resource(hop.relay.shelf()).kind &&
               Lowest(available.Free(ForwardArc(shelf))) >= 0;
      };
      if (std::ranges::any_of(network_.ShelvesAt(node), can_serve)) continue;
      return Blame(reason, "it needs a regenerator or converter", "none is free at",
                   {network_.RiskOf(node)});
    }
    return absl::OkStatus();
  }

  // Blames the policy's fixed routes, or the signal's width and frequency. OK if no path exists at
  // all.
  absl::Status PolicyOrSlot(const Demand& plain) {
    AvailableSpectrum& available = router_.available();
    available.Open(plain, RouteRole::kWorking, kIdealNetwork);
    if (router_.search().Exists(plain, available)) {
      return Blame(Reason::kConstraints, "none of the policy's fixed routes can serve it", "", {});
    }
    const Demand bare{plain.source, plain.destination, plain.sharing};
    available.Open(bare, RouteRole::kWorking, kIdealNetwork);
    Route route = router_.search().Find(bare, available).route;
    if (route.empty()) return absl::OkStatus();
    for (Hop& hop : route) hop.slot.width = plain.width;
    available.Open(plain, RouteRole::kWorking, kIdealNetwork);
    return Blame(Reason::kConstraints,
                 "no route has its width and frequency usable from end to end",
                 "they are reserved or out of range on", FullestLinks(available, route));
  }

  absl::Status Reach(const RoutingResult& beyond) {
    if (const auto shortfall = demand_.heeds_quality()
                                   ? LeastShortfall(router_, demand_, kIdealNetwork, beyond)
                                   : std::nullopt) {
      return Blame(
          Reason::kOutOfReach,
          fmt::format("no mode has the signal quality: {} {}",
                      beyond.backup.empty() ? "the best route" : "the worse route of the best pair",
                      Describe(network_, demand_, *shortfall)),
          WordsBeforeLink(*shortfall), {Network::RiskOf(shortfall->noisiest)});
    }
    int64_t furthest = 0;
    for (size_t i = 0; i < demand_.format_count(); ++i) {
      if (demand_.format(i).reach != kAnyLength)
        furthest = std::max(furthest, demand_.format(i).reach);
    }
    const auto km = [](int64_t metres) { return static_cast<double>(metres) / 1000; };
    std::vector<RiskId> unmeasured;
    for (const Route* route : {&beyond.working, &beyond.backup}) {
      for (const Hop& hop : *route) {
        if (network_.metres(hop.arc) == 0) unmeasured.push_back(Network::RiskOf(LinkOf(hop.arc)));
      }
    }
    return Blame(
        Reason::kOutOfReach,
        fmt::format(
            "no mode reaches: the furthest goes {:g} km between regenerators, and {} {:g} km",
            km(furthest), beyond.backup.empty() ? "a route is" : "the longer route of a pair is",
            km(std::max(Metres(network_, beyond.working), Metres(network_, beyond.backup)))),
        "the length is unknown of", unmeasured);
  }

  // A hint for the message if the limit on length is to blame; otherwise empty.
  std::string LengthHint() {
    if (demand_.max_metres == kAnyLength) return "";
    Demand any_length = demand_;
    any_length.max_metres = kAnyLength;
    if (!router_.Find(any_length, kIdealNetwork)) return "";
    return fmt::format(" (the limit of {:g} km is too tight, or links have no length)",
                       static_cast<double>(demand_.max_metres) / 1000);
  }

  absl::Status Blame(Reason reason, std::string_view what, std::string_view lead,
                     const std::vector<RiskId>& risks, const std::string& hint = "") const {
    const Elements names = network_.NamesOf(risks);
    std::string message = fmt::format("{}: {}{}", ends_, what, hint);
    if (!names.empty()) message += fmt::format("; {} {}", lead, Describe(names));
    return Refuse(reason, message, names);
  }

  Router& router_;
  const Network& network_;
  const Demand& demand_;
  const std::string ends_;
};

}  // namespace

absl::Status Diagnose(Router& router, const Conditions& conditions, const Demand& demand,
                      const RoutingResult& failed,
                      const std::function<bool(NodeId)>& is_unreachable) {
  Diagnosis diagnosis(router, demand);
  bool unsure = failed.gave_up;
  RoutingResult ideal;
  for (const Relaxation relaxation :
       {Relaxation::kEmpty, Relaxation::kEmptyAndReachable, Relaxation::kEmptyReachableAndWhole}) {
    ideal = router.Find(demand, relaxation);
    if (ideal && unsure) break;
    if (ideal && relaxation == Relaxation::kEmpty) return diagnosis.Spectrum(ideal);
    if (ideal && relaxation == Relaxation::kEmptyAndReachable)
      return diagnosis.Devices(ideal, is_unreachable);
    if (ideal) return diagnosis.Cuts(ideal, conditions);
    unsure = ideal.gave_up;
  }
  if (unsure) return diagnosis.SearchLimit();
  if (!NeedsOneTuning(demand.retuning)) return diagnosis.Topology(ideal);
  const Demand retunable = AsIfRetunable(demand);
  ideal = router.Find(retunable, kIdealNetwork);
  return ideal ? diagnosis.Tuning(Reason::kConstraints, ideal, kIdealNetwork)
               : Diagnosis(router, retunable).Topology(ideal);
}

}  // namespace lightpath::routing
