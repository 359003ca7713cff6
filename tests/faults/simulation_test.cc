// LIGHTPATH_SEEDS=FIRST-LAST picks other seeds than the few that CI runs. With a single seed, it
// also prints all that happened.
#include "tests/faults/simulation.h"

#include <cstdlib>
#include <iostream>
#include <map>

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <gmock/gmock.h>

namespace lightpath {
namespace {

std::pair<uint64_t, uint64_t> Seeds() {
  const char* chosen =
      std::getenv("LIGHTPATH_SEEDS");  // NOLINT(concurrency-mt-unsafe): one thread.
  const std::vector<std::string> ends = absl::StrSplit(chosen != nullptr ? chosen : "1-20", '-');
  return {std::stoull(ends.front()), std::stoull(ends.back())};
}

TEST(Simulation, KeepsEveryRuleThroughAnyStorm) {
  size_t steps = 0;
  size_t circuits = 0;
  std::map<Event::Kind, size_t> told;
  const auto [first, last] = Seeds();
  for (uint64_t seed = first; seed <= last; ++seed) {
    Simulation simulation(seed);
    EXPECT_THAT(simulation.Run(), testing::IsEmpty())
        << "seed " << seed << ", step " << simulation.steps();
    if (first == last) std::cout << absl::StrJoin(simulation.story(), "\n") << "\n";
    steps += simulation.steps();
    circuits += simulation.circuits();
    for (const Event& event : simulation.events()) ++told[event.kind];
  }
  std::cout << steps << " steps, " << told[Event::Kind::kLightpathCreated] << " lightpaths, "
            << told[Event::Kind::kLightpathDown] << " outages, "
            << told[Event::Kind::kLightpathFailed] << " rollbacks, "
            << told[Event::Kind::kWindowMoved] << " steps of windows, " << circuits
            << " circuits\n";
  // A storm in which some kind of thing never happens proves little.
  if (last - first >= 10) {
    EXPECT_GT(circuits, 0);
    // All but kDeviceDisagrees, since the rig's devices have no inventories.
    EXPECT_EQ(told.size(), static_cast<size_t>(Event::Kind::kAlarmAcknowledged) - 1);
  }
}

TEST(Simulation, IsRepeatable) {
  const auto story = [] {
    Simulation simulation(7);
    simulation.Run();
    return absl::StrJoin(simulation.story(), "\n");
  };
  const std::string first = story();
  EXPECT_GT(first.size(), 1000);
  EXPECT_TRUE(first == story());
}

}  // namespace
}  // namespace lightpath
