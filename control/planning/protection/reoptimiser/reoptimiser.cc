#include "control/planning/protection/reoptimiser/reoptimiser.h"

#include <algorithm>
#include <thread>
#include <utility>
#include <vector>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/protection/layout/sequencer.h"
#include "control/planning/protection/reoptimiser/channel_bound.h"
#include "control/planning/protection/reoptimiser/channel_link_bound.h"
#include "control/planning/protection/reoptimiser/protection_model.h"
#include "control/planning/protection/reoptimiser/search_run.h"

namespace lightpath::planning::protection {
namespace {

constexpr Intensity kFirstIntensity = 2;
constexpr Intensity kMostIntensity = 12;
// A thread gives up after this many runs in a row that gain nothing.
constexpr int kMostIdleRuns = 3;
// Saving no more than one disruption in so many does not count as a gain.
constexpr size_t kLeastSavingRatio = 50;
constexpr int64_t kFirstBoundSteps = 50'000'000;
// The limits within which the default method tries the model: paths, variables and steps.
constexpr size_t kAllPaths = 200;
constexpr double kSmallModel = 12'000;
constexpr int64_t kSmallModelSteps = 1'000'000'000;

std::vector<LightpathId> FullyServed(const migration::MigrationState& migration) {
  std::vector<LightpathId> ids;
  for (const LightpathId id : migration.lightpath_index().ids()) {
    if (!migration.lightpath_index()[id].request.pinned &&
        migration.deficit(id) == migration::Deficit::kNone)
      ids.push_back(id);
  }
  return ids;
}

}  // namespace

Reoptimiser::Reoptimiser(migration::Snapshot snapshot, const ReoptimiserOptions& options)
    : snapshot_(std::move(snapshot)),
      options_(options),
      lightpath_index_(snapshot_),
      origin_(lightpath_index_),
      best_known_(origin_) {}

std::optional<ExactNotes> Reoptimiser::notes() const {
  const MutexLock lock(mutex_);
  return notes_;
}

bool Reoptimiser::IsSettled() const {
  const migration::Objective objective = best_known_.objective();
  return proven_ || (objective.shortfall.size() <= best_known_.least_degraded() &&
                     objective.score <= best_known_.score_bound() && objective.outages == 0);
}

void Reoptimiser::Bound(int64_t steps, WorkBudget& budget) {
  const migration::MigrationState best = best_known_.current().best;
  const migration::Usage usage = best.usage();
  const auto served = std::make_shared<const std::vector<LightpathId>>(FullyServed(best));
  const auto prove = [&](migration::Bounds bounds) {
    best_known_.Prove(
        {.bounds = bounds,
         .covers = [served](const migration::MigrationState& other, const migration::Objective&) {
           return std::ranges::includes(FullyServed(other), *served);
         }});
  };
  WorkBudget for_channels(budget, steps);
  BoundChannels(best, *served, for_channels, [&](int bound) { prove({.channels = bound}); });
  if (snapshot_.goal == WindowGoal::kFewestChannelLinks) {
    WorkBudget share(budget, steps);
    int64_t highest = 0;
    BoundChannelLinks(lightpath_index_, *served, usage.channel_links, share, [&](int64_t bound) {
      // Every proof is tested on every new incumbent, so only the first and the last are recorded.
      if (highest == 0) prove({.channel_links = bound});
      highest = bound;
    });
    prove({.channel_links = highest});
  }
  size_t pinned_degraded = 0;
  for (const LightpathId id : lightpath_index_.ids()) {
    const bool holds = !lightpath_index_[id].reservation[RouteRole::kWorking].empty();
    if (holds && lightpath_index_[id].request.pinned &&
        lightpath_index_[id].active != RouteRole::kWorking)
      ++pinned_degraded;
  }
  WorkBudget share(budget, steps);
  best_known_.Prove({.degraded = pinned_degraded + (usage[migration::Deficit::kRoutes] > 0
                                                        ? BoundUnserved(lightpath_index_, share)
                                                        : 0)});
}

absl::Status Reoptimiser::TryModel(WorkBudget& budget) {
  const bool forced = options_.model_paths.has_value();
  if (!ProtectionModel::Takes(origin_)) {
    return forced ? Invalid(
                        "with converters, the model takes only new lightpaths of classes that "
                        "share nothing")
                  : absl::OkStatus();
  }
  // If the incumbent serves all, a better plan needs no higher channel.
  const migration::Objective objective = best_known_.objective();
  const bool packed = snapshot_.goal == WindowGoal::kPack && objective.shortfall.empty();
  const int channels =
      packed ? static_cast<int>(objective.score) : lightpath_index_.network().grid().channels;
  WorkBudget share(budget, forced ? WorkBudget::kUnlimited : kSmallModelSteps);
  const double most =
      forced ? options_.memory_limit_mb / ilp::Size{.variables = 1}.megabytes() : kSmallModel;
  const CandidatePaths candidates(origin_, channels, options_.model_paths.value_or(kAllPaths), most,
                                  share);
  const bool fits = candidates.size().variables <= most &&
                    candidates.size().megabytes() <= options_.memory_limit_mb;
  if (forced && !fits) {
    return absl::ResourceExhaustedError(fmt::format(
        "the model would have {:.3g} variables or more, too many for {} MB; try fewer paths",
        candidates.size().variables, options_.memory_limit_mb));
  }
  if (!fits || !candidates.finished() || (!forced && !candidates.complete()))
    return absl::OkStatus();
  ExactNotes notes;
  absl::Status status =
      SolveExactly(candidates, best_known_, options_.memory_limit_mb, share, notes);
  proven_ = status.ok() && notes.attained && candidates.complete();
  const MutexLock lock(mutex_);
  notes_ = notes;
  return status;
}

void Reoptimiser::Search(size_t thread, WorkBudget& budget,
                         const std::function<void()>& after_each) {
  int idle = 0;
  for (Intensity intensity = kFirstIntensity;
       intensity <= kMostIntensity && idle < kMostIdleRuns && !budget.exhausted(); ++intensity) {
    const migration::Objective before = best_known_.objective();
    const uint64_t seed =
        ((options_.seed * options_.threads + thread) * (kMostIntensity + 1) + intensity) << 16;
    const bool first = thread == 0 && intensity == kFirstIntensity;
    RunSearch(origin_, best_known_, seed, intensity, budget, [&] {
      if (first) Bound(std::min(kFirstBoundSteps, options_.work_limit / 8), budget);
    });
    if (after_each) after_each();
    const migration::Objective after = best_known_.objective();
    const bool settled = IsSettled();
    if (settled && (after.disruptions == 0 || proven_)) break;
    // Once the score is optimal, further runs can still save disruptions.
    const bool gained =
        std::tie(after.shortfall, after.score) < std::tie(before.shortfall, before.score) ||
        (settled &&
         after.disruptions < before.disruptions - before.disruptions / kLeastSavingRatio);
    idle = gained ? 0 : idle + 1;
  }
}

absl::Status Reoptimiser::Run() {
  WorkBudget budget(stop_, options_.work_limit);
  if (options_.model_paths) {
    PairNegotiation first(origin_, options_.seed, budget);
    RepairDeficits(first, 0, budget);
    best_known_.Offer(Sequence(origin_, first.layout(), Outages::kNone, budget).best);
    Bound(kFirstBoundSteps, budget);
    return TryModel(budget);
  }
  std::vector<std::jthread> workers;
  for (size_t thread = 1; thread < options_.threads; ++thread) {
    workers.emplace_back(
        [this, thread, own = budget.Twin()]() mutable { Search(thread, own, nullptr); });
  }
  absl::Status status;
  const size_t degraded = origin_.objective().shortfall.size();
  bool modelled = false;
  int64_t bound_steps = 0;
  Search(0, budget, [&] {
    // The bound starts from scratch each time, so it is repeated only with three times the steps.
    if (!IsSettled() && budget.spent() / 2 >= 3 * bound_steps) {
      bound_steps = std::max(kFirstBoundSteps, budget.spent() / 2);
      Bound(bound_steps, budget);
    }
    const migration::Objective objective = best_known_.objective();
    const bool fewest_moves = IsSettled() && objective.shortfall.empty() &&
                              objective.disruptions == 0 && objective.moves <= degraded;
    if (!std::exchange(modelled, true) && !fewest_moves) status = TryModel(budget);
  });
  if (IsSettled()) Stop();
  return status;
}

}  // namespace lightpath::planning::protection
