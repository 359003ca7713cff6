#include "control/routing/router.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace lightpath {
namespace {

// How many working routes the exhaustive search may look for.
constexpr size_t kMaxBranches = 256;

int64_t Relays(const Route& route) {
  return std::ranges::count_if(route, [](const Hop& hop) { return hop.relay.valid(); });
}

}  // namespace

class Router::PairSearch {
 public:
  PairSearch(Router& router, const Demand& demand, Assume assume, Cells own)
      : router_(router),
        network_(router.ledger().network()),
        demand_(demand),
        assume_(assume),
        own_(own) {}

  Routing Run() {
    const PricedRoute first = FindWorking({});
    if (first) {
      Try(first);
      // Any other working route costs more than a backup that is wholly shared could save.
      const bool good_enough = best_ && best_cost_ - first.cost < 2 * MeanHopCost(first);
      if (!good_enough && !TrySuurballe() && !best_) {
        best_.conflict = ConflictOf(first.route);
      } else if (!best_) {
        Branch(first);
      }
    }
    if (best_) PutShorterFirst();
    best_.gave_up = !best_ && gave_up_;
    return std::move(best_);
  }

 private:
  using Risks = std::vector<RiskId>;

  void OfferWorking(const Risks& avoided) {
    router_.offer_.Open(demand_, RouteRole::kWorking, assume_);
    for (const RiskId risk : avoided) router_.offer_.Close(risk);
    router_.offer_.Grant(own_, false);
  }

  PricedRoute Search() {
    PricedRoute found = router_.search_.Find(demand_, router_.offer_);
    gave_up_ |= router_.search_.gave_up();
    return found;
  }

  PricedRoute FindWorking(const Risks& avoided) {
    OfferWorking(avoided);
    return Search();
  }

  static Cost MeanHopCost(const PricedRoute& found) {
    return std::max(kHopCost,
                    found.cost % kRelayCost / kHopCost / std::ssize(found.route) * kHopCost);
  }

  Cost FullCost(const Route& route) const {
    return static_cast<Cost>(route.size()) * kHopCost + Metres(network_, route);
  }

  // The path as a working route.
  PricedRoute Along(const Path& path) {
    OfferWorking({});
    PricedRoute found = router_.search_.Along(demand_, path, router_.offer_);
    if (!found) found = router_.search_.RelayedAlong(demand_, path, router_.offer_);
    return Obeys(network_, demand_, found.route, RouteRole::kWorking) ? found : PricedRoute();
  }

  PricedRoute BackupFor(const Route& working) {
    PricedRoute found = router_.BackupFor(demand_, working, assume_, own_);
    gave_up_ |= router_.search_.gave_up();
    return found;
  }

  void Try(const PricedRoute& working) {
    if (!working || working.cost >= best_cost_) return;
    Path path = PathOf(working.route);
    if (std::ranges::find(tried_, path) != tried_.end()) return;
    tried_.push_back(std::move(path));
    PricedRoute backup = BackupFor(working.route);
    if (!backup || working.cost + backup.cost >= best_cost_) return;
    best_cost_ = working.cost + backup.cost;
    best_ = {working.route, std::move(backup.route)};
  }

  // False if not even two disjoint paths exist.
  bool TrySuurballe() {
    // With no risks to guard against, a backup is offered all that a working route is, and more.
    router_.OfferBackup(demand_, {}, assume_, own_);
    const auto pair = DisjointPaths(network_, demand_, router_.offer_);
    if (!pair) return false;
    for (const Path& path : *pair) Try(Along(path));
    return true;
  }

  bool HasBackup(const Risks& risks) {
    router_.OfferBackup(demand_, risks, assume_, own_);
    const bool exists = router_.search_.Exists(demand_, router_.offer_);
    gave_up_ |= router_.search_.gave_up();
    return exists;
  }

  // Risks of a route without a backup that together rule one out, and none of which can be spared.
  Risks ConflictOf(const Route& working) {
    Risks conflict = router_.RisksToGuard(demand_, working);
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
      const Risks risks = router_.RisksToGuard(demand_, next.working.route);
      auto conflict = std::ranges::find_if(
          conflicts, [&](const Risks& known) { return std::ranges::includes(risks, known); });
      if (conflict == conflicts.end()) {
        Try(next.working);
        if (best_) return;
        conflict = conflicts.insert(conflict, ConflictOf(next.working.route));
      }
      for (const RiskId risk : *conflict) {
        Risks avoided = next.avoided;
        avoided.insert(std::ranges::lower_bound(avoided, risk), risk);
        if (!seen.insert(avoided).second) continue;
        if (seen.size() > kMaxBranches) {
          gave_up_ = true;
        } else if (PricedRoute working = FindWorking(avoided)) {
          const Cost cost = working.cost;
          open.emplace(cost, Candidate{std::move(avoided), std::move(working)});
        }
      }
    }
    best_.conflict = *std::ranges::min_element(conflicts, {}, &Risks::size);
  }

  // Of two routes, the shorter one works, if the spectrum allows.
  void PutShorterFirst() {
    while (FullCost(best_.backup) < FullCost(best_.working)) {
      PricedRoute working = Along(PathOf(best_.backup));
      PricedRoute backup = working ? BackupFor(working.route) : PricedRoute();
      if (!backup || Relays(working.route) + Relays(backup.route) >
                         Relays(best_.working) + Relays(best_.backup))
        return;
      best_ = {std::move(working.route), std::move(backup.route)};
    }
  }

  Router& router_;
  const Network& network_;
  const Demand& demand_;
  const Assume assume_;
  const Cells own_;

  std::vector<Path> tried_;
  Routing best_;
  Cost best_cost_ = kUnreachable;
  bool gave_up_ = false;
};

