#include "control/base/fiber.h"

#include <string>

#include <absl/cleanup/cleanup.h>
#include <gtest/gtest.h>

#include "control/base/work.h"

namespace lightpath {
namespace {

TEST(Fiber, PausesAtTheFirstCheckpointAfterItsSlice) {
  Fiber fiber;
  int done = 0;
  int64_t own_work = 0;
  fiber.Start([&] {
    const int64_t before = work::Own();
    for (; done < 10; ++done) work::Checkpoint(3);
    own_work = work::Own() - before;
  });
  fiber.Resume(10);
  EXPECT_EQ(done, 3);
  work::Checkpoint(1000);  // Outside a fiber, it does not pause.
  fiber.Resume(1000);
  EXPECT_FALSE(fiber.busy());
  EXPECT_EQ(own_work, 30);
}

TEST(Fiber, IsUnwoundWhenAnotherCancelsItAndCanBeUsedAgain) {
  Fiber first;
  Fiber second;
  std::string story;
  first.Start([&] {
    const absl::Cleanup unwind = [&] { story += "unwound "; };
    work::Checkpoint(1);
    story += "went on ";
  });
  first.Resume(1);
  second.Start([&] {
    first.Cancel();
    work::Checkpoint(1);
    story += "cancelled ";
  });
  second.Resume(100);
  first.Start([&] { story += "again"; });
  first.Resume(1);
  EXPECT_EQ(story, "unwound cancelled again");
}

}  // namespace
}  // namespace lightpath
