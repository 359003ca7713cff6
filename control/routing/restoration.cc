#include "control/routing/restoration.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <random>
#include <utility>

namespace lightpath::routing {
namespace {

constexpr size_t kSearchesPerLightpath = 8;
constexpr size_t kBaseSearches = 400;
constexpr int kMaxOrders = 24;
constexpr int kMaxChain = 8;
// Of a detour that pre-empts extra traffic, or suspends the backups of others.
constexpr Cost kDisplacementCost = 128 * kRelayCost;

class Planner {
 public:
  Planner(Router& router, std::span<const Stranded> stranded)
      : router_(router),
        stranded_(stranded),
        own_workings_(stranded.size()),
        own_backups_(stranded.size()),
        shared_backups_(stranded.size()),
        placed_(stranded.size()),
        pinned_(stranded.size()),
        budget_(kBaseSearches + kSearchesPerLightpath * stranded.size()) {}

  std::vector<Route> Run() {
    std::vector<size_t> order = Restorable();
    std::vector<PricedRoute> best = placed_;
    Score best_score;
    std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the engine is deterministic.
    for (int round = 0; round < kMaxOrders; ++round) {
      std::ranges::stable_sort(order, std::greater<>(),
                               [&](size_t i) { return stranded_[i].priority; });
      const size_t count = PlaceAll(order);
      if (const Score score = ScoreOf(order); round == 0 || score > best_score) {
        best_score = score;
        best = placed_;
      }
      if (count == order.size() || searches_ >= budget_) break;
      std::ranges::shuffle(order, random);
    }
    placed_ = std::move(best);
    if (ejected_any_) Shorten(order);

    std::vector<Route> routes;
    routes.reserve(placed_.size());
    for (PricedRoute& detour : placed_) routes.push_back(std::move(detour.route));
    return routes;
  }

 private:
  // Compared lexicographically: the number placed at each priority, highest first, and then the
  // negated cost of all detours.
  using Score = std::vector<int64_t>;
  // Which of the detours placed so far a search must keep clear of.
  enum class Respect : uint8_t { kAll, kPinned };

  // The lightpaths that have a detour when no other is placed, cheapest first.
  std::vector<size_t> Restorable() {
    std::vector<size_t> restorable;
    std::vector<Cost> alone(stranded_.size());
    for (size_t i = 0; i < stranded_.size(); ++i) {
      const Reservation& reservation = router_.ledger()[stranded_[i].id];
      own_workings_[i] = CellsOf(reservation[RouteRole::kWorking], reservation.sharing);
      ForCells(
          reservation[RouteRole::kBackup], reservation.sharing, [&](const Hop& cell, bool two_way) {
            const auto is_held_as = [&](ReservationKind kind) {
              std::vector<Claim> claims;
              router_.ledger().AddOverlapping(stranded_[i].id, cell, two_way, kind, claims);
              return !claims.empty();
            };
            if (is_held_as(ReservationKind::kActivated)) return;
            const bool is_shared =
                is_held_as(ReservationKind::kExtraTraffic) || is_held_as(ReservationKind::kShared);
            (is_shared ? shared_backups_ : own_backups_)[i].push_back(cell);
          });
      if (const PricedRoute detour = Search(i, Respect::kAll)) {
        restorable.push_back(i);
        alone[i] = detour.cost;
      }
    }
    std::ranges::stable_sort(restorable, {}, [&](size_t i) { return alone[i]; });
    return restorable;
  }

  PricedRoute Search(size_t i, Respect respect) {
    ++searches_;
    PricedRoute detour = SearchWith(i, respect, {});
    if (detour || shared_backups_[i].empty()) return detour;
    detour = SearchWith(i, respect, shared_backups_[i]);
    if (detour) detour.cost += kDisplacementCost;
    return detour;
  }

