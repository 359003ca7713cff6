#include "plugin/runtime/engine_times.h"

#include <gtest/gtest.h>

namespace lightpath {
namespace {

TEST(RecentMaximum, KeepsTheLongestForOneToTwoMinutes) {
  using std::chrono::milliseconds;
  const auto at = [](int seconds) { return Time(std::chrono::seconds(6000 + seconds)); };
  runtime::RecentMaximum longest;
  longest.Add(milliseconds(9), at(58));
  longest.Add(milliseconds(2), at(59));
  longest.Add(milliseconds(5), at(61));
  EXPECT_EQ(longest.Read(at(119)), milliseconds(9));
  EXPECT_EQ(longest.Read(at(120)), milliseconds(5));
  longest.Add(milliseconds(1), at(179));
  EXPECT_EQ(longest.Read(at(180)), milliseconds(1));
  EXPECT_EQ(longest.Read(at(240)), milliseconds(0));
}

}  // namespace
}  // namespace lightpath
