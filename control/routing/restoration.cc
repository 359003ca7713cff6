#include "control/routing/restoration.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <random>
#include <ranges>
#include <utility>

#include <absl/functional/function_ref.h>

#include "control/base/work.h"

namespace lightpath::routing {
namespace {

constexpr int64_t kSearchesPerLightpath = 7;
constexpr int64_t kBaseSearches = 400;
constexpr int kMaxOrders = 24;
constexpr int kMaxChain = 8;
// Of a detour that pre-empts extra traffic, or suspends the backups of others.
constexpr Cost kDisplacementCost = 128 * kRelayCost;

// A group may work this many times its limit on ejections and other orders.
constexpr int64_t kImprovementWork = 16;

void IncludeOwn(AvailableSpectrum& available, const Stranded& stranded, bool displaces) {
  available.IncludeOwn(CellsOf(stranded.working, stranded.demand.sharing), true);
  available.IncludeOwn(stranded.own_backup, false);
  if (displaces) available.IncludeOwn(stranded.shared_backup, false);
}

// `exclude()` takes the other detours out of the router's available spectrum.
PricedRoute FindDetour(Router& router, const Stranded& stranded,
                       std::span<const PlannedDetour> earlier, absl::FunctionRef<void()> exclude) {
  const auto search = [&](bool displaces) {
    AvailableSpectrum& available = router.available();
    available.Open(stranded.demand, RouteRole::kDetour, Relaxation::kNone);
    for (const PlannedDetour& other : earlier) available.Exclude(other.route, other.sharing);
    exclude();
    IncludeOwn(available, stranded, displaces);
    return router.search().FindPreferring(stranded.working, stranded.demand, available);
  };
  PricedRoute detour = search(false);
  if (detour || stranded.shared_backup.empty()) return detour;
  detour = search(true);
  if (detour) detour.cost += kDisplacementCost;
  return detour;
}

}  // namespace

class DetourGroup::Planner {
 public:
  explicit Planner(const DetourGroup& group)
      : router_(group.router_),
        group_(group),
        stranded_(group.stranded_),
        placed_(stranded_.size()),
        pinned_(stranded_.size()),
        searches_left_(kBaseSearches + kSearchesPerLightpath * std::ssize(stranded_)),
        last_work_(work::Own() + kImprovementWork * group.work_limit_) {}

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
      if (count == order.size() || !MayImprove()) break;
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
  std::vector<size_t> Restorable() const {
    std::vector<size_t> restorable;
    for (size_t i = 0; i < stranded_.size(); ++i) {
      if (group_.alone_[i]) restorable.push_back(i);
    }
    std::ranges::stable_sort(restorable, {}, [&](size_t i) { return group_.alone_[i].cost; });
    return restorable;
  }

  bool MayImprove() const { return searches_left_ > 0 && work::Own() < last_work_; }

  PricedRoute Search(size_t i, Respect respect) {
    --searches_left_;
    const auto counts = [&](size_t other) {
      return other != i && placed_[other] && (respect == Respect::kAll || pinned_[other]);
    };
    const auto others = std::views::iota(size_t{0}, placed_.size());
    if (std::ranges::none_of(others, counts)) return group_.alone_[i];
    return FindDetour(router_, stranded_[i], group_.earlier_, [&] {
      for (const size_t other : others) {
        if (counts(other)) router_.available().Exclude(placed_[other].route, SharingClassOf(other));
      }
    });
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
    while (depth < kMaxChain && MayImprove()) {
      PricedRoute detour = Search(i, Respect::kPinned);
      if (!detour) break;
      work::Checkpoint(std::ssize(placed_));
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
  const DetourGroup& group_;
  const std::span<const Stranded> stranded_;
  std::vector<PricedRoute> placed_;
  std::vector<bool> pinned_;  // May not be ejected.
  std::vector<std::pair<size_t, PricedRoute>> undo_;
  int64_t searches_left_;
  const int64_t last_work_;
  bool ejected_any_ = false;
};

Stranded::Stranded(const Ledger& ledger, LightpathId id, Demand needs, uint32_t rank,
                   const SupposedFailure& supposed)
    : demand(std::move(needs)), priority(rank), working(ledger[id][RouteRole::kWorking]) {
  ForCells(ledger[id][RouteRole::kBackup], ledger[id].sharing, [&](const Hop& cell, bool two_way) {
    std::vector<Claim> others;
    supposed.AddActivated(ledger, id, cell, two_way, others);
    if (!others.empty()) return;
    for (const ReservationKind kind : {ReservationKind::kExtraTraffic, ReservationKind::kShared})
      ledger.AddOverlapping(id, cell, two_way, kind, others);
    (others.empty() ? own_backup : shared_backup).push_back(cell);
  });
}

DetourGroup::DetourGroup(Router& router, int64_t work_limit, std::span<const PlannedDetour> earlier)
    : router_(router), work_limit_(work_limit), work_before_(work::Own()), earlier_(earlier) {}

bool DetourGroup::full() const {
  return !stranded_.empty() && work::Own() - work_before_ >= work_limit_;
}

void DetourGroup::Add(Stranded stranded) {
  alone_.push_back(FindDetour(router_, stranded, earlier_, [] {}));
  stranded_.push_back(std::move(stranded));
}

std::vector<Route> DetourGroup::Plan() { return Planner(*this).Run(); }

bool AllowsDetour(Router& router, const Stranded& stranded, const Route& detour) {
  router.available().Open(stranded.demand, RouteRole::kDetour, Relaxation::kNone);
  IncludeOwn(router.available(), stranded, true);
  return router.available().Allows(stranded.demand, detour);
}

}  // namespace lightpath::routing
