#include "hal/emulator/plant.h"

#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

constexpr Band kPlantBand{100, 200};

TEST(EmulatedPlant, FollowsTheLightToWhereItEnds) {
  EmulatedPlant plant(Built(Sketch("AB BC", 4)));
  const auto beam = [&] { return plant.Trace("A", "in").value().at(0); };
  ASSERT_TRUE(Ok(plant.Apply("A", {.add = {{"x", "in", "AB", kPlantBand}}})));
  ASSERT_TRUE(Ok(plant.Apply("B", {.add = {{"x", "AB", "BC", {150, 200}}}})));
  EXPECT_EQ(beam().fate, Beam::Fate::kBlocked);
  EXPECT_EQ(beam().node, "B");

  ASSERT_TRUE(Ok(plant.Apply("B", {{"x"}, {{"x", "AB", "BC", kPlantBand}}})));
  ASSERT_TRUE(Ok(plant.Apply("C", {.add = {{"x", "BC", "out", kPlantBand}}})));
  EXPECT_EQ(beam().fate, Beam::Fate::kReceived);
  EXPECT_EQ(beam().port, "out");

  ASSERT_TRUE(Ok(plant.SetCut({"BC"}, true)));
  EXPECT_EQ(beam().fate, Beam::Fate::kCut);
  EXPECT_THAT(plant.DarkPorts("C").value(), testing::ElementsAre("BC"));
  EXPECT_THAT(plant.DarkPorts("A").value(), testing::IsEmpty());
  EXPECT_TRUE(IsInvalid(plant.SetCut({"BC", "CD"}, false), "\"CD\""));
  EXPECT_EQ(beam().fate, Beam::Fate::kCut);
}

TEST(EmulatedPlant, RefusesAWholeBatchForOneCollision) {
  EmulatedPlant plant(Built(Sketch("AB", 4)));
  const CrossConnect first{"first", "p", "AB", kPlantBand};
  const CrossConnect second{"second", "AB", "p", kPlantBand};
  ASSERT_TRUE(Ok(plant.Apply("A", {{"absent"}, {first, second, first}})));
  for (const CrossConnect& wrong : {CrossConnect{"overlaps", "q", "AB", {199, 300}},
                                    CrossConnect{"first", "q", "AB", {300, 400}}}) {
    EXPECT_TRUE(Fails(plant.Apply("A", {{"second"}, {{"fine", "r", "AB", {0, 100}}, wrong}}),
                      absl::StatusCode::kFailedPrecondition));
    EXPECT_THAT(plant.Read("A").value(), testing::UnorderedElementsAre(first, second));
  }
}

}  // namespace
}  // namespace lightpath
