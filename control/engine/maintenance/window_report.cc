#include "control/engine/maintenance/window_report.h"

#include <algorithm>
#include <vector>

#include "control/base/text.h"

namespace lightpath::engine {
namespace {

std::string Moves(size_t count) { return fmt::format("{} move{}", count, count == 1 ? "" : "s"); }

// The lightpaths that the optimiser's bounds counted, and that have since gone or are served worse
// than planned.
size_t CountMissing(const Window& window, const NetworkFigures& figures) {
  const migration::Usage& actual = figures.usage;
  size_t missing = window.seen_count - std::min(window.seen_count, figures.routed);
  for (auto deficit = static_cast<size_t>(migration::Deficit::kBackup);
       deficit < migration::kDeficits; ++deficit) {
    missing += actual.by_deficit[deficit] -
               std::min(actual.by_deficit[deficit], window.after.by_deficit[deficit]);
  }
  return missing;
}

}  // namespace

std::string DescribePlan(const Window& window) {
  std::string text = fmt::format("{}, from {} channels to {}",
                                 Moves(window.plan->moves.size() - window.moves_made),
                                 window.before.channels, window.after.channels);
  if (window.bystanders > 0)
    text += fmt::format(", hitting {} that are not on drained links", window.bystanders);
  if (const std::vector<std::string> outages = window.plan->Outages(); !outages.empty()) {
    text += ", with outages of " + QuotedList(outages);
  }
  return text;
}

std::string DescribeResult(const Window& window) {
  return window.moves_made == 0 ? "no allowed move would help" : Moves(window.moves_made) + " made";
}

std::string DescribeTimeOut(const Window& window) {
  return fmt::format("time ran out{} after {} of {} moves", window.paused ? ", in a pause," : "",
                     window.moves_made, window.plan->moves.size());
}

Event MovedEvent(const Window& window, std::span<const migration::Move> step) {
  std::vector<std::string> names;
  for (const migration::Move& move : step) names.push_back(move.lightpath);
  return {.kind = Event::Kind::kWindowMoved,
          .subject = window.request.name,
          .detail = fmt::format("{} of {}: {}", window.moves_made, window.plan->moves.size(),
                                QuotedList(names)),
          .window_state = window.state};
}

void RecordFinalFigures(const NetworkFigures& figures, Window& window) {
  const migration::Usage& actual = figures.usage;
  const Network& network = *figures.spectrum->network;
  // Each missing lightpath may lower the optimum by one channel. On a flexible grid, or if its
  // frequency was fixed, it may lower it by any number.
  const size_t missing = CountMissing(window, figures);
  const Grid& grid = network.grid();
  const bool any_fixed = std::ranges::any_of(network.nodes(), [&](NodeId node) {
    return network.TunabilityAt(node, "") == Tunability::kFixed;
  });
  const int64_t lowered =
      window.bounds.channels -
      static_cast<int64_t>(missing) * (grid.flexible || any_fixed ? grid.channels : 1);
  window.bounds.channels =
      static_cast<int>(std::min<int64_t>(std::max<int64_t>(lowered, 1), actual.channels));
  if (missing > 0 || window.bounds.channel_links > actual.channel_links) {
    window.bounds.channel_links = 0;
  }
  window.after = actual;
}

}  // namespace lightpath::engine
