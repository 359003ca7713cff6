#include "control/routing/diagnosis.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "control/network/text.h"
#include "control/routing/refusal.h"

namespace lightpath {
namespace {

// The route's fullest links, as few as have no channel on offer in common. None if it has one.
std::vector<RiskId> FullestLinks(Offer& offer, Route route) {
  std::ranges::stable_sort(route, {}, [&](const Hop& hop) { return Count(offer.Usable(hop.arc)); });
  std::vector<Word> open(offer.words(), ~Word{0});
  std::vector<RiskId> links;
  for (const Hop& hop : route) {
    const int before = Count(open);
    const std::span<const Word> usable = offer.Usable(hop.arc);
    for (size_t i = 0; i < open.size(); ++i) open[i] &= usable[i];
    if (Count(open) < before) links.push_back(Network::RiskOf(LinkOf(hop.arc)));
    if (Count(open) == 0) return links;
  }
  return {};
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

  // `ideal` is what an empty network would give.
  absl::Status Spectrum(const Routing& ideal) {
    Offer& offer = router_.offer();
    offer.Open(demand_, Role::kWorking, Assume::kNothing);
    const bool working_fits = router_.search().Exists(demand_, offer);
    std::vector<RiskId> full = FullestLinks(offer, ideal.working);
    if (full.empty()) {
      router_.OfferBackup(demand_, router_.RisksToGuard(demand_, ideal.working), Assume::kNothing);
      full = FullestLinks(offer, ideal.backup);
    }
    return Blame(working_fits ? Reason::kNoBackupSpectrum : Reason::kNoSpectrum,
                 working_fits ? "no working route with a free channel leaves one for a backup"
                              : "no route has a channel free end to end",
                 "the bottleneck is", full);
  }

  absl::Status Devices(const Routing& ideal, const std::function<bool(NodeId)>& is_away) const {
    std::vector<RiskId> away;
    for (const Route* route : {&ideal.working, &ideal.backup}) {
      for (const Hop& hop : *route) {
        for (const NodeId node : {network_.tail(hop.arc), network_.head(hop.arc)}) {
          const RiskId risk = network_.RiskOf(node);
          if (is_away(node) && std::ranges::count(away, risk) == 0) away.push_back(risk);
        }
      }
    }
    return Blame(Reason::kDeviceAway, "the routes need a device that is away",
                 "there is no contact with", away);
  }

  absl::Status Cuts(const Routing& ideal, const Conditions& conditions) const {
    std::vector<RiskId> cut;
    bool drained = false;
    for (const Route* route : {&ideal.working, &ideal.backup}) {
      for (const Hop& hop : *route) {
        const LinkId link = LinkOf(hop.arc);
        const Closure closure = conditions.closures[link];
        if (closure.cut || closure.drained) cut.push_back(Network::RiskOf(link));
        drained |= closure.drained;
      }
    }
    return Blame(Reason::kLinksDown,
                 drained ? "the routes that would serve are drained by a maintenance window"
                         : "the routes that would serve are cut",
                 "wait for", cut);
  }

  // `failed` is the search in a flawless network.
  absl::Status Topology(const Routing& failed) {
    constexpr Assume kFlawless = Assume::kEmptyReachableAndWhole;
    Demand plain{demand_.source, demand_.destination, demand_.service, demand_.width};
    const Routing free = demand_.constrained() ? router_.Find(plain, kFlawless) : failed;
    if (free) {
      return Blame(Reason::kConstraints,
                   HasBackup(plain.service.protection)
                       ? "no two diverse routes obey the constraints"
                       : "no route obeys the constraints",
                   "they lead through", failed.conflict, Shortest());
    }
    if (!free.conflict.empty()) {
      return Blame(Reason::kNoDiverseRoute, "no two routes are diverse", "the bottleneck is",
                   free.conflict);
    }
    return Blame(
        Reason::kNoRoute, "no route exists outside reserved spectrum", "it is cut off at",
        {network_.RiskOf(network_.ArcsFrom(demand_.source).empty() ? demand_.source
                                                                   : demand_.destination)});
  }

 private:
  // If the limit on length is to blame, says so.
  std::string Shortest() {
    if (demand_.max_metres == kAnyLength) return "";
    Demand any_length = demand_;
    any_length.max_metres = kAnyLength;
    if (!router_.Find(any_length, Assume::kEmptyReachableAndWhole)) return "";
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
                      const Routing& failed, const std::function<bool(NodeId)>& is_away) {
  Diagnosis diagnosis(router, demand);
  bool unsure = failed.gave_up;
  Routing ideal;
  for (const Assume assume :
       {Assume::kEmpty, Assume::kEmptyAndReachable, Assume::kEmptyReachableAndWhole}) {
    ideal = router.Find(demand, assume);
    if (ideal && unsure) break;
    if (ideal && assume == Assume::kEmpty) return diagnosis.Spectrum(ideal);
    if (ideal && assume == Assume::kEmptyAndReachable) return diagnosis.Devices(ideal, is_away);
    if (ideal) return diagnosis.Cuts(ideal, conditions);
    unsure = ideal.gave_up;
  }
  return unsure ? diagnosis.SearchLimit() : diagnosis.Topology(ideal);
}

}  // namespace lightpath
