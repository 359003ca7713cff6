#include "control/optics/reach.h"

#include <algorithm>
#include <span>
#include <utility>

#include <absl/container/inlined_vector.h>

#include "control/quality/budget.h"

namespace lightpath {
namespace {

// Calls `visit` with the arcs of each transparent segment.
template <class Visit>
void ForSegments(const Network& network, const Route& route, Visit visit) {
  constexpr size_t kUsualHops = 32;
  absl::InlinedVector<ArcId, kUsualHops> segment;
  for (const Hop& hop : route) {
    if (Regenerates(network, hop.relay) && !segment.empty()) {
      visit(std::span<const ArcId>(segment));
      segment.clear();
    }
    segment.push_back(hop.arc);
  }
  visit(std::span<const ArcId>(segment));
}

}  // namespace

int64_t LongestSegment(const Network& network, const Route& route) {
  int64_t longest = 0;
  int64_t segment = 0;
  for (const Hop& hop : route) {
    if (Regenerates(network, hop.relay)) segment = 0;
    segment += TransparentLengthOf(network, hop.arc);
    longest = std::max(longest, segment);
  }
  return longest;
}

quality::Verdict QualityOf(const Network& network, quality::ModeId mode, bool two_way,
                           const Route& route) {
  std::optional<quality::Verdict> worst;
  ForSegments(network, route, [&](std::span<const ArcId> segment) {
    const quality::Verdict verdict =
        quality::JudgeBothWays(*network.quality(), mode, segment, two_way);
    if (!worst || verdict.IsWorseThan(*worst)) worst = verdict;
  });
  return worst.value();
}

Path WorstSegment(const Network& network, quality::ModeId mode, bool two_way, const Route& route) {
  Path found;
  quality::Verdict worst;
  const auto consider = [&](Path path) {
    const quality::Verdict verdict = network.quality()->Judge(mode, path);
    if (!found.empty() && !verdict.IsWorseThan(worst)) return;
    worst = verdict;
    found = std::move(path);
  };
  ForSegments(network, route, [&](std::span<const ArcId> segment) {
    consider({segment.begin(), segment.end()});
    if (two_way) consider(Reversed(Path(segment.begin(), segment.end())));
  });
  return found;
}

bool Reaches(const Network& network, const Demand& demand, Format format, const Route& route) {
  if (format.reach != kAnyLength && LongestSegment(network, route) > format.reach) return false;
  return !format.mode.valid() || route.empty() ||
         QualityOf(network, format.mode, demand.sharing.two_way, route).Meets(demand.margin_db);
}

bool Reaches(const Network& network, const Demand& demand, Format format, const Path& path) {
  int64_t length = 0;
  for (const ArcId arc : path) length += TransparentLengthOf(network, arc);
  return length <= format.reach &&
         (!format.mode.valid() || path.empty() ||
          quality::JudgeBothWays(*network.quality(), format.mode, path, demand.sharing.two_way)
              .Meets(demand.margin_db));
}

bool ReachesWithin(const Network& network, const Demand& demand, uint16_t width,
                   const Route& route) {
  for (size_t i = 0; i < demand.format_count() && demand.format(i).width <= width; ++i) {
    if (Reaches(network, demand, demand.format(i), route)) return true;
  }
  return false;
}

}  // namespace lightpath
