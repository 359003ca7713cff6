#include "control/routing/router.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "control/optics/tuning.h"
#include "control/routing/common_slot_search.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::routing {
namespace {

// A first pair is accepted at once if its backup costs less than this many hops of its working
// route. Another working route would add more than a better backup could save.
constexpr Cost kGoodBackupHops = 2;

// Both routes start and end at the same ports, so the backup may reuse the working route's
// frequency in their add/drop groups.
std::vector<Hop> WithGroupCellsOf(const Route& working, const SharingClass& sharing,
                                  Router::Cells own) {
  std::vector<Hop> cells = CellsOf(working, sharing);
  std::erase_if(cells, [&](const Hop& cell) {
    return LinkOf(cell.arc) != sharing.add_group && LinkOf(cell.arc) != sharing.drop_group;
  });
  cells.insert(cells.end(), own.begin(), own.end());
  return cells;
}

}  // namespace

class Router::PairSearch {
 public:
  PairSearch(Router& router, const Demand& demand, Relaxation relaxation, Cells own,
             size_t& branches_left)
      : router_(router),
        network_(router.ledger().network()),
        demand_(demand),
        relaxation_(relaxation),
        own_(own),
        branches_left_(branches_left) {}

  RoutingResult Run() {
    const PricedRoute first = FindWorking({});
    if (first) {
      Try(first);
      const bool good_enough =
          best_ && best_cost_ - first.cost < kGoodBackupHops * MeanHopCost(first);
      if (!good_enough && !TrySuurballe() && !best_) {
        if (!NeedsOneTuning(demand_.retuning)) best_.conflict = ConflictOf(first.route);
      } else if (!best_) {
        Branch(first);
      }
    }
    if (best_) PutShorterFirst();
    best_.gave_up = !best_ && gave_up_;
    std::erase_if(best_.conflict, [this](RiskId risk) { return IsShelf(risk); });
    return std::move(best_);
  }

 private:
  using Risks = std::vector<RiskId>;

  bool IsShelf(RiskId risk) const {
    return risk.index() < network_.link_count() && network_.IsShelf(LinkId(risk.index()));
  }

  static Risks WithShelvesOf(const Route& route, Risks risks) {
    for (const Hop& hop : route) {
      if (!hop.relay.valid()) continue;
      const RiskId shelf = Network::RiskOf(hop.relay.shelf());
      risks.insert(std::ranges::lower_bound(risks, shelf), shelf);
    }
    return risks;
  }

  void OpenForWorking(const Risks& avoided) {
    router_.available_.Open(demand_, RouteRole::kWorking, relaxation_);
    for (const RiskId risk : avoided) {
      router_.available_.Close(risk);
      if (IsShelf(risk)) router_.available_.Close(LinkId(risk.index()));
    }
    router_.available_.IncludeOwn(own_, false);
  }

  PricedRoute Search() {
    PricedRoute found = router_.search_.Find(demand_, router_.available_);
    gave_up_ |= router_.search_.gave_up();
    return found;
  }

  PricedRoute FindWorking(const Risks& avoided) {
    OpenForWorking(avoided);
    return Search();
  }

  static Cost MeanHopCost(const PricedRoute& found) {
    return std::max(kHopCost,
                    found.cost % kRelayCost / kHopCost / std::ssize(found.route) * kHopCost);
  }

  Cost FullCost(const Route& route) const {
    return static_cast<Cost>(route.size()) * kHopCost + Metres(network_, route);
  }

  // The path as a working route, with a slot assigned. Empty if it cannot be one.
  PricedRoute Along(const Path& path) {
    OpenForWorking({});
    PricedRoute found = router_.search_.Along(demand_, path, router_.available_);
    if (!found) found = router_.search_.RelayedAlong(demand_, path, router_.available_);
    return Obeys(network_, demand_, found.route, RouteRole::kWorking) ? found : PricedRoute();
  }

  PricedRoute BackupFor(const Route& working) {
    PricedRoute found = router_.BackupFor(demand_, working, relaxation_, own_);
    gave_up_ |= router_.search_.gave_up();
    return found;
  }

  void Try(const PricedRoute& working) {
    if (!working || working.cost >= best_cost_) return;
    std::pair attempt(PathOf(working.route), WithShelvesOf(working.route, {}));
    if (std::ranges::find(tried_, attempt) != tried_.end()) return;
    tried_.push_back(std::move(attempt));
    PricedRoute backup = BackupFor(working.route);
    if (!backup || working.cost + backup.cost >= best_cost_) return;
    best_cost_ = working.cost + backup.cost;
    best_ = {working.route, std::move(backup.route)};
  }

  // False if not even two disjoint paths exist.
  bool TrySuurballe() {
    // With no risks to guard against, a backup may take every channel that a working route may. So
    // a failure on this spectrum is a proof for both routes.
    router_.OpenForBackup(demand_, {}, relaxation_, own_);
    const auto pair = router_.disjoint_paths_.Find(demand_, router_.available_,
                                                   router_.search_.HopsTo(demand_.destination));
    if (!pair) return false;
    for (const Path& path : *pair) Try(Along(path));
    return true;
  }

