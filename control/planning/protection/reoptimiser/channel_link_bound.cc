#include "control/planning/protection/reoptimiser/channel_link_bound.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "control/planning/common/fibres.h"
#include "control/planning/common/shortest_paths.h"
#include "control/planning/protection/layout/path_list.h"

namespace lightpath::planning::protection {
namespace {

constexpr size_t kWorkingPaths = 48;
constexpr int kRounds = 400;
// A risk's weight on a fibre is proportional to exp(this * sqrt(round) * the channels it needs
// there).
constexpr double kSharpness = 0.1;
// The tables have an entry for each risk and arc. Past this, shared backups count for nothing.
constexpr size_t kMostEntries = 4'000'000;

// Lightpaths with the same ends and class, which have the same cheapest routes.
struct Kind {
  const Demand* demand;
  double channels = 0;  // The sum of their widths.
  PathList workings;
};

class LagrangianRelaxation {
 public:
  LagrangianRelaxation(const migration::LightpathIndex& lightpath_index,
                       std::span<const LightpathId> served, WorkBudget& budget)
      : lightpath_index_(lightpath_index),
        network_(lightpath_index.network()),
        budget_(budget),
        search_(network_),
        open_(network_.arc_count()) {
    const bool any_idle_backup = std::ranges::any_of(
        lightpath_index.snapshot().entries, [](const migration::SnapshotEntry& entry) {
          return MayOverlap(ReservationKindOf(entry.request.protection, RouteRole::kBackup),
                            ReservationKind::kExtraTraffic) &&
                 HasBackup(entry.request.protection);
        });
    for (const ArcId arc : open_.ids()) {
      if (!IsOpen(lightpath_index.snapshot().conditions.restrictions[LinkOf(arc)],
                  RouteRole::kBackup, ServiceLevel::kFull))
        open_[arc] = kFar;
    }
    // An extra risk at the end stands for the spare capacity that pinned lightpaths have reserved.
    if (network_.risk_count() * network_.arc_count() <= kMostEntries) {
      pinned_needs_.assign(network_.risk_count() + 1, Lengths(network_.arc_count()));
    }
    CountPinned(any_idle_backup);
    Group(served, any_idle_backup);
    weights_ = mean_needs_ = pinned_needs_;
  }

  bool shares() const { return !shared_.empty() && !pinned_needs_.empty(); }

  double Round(int round) {
    Weigh(kSharpness * std::sqrt(round));
    std::vector<Lengths> needs = pinned_needs_;
    double bound = settled_;
    for (size_t risk = 0; risk < needs.size(); ++risk) {
      for (const ArcId arc : open_.ids()) bound += weights_[risk][arc] * needs[risk][arc];
    }
    for (const Kind& kind : shared_) {
      const auto [cost, working, backup] = Cheapest(kind);
      bound += kind.channels * cost;
      if (!needs.empty())
        AddNeeds(OnChannel(working, 0), backup, kind.demand->sharing.two_way, kind.channels, needs);
    }
    const double step = 2.0 / (round + 2);
    for (size_t risk = 0; risk < needs.size(); ++risk) {
      for (const ArcId arc : open_.ids())
        mean_needs_[risk][arc] += step * (needs[risk][arc] - mean_needs_[risk][arc]);
    }
    budget_.Spend(8 * needs.size() * open_.size());
    return bound;
  }

 private:
  void AddNeeds(const Route& working, const Path& backup, bool two_way, double channels,
                std::vector<Lengths>& needs) const {
    for (const RiskId risk : RisksOf(network_, working, TransitNodes::kLeaveOut)) {
      for (const ArcId arc : backup) {
        ForFibres(arc, two_way, [&](ArcId fibre) { needs[risk.index()][fibre] += channels; });
      }
    }
  }

  void CountPinned(bool any_idle_backup) {
    const Ledger pinned = PinnedLedger(lightpath_index_);
    for (const ArcId arc : open_.ids()) {
      if (network_.IsNodeResource(LinkOf(arc))) continue;
      const auto held = [&](ReservationKind kind) { return Count(pinned.held(kind)[arc]); };
      settled_ += held(ReservationKind::kExclusive) + held(ReservationKind::kDedicated) +
                  (any_idle_backup ? 0 : held(ReservationKind::kExtraTraffic));
      (pinned_needs_.empty() ? settled_ : pinned_needs_.back()[arc]) +=
          held(ReservationKind::kShared);
    }
    for (const LightpathId id : lightpath_index_.ids()) {
      const Reservation& reservation = pinned[id];
      if (pinned_needs_.empty() || reservation.sharing.protection != Protection::kShared) continue;
      AddNeeds(reservation[RouteRole::kWorking], PathOf(reservation[RouteRole::kBackup]),
               reservation.sharing.two_way, lightpath_index_.demand(id).width, pinned_needs_);
    }
  }