  PricedRoute SearchWith(size_t i, Respect respect, std::span<const Hop> more_cells) {
    AvailableSpectrum& available = router_.available();
    available.Open(stranded_[i].demand, RouteRole::kDetour, Relaxation::kNone);
    for (size_t other = 0; other < placed_.size(); ++other) {
      if (other != i && (respect == Respect::kAll || pinned_[other])) {
        available.Exclude(placed_[other].route, SharingClassOf(other));
      }
    }
    available.IncludeOwn(own_workings_[i], true);
    available.IncludeOwn(own_backups_[i], false);
    available.IncludeOwn(more_cells, false);
    return router_.search().FindPreferring(router_.ledger()[stranded_[i].id][RouteRole::kWorking],
                                           stranded_[i].demand, available);
  }

  const SharingClass& SharingClassOf(size_t i) const { return stranded_[i].demand.sharing; }

  size_t PlaceAll(const std::vector<size_t>& order) {
    std::ranges::fill(placed_, PricedRoute());
    pinned_.assign(pinned_.size(), false);
    size_t count = 0;
    for (const size_t i : order) {
      // Detours that could not be ejected for one lightpath stay pinned until a placement succeeds.
      if (Place(i, 0)) {
        ++count;
        pinned_.assign(pinned_.size(), false);
      }
      undo_.clear();
    }
    return count;
  }

  // Places one lightpath, ejecting others if it must. On failure, placed_ is unchanged.
  bool Place(size_t i, int depth) {  // NOLINT(misc-no-recursion): at most kMaxChain deep.
    if (PricedRoute detour = Search(i, Respect::kAll)) {
      Assign(i, std::move(detour));
      return true;
    }
    while (depth < kMaxChain && searches_ < budget_) {
      PricedRoute detour = Search(i, Respect::kPinned);
      if (!detour) break;
      const size_t mark = undo_.size();
      std::vector<size_t> ejected;
      for (size_t other = 0; other < placed_.size(); ++other) {
        if (RoutesConflict(detour.route, SharingClassOf(i), placed_[other].route,
                           SharingClassOf(other)) ||
            Cross(router_.ledger().network(), detour.route, SharingClassOf(i).two_way,
                  placed_[other].route, SharingClassOf(other).two_way)) {
          ejected.push_back(other);
          pinned_[other] = true;
          Assign(other, {});
        }
      }
      ejected_any_ = true;
      pinned_[i] = true;
      Assign(i, std::move(detour));
      bool all_placed = true;
      for (const size_t other : ejected) all_placed = all_placed && Place(other, depth + 1);
      if (all_placed) return true;
      for (; undo_.size() > mark; undo_.pop_back()) {
        placed_[undo_.back().first] = std::move(undo_.back().second);
      }
    }
    return false;
  }

  void Assign(size_t i, PricedRoute detour) {
    undo_.emplace_back(i, std::exchange(placed_[i], std::move(detour)));
  }

  // Searches once more for each lightpath, since an ejection may have freed a cheaper detour.
  void Shorten(const std::vector<size_t>& order) {
    for (const size_t i : order) {
      PricedRoute detour = Search(i, Respect::kAll);
      if (detour && (!placed_[i] || detour.cost < placed_[i].cost)) placed_[i] = std::move(detour);
    }
  }

  Score ScoreOf(const std::vector<size_t>& order) const {
    std::map<uint32_t, int64_t, std::greater<>> counts;
    int64_t saving = 0;
    for (const size_t i : order) {
      counts[stranded_[i].priority] += placed_[i] ? 1 : 0;
      saving -= placed_[i].cost / kHopCost;
    }
    Score score;
    for (const auto& [priority, count] : counts) score.push_back(count);
    score.push_back(saving);
    return score;
  }

  Router& router_;
  const std::span<const Stranded> stranded_;
  std::vector<std::vector<Hop>> own_workings_;
  // Each backup's cells that no other has activated: those that it has to itself, and the rest.
  std::vector<std::vector<Hop>> own_backups_;
  std::vector<std::vector<Hop>> shared_backups_;
  std::vector<PricedRoute> placed_;
  std::vector<bool> pinned_;  // May not be ejected.
  std::vector<std::pair<size_t, PricedRoute>> undo_;
  const size_t budget_;
  size_t searches_ = 0;
  bool ejected_any_ = false;
};

}  // namespace

std::vector<Route> PlanDetours(Router& router, std::span<const Stranded> stranded) {
  return Planner(router, stranded).Run();
}

}  // namespace lightpath::routing