  bool HasBackup(const Risks& risks) {
    router_.OpenForBackup(demand_, risks, relaxation_, own_);
    const bool exists = router_.search_.Exists(demand_, router_.available_);
    gave_up_ |= router_.search_.gave_up();
    return exists;
  }

  // For a working route that has no backup: a minimal set of its risks that rules out every backup.
  Risks ConflictOf(const Route& working) {
    Risks conflict = router_.RisksToGuard(demand_, working);
    if (RelayCount(working) > 0 && HasBackup(conflict))
      return WithShelvesOf(working, std::move(conflict));
    // Dropping blocks before single risks saves searches, since most conflicts are small.
    for (size_t block = (conflict.size() + 1) / 2;; block = (block + 1) / 2) {
      for (size_t at = 0; at < conflict.size();) {
        Risks fewer = conflict;
        const auto first = fewer.begin() + static_cast<ptrdiff_t>(at);
        fewer.erase(first, first + static_cast<ptrdiff_t>(std::min(block, fewer.size() - at)));
        if (HasBackup(fewer)) {
          at += block;
        } else {
          conflict = std::move(fewer);
        }
      }
      if (block == 1) return conflict;
    }
  }

  void Branch(const PricedRoute& first) {
    struct Candidate {
      Risks avoided;
      PricedRoute working;
    };
    std::multimap<Cost, Candidate> open{{first.cost, {{}, first}}};
    std::set<Risks> seen;
    std::vector<Risks> conflicts;
    while (!open.empty()) {
      const Candidate next = std::move(open.extract(open.begin()).mapped());
      const Route& route = next.working.route;
      const Risks risks = WithShelvesOf(route, router_.RisksToGuard(demand_, route));
      auto conflict = std::ranges::find_if(
          conflicts, [&](const Risks& known) { return std::ranges::includes(risks, known); });
      if (conflict == conflicts.end()) {
        Try(next.working);
        if (best_) return;
        conflict = conflicts.insert(conflict, ConflictOf(route));
      }
      for (const RiskId risk : *conflict) {
        Risks avoided = next.avoided;
        avoided.insert(std::ranges::lower_bound(avoided, risk), risk);
        if (!seen.insert(avoided).second) continue;
        if (branches_left_ == 0) {
          gave_up_ = true;
          continue;
        }
        --branches_left_;
        if (PricedRoute working = FindWorking(avoided)) {
          const Cost cost = working.cost;
          open.emplace(cost, Candidate{std::move(avoided), std::move(working)});
        }
      }
    }
    best_.conflict = *std::ranges::min_element(conflicts, {}, &Risks::size);
  }

  // Makes the shorter of the two routes the working one, if the spectrum allows.
  void PutShorterFirst() {
    while (FullCost(best_.backup) < FullCost(best_.working)) {
      PricedRoute working = Along(PathOf(best_.backup));
      PricedRoute backup = working ? BackupFor(working.route) : PricedRoute();
      if (!backup || RelayCount(working.route) + RelayCount(backup.route) >
                         RelayCount(best_.working) + RelayCount(best_.backup))
        return;
      best_ = {std::move(working.route), std::move(backup.route)};
    }
  }

  Router& router_;
  const Network& network_;
  const Demand& demand_;
  const Relaxation relaxation_;
  const Cells own_;
  size_t& branches_left_;

  std::vector<std::pair<Path, Risks>> tried_;
  RoutingResult best_;
  Cost best_cost_ = kUnreachable;
  bool gave_up_ = false;
};

Router::Router(const Ledger& ledger, const Conditions& conditions, const Policy& policy,
               uint64_t seed)
    : ledger_(&ledger),
      policy_(policy),
      available_(ledger, conditions,
                 policy.algorithm == Policy::Algorithm::kPriced
                     ? AvailableSpectrum::Pricing::kByLoad
                     : AvailableSpectrum::Pricing::kFlat),
      search_(ledger, policy.choice, seed),
      disjoint_paths_(ledger.network()),
      table_(ledger.network(), policy.paths, policy.by_length ? Metric::kLength : Metric::kHops) {}

RoutingResult Router::Find(const Demand& demand, Relaxation relaxation, Cells own) {
  const bool slot_is_given = demand.centre_mhz > 0 && demand.wider.empty();
  if (NeedsOneTuning(demand.retuning) && HasBackup(demand.sharing.protection) && !slot_is_given)
    return CommonSlotSearch(*this, demand, relaxation, own).Run();
  if (policy_.algorithm == Policy::Algorithm::kAlternate)
    return FindListed(demand, relaxation, own);
  if (HasBackup(demand.sharing.protection)) {
    const AvailableSpectrum::Freeze freeze(available_);
    size_t branches_left = kMaxBranches;
    return FindPair(demand, relaxation, own, branches_left);
  }
  available_.Open(demand, RouteRole::kWorking, relaxation);
  available_.IncludeOwn(own, false);
  return {.working = search_.Find(demand, available_).route, .gave_up = search_.gave_up()};
}

