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

namespace lightpath {
namespace {

constexpr Zeal kFirstZeal = 2;
constexpr Zeal kMostZeal = 12;
// Campaigns in a row that gain nothing, before a thread gives up.
constexpr int kMostIdleCampaigns = 3;
constexpr int64_t kFirstBoundSteps = 50'000'000;
// What the default method thinks a small model.
constexpr size_t kAllPaths = 200;
constexpr double kSmallModel = 12'000;
constexpr int64_t kSmallModelSteps = 1'000'000'000;

std::vector<LightpathId> InFullForm(const Replica& replica) {
  std::vector<LightpathId> ids;
  for (const LightpathId id : replica.roster().ids()) {
    if (!replica.roster()[id].request.pinned && replica.need(id) == Need::kNothing)
      ids.push_back(id);
  }
  return ids;
}

}  // namespace

Reoptimiser::Reoptimiser(Snapshot snapshot, const ReoptimiserOptions& options)
    : snapshot_(std::move(snapshot)),
      options_(options),
      roster_(snapshot_),
      origin_(roster_),
      podium_(origin_) {}

std::optional<ExactNotes> Reoptimiser::notes() const {
  const std::lock_guard lock(mutex_);
  return notes_;
}

bool Reoptimiser::IsSettled() const {
  const Merit merit = podium_.merit();
  return proven_ || (merit.shortfall.size() <= podium_.least_in_need() &&
                     merit.score <= podium_.score_bound() && merit.outages == 0);
}

void Reoptimiser::Bound(int64_t steps, Effort& effort) {
  const Replica best = podium_.standing().best;
  const Usage usage = best.usage();
  const auto served = std::make_shared<const std::vector<LightpathId>>(InFullForm(best));
  const auto prove = [&](Bounds bounds) {
    podium_.Prove({.bounds = bounds, .covers = [served](const Replica& other, const Merit&) {
                     return std::ranges::includes(InFullForm(other), *served);
                   }});
  };
  Effort for_channels(effort, steps);
  BoundChannels(best, *served, for_channels, [&](int bound) { prove({.channels = bound}); });
  if (snapshot_.goal == WindowGoal::kFewestChannelLinks) {
    Effort share(effort, steps);
    int64_t highest = 0;
    BoundChannelLinks(roster_, *served, usage.channel_links, share, [&](int64_t bound) {
      // Each proof is tried on each new plan, so there should not be hundreds.
      if (highest == 0) prove({.channel_links = bound});
      highest = bound;
    });
    prove({.channel_links = highest});
  }
  size_t hopeless = 0;
  for (const LightpathId id : roster_.ids()) {
    const bool holds = !roster_[id].holding[RouteRole::kWorking].empty();
    if (holds && roster_[id].request.pinned && roster_[id].active != RouteRole::kWorking)
      ++hopeless;
  }
  Effort share(effort, steps);
  podium_.Prove(
      {.in_need = hopeless + (usage[Need::kRoom] > 0 ? BoundUnserved(roster_, share) : 0)});
}

absl::Status Reoptimiser::TryModel(Effort& effort) {
  const bool forced = options_.model_paths.has_value();
  if (!ProtectionModel::Takes(origin_)) {
    return forced ? Invalid(
                        "with converters, the model takes only new lightpaths of classes that "
                        "share nothing")
                  : absl::OkStatus();
  }
  // A plan that serves all needs no higher channel than the best one has.
  const Merit merit = podium_.merit();
  const bool packed = snapshot_.goal == WindowGoal::kPack && merit.shortfall.empty();
  const int channels = packed ? static_cast<int>(merit.score) : roster_.network().grid().channels;
  Effort share(effort, forced ? Effort::kUnlimited : kSmallModelSteps);
  const double most =
      forced ? options_.memory_limit_mb / ilp::Size{.variables = 1}.megabytes() : kSmallModel;
  const Catalogue catalogue(origin_, channels, options_.model_paths.value_or(kAllPaths), most,
                            share);
  const bool fits = catalogue.size().variables <= most &&
                    catalogue.size().megabytes() <= options_.memory_limit_mb;
  if (forced && !fits) {
    return absl::ResourceExhaustedError(fmt::format(
        "the model would have {:.3g} variables or more, too many for {} MB; try fewer paths",
        catalogue.size().variables, options_.memory_limit_mb));
  }
  if (!fits || !catalogue.finished() || (!forced && !catalogue.complete())) return absl::OkStatus();
  ExactNotes notes;
  absl::Status status = SolveExactly(catalogue, podium_, options_.memory_limit_mb, share, notes);
  proven_ = status.ok() && notes.attained && catalogue.complete();
  const std::lock_guard lock(mutex_);
  notes_ = notes;
  return status;
}

void Reoptimiser::Search(size_t thread, Effort& effort, const std::function<void()>& after_each) {
  int idle = 0;
  for (Zeal zeal = kFirstZeal;
       zeal <= kMostZeal && idle < kMostIdleCampaigns && !effort.exhausted(); ++zeal) {
    const Merit before = podium_.merit();
    const uint64_t seed = ((options_.seed * options_.threads + thread) * (kMostZeal + 1) + zeal)
                          << 16;
    const bool first = thread == 0 && zeal == kFirstZeal;
    RunCampaign(origin_, podium_, seed, zeal, effort, [&] {
      if (first) Bound(std::min(kFirstBoundSteps, options_.work_limit / 8), effort);
    });
    if (after_each) after_each();
    const Merit after = podium_.merit();
    const bool settled = IsSettled();
    if (settled && (after.hits == 0 || proven_)) break;
    // Once nothing else is to be gained, further campaigns are for fewer moves.
    const bool gained =
        std::tie(after.shortfall, after.score) < std::tie(before.shortfall, before.score) ||
        (settled && after.hits < before.hits - before.hits / 50);
    idle = gained ? 0 : idle + 1;
  }
}

absl::Status Reoptimiser::Run() {
  Effort effort(stop_, options_.work_limit);
  if (options_.model_paths) {
    Bargaining first(origin_, options_.seed, effort);
    Relieve(first, 0, effort);
    podium_.Post(Sequence(origin_, first.layout(), Outages::kNone, effort).best);
    Bound(kFirstBoundSteps, effort);
    return TryModel(effort);
  }
  std::vector<std::jthread> helpers;
  for (size_t thread = 1; thread < options_.threads; ++thread) {
    helpers.emplace_back(
        [this, thread, own = effort.Twin()]() mutable { Search(thread, own, nullptr); });
  }
  absl::Status status;
  const size_t needy = origin_.merit().shortfall.size();
  bool modelled = false;
  int64_t bound_steps = 0;
  Search(0, effort, [&] {
    // The bound starts afresh each time, so it is worth a new try only with much more effort.
    if (!IsSettled() && effort.spent() / 2 >= 3 * bound_steps) {
      bound_steps = std::max(kFirstBoundSteps, effort.spent() / 2);
      Bound(bound_steps, effort);
    }
    const Merit merit = podium_.merit();
    const bool fewest_moves =
        IsSettled() && merit.shortfall.empty() && merit.hits == 0 && merit.moves <= needy;
    if (!std::exchange(modelled, true) && !fewest_moves) status = TryModel(effort);
  });
  if (IsSettled()) Stop();
  return status;
}

}  // namespace lightpath