Router::Router(const Ledger& ledger, const Conditions& conditions, const Policy& policy,
               uint64_t seed)
    : ledger_(&ledger),
      policy_(policy),
      offer_(ledger, conditions,
             policy.routing == Policy::Routing::kPriced ? Offer::Pricing::kByLoad
                                                        : Offer::Pricing::kFlat),
      search_(ledger, policy.choice, seed),
      table_(ledger.network(), policy.paths, policy.by_length ? Metric::kLength : Metric::kHops) {}

Routing Router::Find(const Demand& demand, Assume assume, Cells own) {
  if (policy_.routing == Policy::Routing::kAlternate) return FindListed(demand, assume, own);
  if (HasBackup(demand.service.protection)) {
    offer_.StandStill(true);
    Routing pair = PairSearch(*this, demand, assume, own).Run();
    offer_.StandStill(false);
    return pair;
  }
  offer_.Open(demand, RouteRole::kWorking, assume);
  offer_.Grant(own, false);
  return {.working = search_.Find(demand, offer_).route, .gave_up = search_.gave_up()};
}

Routing Router::FindListed(const Demand& demand, Assume assume, Cells own) {
  const Network& network = ledger_->network();
  bool is_open = false;
  for (const bool relays : {false, true}) {
    if (relays && !network.has_relays()) break;
    for (const Path& path : table_.Between(demand.source, demand.destination)) {
      if (!std::exchange(is_open, true)) {
        offer_.Open(demand, RouteRole::kWorking, assume);
        offer_.Grant(own, false);
      }
      PricedRoute working =
          relays ? search_.RelayedAlong(demand, path, offer_) : search_.Along(demand, path, offer_);
      if (!working || !Obeys(network, demand, working.route, RouteRole::kWorking)) continue;
      if (!HasBackup(demand.service.protection)) return {std::move(working.route)};
      PricedRoute backup = BackupFor(demand, working.route, assume, own);
      if (backup) return {std::move(working.route), std::move(backup.route)};
      is_open = false;
    }
  }
  return {};
}

Route Router::FindBackup(const Demand& demand, const Route& working, Cells own) {
  // Both routes start and end at the same ports, so they may have one frequency in a group.
  std::vector<Hop> cells = CellsOf(working, demand.service);
  std::erase_if(cells, [&](const Hop& cell) {
    return LinkOf(cell.arc) != demand.service.add_group &&
           LinkOf(cell.arc) != demand.service.drop_group;
  });
  cells.insert(cells.end(), own.begin(), own.end());
  return BackupFor(demand, working, Assume::kNothing, cells).route;
}

PricedRoute Router::BackupFor(const Demand& demand, const Route& working, Assume assume,
                              Cells own) {
  CloseForBackup(demand, RisksToGuard(demand, working), assume);
  for (const Hop& hop : working) {
    if (hop.relay.valid()) offer_.Withhold(CellOf(hop.relay), true);
  }
  offer_.Grant(own, false);
  return search_.Find(demand, offer_);
}

std::vector<RiskId> Router::RisksToGuard(const Demand& demand, const Route& working) const {
  const bool nodes_matter = demand.service.node_diverse || ledger_->any_node_diverse();
  return RisksOf(ledger_->network(), working,
                 nodes_matter ? TransitNodes::kInclude : TransitNodes::kLeaveOut);
}

void Router::OfferBackup(const Demand& demand, std::span<const RiskId> risks, Assume assume,
                         Cells own) {
  CloseForBackup(demand, risks, assume);
  offer_.Grant(own, false);
}

void Router::CloseForBackup(const Demand& demand, std::span<const RiskId> risks, Assume assume) {
  offer_.Open(demand, RouteRole::kBackup, assume);
  const bool shares =
      demand.service.protection == Protection::kShared && assume == Assume::kNothing;
  ++visit_;
  for (const RiskId risk : risks) {
    if (demand.service.node_diverse || !ledger_->network().NodeOf(risk).valid()) offer_.Close(risk);
    if (!shares) continue;
    ledger_->ForEachBackupNeededAfter(risk, demand.service,
                                      [&](LightpathId id, const Holding& other) {
                                        if (id.index() >= visited_.size())
                                          visited_.resize(2 * id.index() + 1);
                                        if (std::exchange(visited_[id], visit_) == visit_) return;
                                        offer_.Withhold(other[RouteRole::kBackup], other.service);
                                      });
  }
}

}  // namespace lightpath