RoutingResult Router::FindPair(const Demand& demand, Relaxation relaxation, Cells own,
                               size_t& branches_left) {
  return PairSearch(*this, demand, relaxation, own, branches_left).Run();
}

RoutingResult Router::FindListed(const Demand& demand, Relaxation relaxation, Cells own) {
  const Network& network = ledger_->network();
  const graph::BestFirstListing& listing = table_.Between(demand.source, demand.destination);
  bool is_open = false;  // Whether available_ is open for the working route.
  for (const bool relays : {false, true}) {
    if (relays && !network.has_relays()) break;
    for (const Path& path : listing.paths) {
      if (!std::exchange(is_open, true)) {
        available_.Open(demand, RouteRole::kWorking, relaxation);
        available_.IncludeOwn(own, false);
      }
      PricedRoute working = relays ? search_.RelayedAlong(demand, path, available_)
                                   : search_.Along(demand, path, available_);
      if (!working || !Obeys(network, demand, working.route, RouteRole::kWorking)) continue;
      if (!HasBackup(demand.sharing.protection)) return {std::move(working.route)};
      PricedRoute backup = BackupFor(demand, working.route, relaxation, own);
      if (backup) return {std::move(working.route), std::move(backup.route)};
      is_open = false;
    }
  }
  return {.gave_up = listing.gave_up};
}

Route Router::FindBackup(const Demand& demand, const Route& working, Cells own) {
  const std::vector<Hop> cells = WithGroupCellsOf(working, demand.sharing, own);
  if (!NeedsOneTuning(demand.retuning))
    return BackupFor(demand, working, Relaxation::kNone, cells).route;
  // A stored working route may have a different slot at each end. No new route may be like it.
  if (!HasOneTuning(working)) return {};
  Demand on_slot = demand;
  KeepTuning(ledger_->network(), working, on_slot);
  return BackupFor(on_slot, working, Relaxation::kNone, cells).route;
}

bool Router::AllowsWorking(const Demand& demand, const Route& working, Cells own) {
  available_.Open(demand, RouteRole::kWorking, Relaxation::kNone);
  available_.IncludeOwn(own, false);
  return available_.Allows(demand, working);
}

bool Router::AllowsBackup(const Demand& demand, const RoutePair& routes, Cells own) {
  if (routes.backup.empty()) return true;
  available_.Open(demand, RouteRole::kBackup, Relaxation::kNone);
  available_.IncludeOwn(WithGroupCellsOf(routes.working, demand.sharing, own), false);
  const auto is_shared_backup = [](const Claim& claim) {
    return claim.kind == ReservationKind::kShared;
  };
  return available_.Allows(demand, routes.backup) &&
         std::ranges::none_of(
             Conflicts(*ledger_, LightpathId(), demand.sharing, routes, RouteRole::kBackup),
             is_shared_backup);
}

PricedRoute Router::BackupFor(const Demand& demand, const Route& working, Relaxation relaxation,
                              Cells own) {
  OpenForBackupOf(demand, working, relaxation, own);
  return search_.FindPreferring(working, demand, available_);
}

void Router::OpenForBackupOf(const Demand& demand, const Route& working, Relaxation relaxation,
                             Cells own) {
  CloseForBackup(demand, RisksToGuard(demand, working), relaxation);
  for (const Hop& hop : working) {
    if (hop.relay.valid()) available_.Exclude(CellOf(hop.relay), true);
  }
  available_.IncludeOwn(own, false);
}

std::vector<RiskId> Router::RisksToGuard(const Demand& demand, const Route& working) const {
  const bool nodes_matter = demand.sharing.node_diverse || ledger_->any_node_diverse();
  return RisksOf(ledger_->network(), working,
                 nodes_matter ? TransitNodes::kInclude : TransitNodes::kLeaveOut);
}

void Router::OpenForBackup(const Demand& demand, std::span<const RiskId> risks,
                           Relaxation relaxation, Cells own) {
  CloseForBackup(demand, risks, relaxation);
  available_.IncludeOwn(own, false);
}

void Router::CloseForBackup(const Demand& demand, std::span<const RiskId> risks,
                            Relaxation relaxation) {
  available_.Open(demand, RouteRole::kBackup, relaxation);
  const bool shares =
      demand.sharing.protection == Protection::kShared && relaxation == Relaxation::kNone;
  ++visit_;
  for (const RiskId risk : risks) {
    if (demand.sharing.node_diverse || !ledger_->network().NodeOf(risk).valid())
      available_.Close(risk);
    if (!shares) continue;
    needed_.clear();
    ledger_->ForEachBackupNeededAfter(risk, demand.sharing, [&](LightpathId id) {
      if (id.index() >= visited_.size()) visited_.resize(2 * id.index() + 1);
      if (std::exchange(visited_[id], visit_) == visit_) return;
      needed_.push_back(id);
    });
    // Exclude may pause, so it is called outside the ledger's loop.
    for (const LightpathId id : needed_)
      available_.Exclude((*ledger_)[id][RouteRole::kBackup], (*ledger_)[id].sharing);
  }
}

}  // namespace lightpath::routing