  void Group(std::span<const LightpathId> served, bool any_idle_backup) {
    std::map<std::tuple<NodeId, NodeId, Protection, bool, bool, LightpathId>,
             std::pair<LightpathId, double>>
        kinds;
    for (const LightpathId id : served) {
      const Demand& demand = lightpath_index_.demand(id);
      const auto [protection, two_way, node_diverse, add_group, drop_group] = demand.sharing;
      if (protection == Protection::kPreemptible && any_idle_backup) continue;
      const bool alone = demand.constrained() || lightpath_index_[id].keeps_working;
      auto& [first, channels] = kinds[{demand.source, demand.destination, protection, two_way,
                                       node_diverse, alone ? id : LightpathId()}];
      first = id;
      channels += demand.width;
    }
    for (const auto& [key, members] : kinds) {
      if (budget_.exhausted()) return;
      const auto [id, channels] = members;
      Kind kind{&lightpath_index_.demand(id), channels};
      const Protection protection = kind.demand->sharing.protection;
      if (lightpath_index_[id].keeps_working) {
        kind.workings.paths = {PathOf(lightpath_index_[id].reservation[RouteRole::kWorking])};
      } else {
        kind.workings =
            ListPaths(lightpath_index_.snapshot(), *kind.demand, RouteRole::kWorking,
                      ServiceLevel::kFull, HasBackup(protection) ? kWorkingPaths : 1, budget_);
      }
      if (protection == Protection::kShared) {
        shared_.push_back(std::move(kind));
      } else {
        settled_ += channels * std::get<0>(Cheapest(kind));
      }
    }
  }

  // For each fibre, the weights of the risks add up to 1.
  void Weigh(double beta) {
    for (const ArcId arc : open_.ids()) {
      double most = 0;
      double total = 0;
      for (const Lengths& needs : mean_needs_) most = std::max(most, needs[arc]);
      for (size_t risk = 0; risk < weights_.size(); ++risk) {
        const double need = mean_needs_[risk][arc];
        total += weights_[risk][arc] = need > 0 ? std::exp(beta * (need - most)) : 0;
      }
      for (Lengths& weights : weights_) weights[arc] /= std::max(total, 1.0);
    }
  }

  void SetBackupLengths(const Demand& demand, const Route& working) {
    lengths_ = open_;
    const Protection protection = demand.sharing.protection;
    for (const RiskId risk : Avoiding(network_, demand, working).avoid) {
      for (const LinkId link : network_.LinksOf(risk))
        lengths_[ForwardArc(link)] = lengths_[Reverse(ForwardArc(link))] = kFar;
    }
    if (protection != Protection::kShared) {
      for (double& length : lengths_) ++length;
    } else if (!weights_.empty()) {
      for (const RiskId risk : RisksOf(network_, working, TransitNodes::kLeaveOut)) {
        for (const ArcId arc : lengths_.ids()) lengths_[arc] += weights_[risk.index()][arc];
      }
    }
  }

  // A lower bound on the cost of one channel, and the cheapest of the listed pairs of routes.
  std::tuple<double, Path, Path> Cheapest(const Kind& kind) {
    const Demand& demand = *kind.demand;
    const double fibres = demand.sharing.two_way ? 2 : 1;
    std::tuple<double, Path, Path> best{kFar, {}, {}};
    for (const Path& working : kind.workings.paths) {
      double cost = fibres * static_cast<double>(working.size());
      if (cost >= std::get<0>(best)) break;
      if (HasBackup(demand.sharing.protection)) {
        SetBackupLengths(demand, OnChannel(working, 0));
        search_.From(demand.source, lengths_, demand.sharing.two_way);
        budget_.Spend(2 * search_.steps());
        cost += search_.distance(demand.destination);
      }
      if (cost >= std::get<0>(best)) continue;
      best = {cost, working,
              HasBackup(demand.sharing.protection) ? search_.PathTo(demand.destination) : Path()};
    }
    if (!kind.workings.complete()) {
      // A working path that was not listed has at least `beyond` hops. Without sharing, the shorter
      // route of a pair can be called the working one, so the backup has as many.
      const bool twice =
          HasBackup(demand.sharing.protection) && demand.sharing.protection != Protection::kShared;
      std::get<0>(best) = std::min(
          std::get<0>(best), (twice ? 2 : 1) * fibres * static_cast<double>(kind.workings.beyond));
    }
    return best;
  }

  const migration::LightpathIndex& lightpath_index_;
  const Network& network_;
  WorkBudget& budget_;
  ShortestPaths search_;
  Lengths open_;  // 0, or kFar where it is closed.
  Lengths lengths_;
  double settled_ = 0;  // The part of the bound that does not depend on the weights.
  std::vector<Kind> shared_;
  // By risk, and then by arc.
  std::vector<Lengths> pinned_needs_;
  std::vector<Lengths> mean_needs_;
  std::vector<Lengths> weights_;
};

}  // namespace

void BoundChannelLinks(const migration::LightpathIndex& lightpath_index,
                       std::span<const LightpathId> served, int64_t reached, WorkBudget& budget,
                       const std::function<void(int64_t)>& on_bound) {
  // Two-way lightpaths take their channels in pairs.
  const int64_t unit = lightpath_index.snapshot().all_two_way() ? 2 : 1;
  LagrangianRelaxation relaxation(lightpath_index, served, budget);
  int64_t best = 0;
  for (int round = 0; round < kRounds && best < reached && (round == 0 || !budget.exhausted());
       ++round) {
    const double exact = relaxation.Round(round) / static_cast<double>(unit);
    const int64_t bound = unit * static_cast<int64_t>(std::ceil(exact - 1e-6 * (1 + exact / 1000)));
    if (bound > best) on_bound(best = bound);
    if (round > 0 && !relaxation.shares()) break;
  }
}

}  // namespace lightpath::planning::protection
