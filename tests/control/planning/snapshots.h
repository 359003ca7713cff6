// Snapshots for the tests of protected planning.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include <absl/strings/str_split.h>

#include "control/migration/verification.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {

// From words like "AB BC @2".
inline Route RouteFrom(const Network& network, const std::string& source,
                       const std::string& words) {
  Route route;
  NodeId at = network.FindNode(source);
  for (const absl::string_view word : absl::StrSplit(words, ' ', absl::SkipEmpty())) {
    if (word.front() == '@') {
      for (Hop& hop : route) hop.slot.channel = std::stoi(std::string(word.substr(1)));
    } else {
      route.push_back({network.ArcFrom(at, network.FindLink(std::string(word)))});
      at = network.head(route.back().arc);
    }
  }
  return route;
}

// Without a working route, it is only wanted.
inline migration::SnapshotEntry& AddEntry(migration::Snapshot& snapshot,
                                          const LightpathRequest& request,
                                          const std::string& working = "",
                                          const std::string& backup = "") {
  const RoutePair routes{RouteFrom(*snapshot.network, request.source, working),
                         RouteFrom(*snapshot.network, request.source, backup)};
  return snapshot.entries[snapshot.entries.Add(
      {request, ReservationOf(SharingClassOf(*snapshot.network, request), routes),
       working.empty() ? std::nullopt : std::optional(RouteRole::kWorking)})];
}

struct Reoptimised {
  std::vector<Reservation> reservations;
  migration::Objective objective;
  migration::VerifiedPlan plan;
  size_t least_degraded;
  std::optional<planning::protection::ExactNotes> notes;
};

// Every plan must pass the daemon's verification of proposals.
inline Reoptimised Reoptimise(const migration::Snapshot& snapshot,
                              const planning::protection::ReoptimiserOptions& options = {}) {
  EXPECT_TRUE(Ok(migration::CheckSnapshot(snapshot)));
  planning::protection::Reoptimiser solver(snapshot, options);
  EXPECT_TRUE(Ok(solver.Run()));
  const auto [best, bounds] = solver.best_known().current();
  const absl::StatusOr<migration::VerifiedPlan> plan =
      migration::VerifyProposal(snapshot, {best.moves(), bounds});
  EXPECT_TRUE(Ok(plan));
  Reoptimised result{{},
                     best.objective(),
                     plan.value_or(migration::VerifiedPlan()),
                     solver.best_known().least_degraded(),
                     solver.notes()};
  for (const LightpathId id : solver.lightpath_index().ids())
    result.reservations.push_back(best.ledger()[id]);
  return result;
}

}  // namespace lightpath
