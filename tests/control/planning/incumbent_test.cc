#include "control/planning/common/incumbent.h"

#include <string>
#include <thread>
#include <vector>

#include <gtest/gtest.h>

namespace lightpath::planning {
namespace {

TEST(Incumbent, KeepsOnlyWhatIsStrictlyBetter) {
  Incumbent<std::string, int> incumbent;
  EXPECT_EQ(incumbent.best(), nullptr);
  EXPECT_TRUE(incumbent.Offer("first", 5));
  const auto first = incumbent.best();
  EXPECT_FALSE(incumbent.IsImprovedBy(5));
  EXPECT_FALSE(incumbent.Offer("equal", 5));
  EXPECT_TRUE(incumbent.Offer("better", 4));
  EXPECT_EQ(incumbent.best()->solution, "better");
  EXPECT_EQ(first->solution, "first");
}

TEST(Incumbent, EndsWithTheBestThatAnyThreadOffered) {
  constexpr int kThreads = 4;
  Incumbent<std::string, int> incumbent;
  std::vector<std::jthread> threads(kThreads);
  for (int thread = 0; thread < kThreads; ++thread) {
    threads[thread] = std::jthread([&incumbent, thread] {
      for (int score = 4000 + thread; score >= 0; score -= kThreads)
        incumbent.Offer(std::to_string(score), score);
    });
  }
  threads.clear();
  EXPECT_EQ(incumbent.best()->solution, "0");
}

}  // namespace
}  // namespace lightpath::planning
