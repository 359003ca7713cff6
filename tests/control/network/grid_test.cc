#include "control/network/grid.h"

#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

TEST(Grid, NamesSlotsAsTheItuDoes) {
  EXPECT_EQ(BandOf({13, 7}), (Band{193'137'500, 193'225'000}));
  EXPECT_EQ(BandOf({-1, 1}), (Band{193'087'500, 193'100'000}));
  EXPECT_EQ(ItuSlotOf({193'087'500, 193'100'000}), (ItuSlot{-1, 1}));
  EXPECT_EQ(ItuSlotOf({193'100'000, 193'106'250}), std::nullopt);
  EXPECT_EQ(ItuSlotOf({193'100'001, 193'112'501}), std::nullopt);
}

TEST(Grid, ConvertsEverySlotToMegahertzAndBackExactly) {
  for (const Grid& grid :
       {Grid::Standard(100'000, false), Grid::Standard(50'000, false),
        Grid::Standard(25'000, false), Grid::Standard(12'500, true), Grid::Standard(6'250, true)}) {
    ASSERT_TRUE(Ok(grid.Check()));
    EXPECT_EQ(grid.channels * grid.step_mhz, 4'800'000);
    for (uint64_t mhz = 12'500; grid.WidthFor(mhz) > 0 && mhz <= 400'000; mhz += 12'500) {
      const auto width = static_cast<uint16_t>(grid.WidthFor(mhz));
      for (Slot slot{0, width}; slot.end() <= grid.channels; ++slot.channel) {
        const Band band = grid.BandOf(slot);
        const uint64_t centre = (band.lower_mhz + band.upper_mhz) / 2;
        ASSERT_EQ(grid.Covering(band), slot);
        ASSERT_EQ(grid.Within(band), slot);
        ASSERT_EQ(grid.Around(centre, width), slot);
        ASSERT_EQ(BandOf(ItuSlotOf(band).value()), band);
        ASSERT_EQ(Megahertz("", Terahertz(centre), kMhzPerThz).value(), centre);
        ASSERT_TRUE(grid.flexible || (static_cast<int64_t>(centre) - kAnchorMhz) %
                                             static_cast<int64_t>(grid.step_mhz) ==
                                         0);
      }
    }
  }
}

TEST(Grid, RefusesWhatIsNotOnTheItuGrid) {
  EXPECT_TRUE(IsInvalid(Grid::Standard(75'000, false).Check(), "100, 50 or 25"));
  EXPECT_TRUE(IsInvalid(Grid::Standard(50'000, true).Check(), "6.25 or 12.5"));
  EXPECT_TRUE(IsInvalid(Grid{.start_mhz = 191'350'000}.Check(), "the centre of each channel"));
  EXPECT_TRUE(IsInvalid(Grid{.start_mhz = 1'550'000}.Check(), "outside the optical bands"));
  EXPECT_TRUE(IsInvalid(Megahertz("centre_thz", 193.1000001, kMhzPerThz), "whole number of MHz"));
}

TEST(Grid, ALinkKeepsToItsUsableRange) {
  NetworkSpec spec = Sketch("AB", 8);
  spec.links[0].usable = {191'380'000, 191'575'000};
  const auto network = Built(spec);
  EXPECT_EQ(network->reserved()[ArcId(1)][0], ~Word{0b11100});
  EXPECT_EQ(network->capacity(LinkId(0)), 3);
  spec.links[0].usable = {191'380'000, 191'430'000};
  EXPECT_TRUE(IsInvalid(Network::Build(spec), "holds no channel"));
}

TEST(ChannelMap, ErodesAcrossWords) {
  Dice dice(1);
  for (int round = 0; round < 200; ++round) {
    ChannelMap map(2, 256);
    for (int run = 0; run < 4; ++run) {
      map.Add(ArcId(0),
              {static_cast<uint16_t>(dice.Below(156)), static_cast<uint16_t>(dice.Below(101))});
    }
    const auto width = static_cast<uint16_t>(1 + dice.Below(140));
    Erode(map[ArcId(0)], width, map[ArcId(1)]);
    int run = 0;
    for (int channel = 255; channel >= 0; --channel) {
      const Slot one{static_cast<uint16_t>(channel), 1};
      run = map.HasAny(ArcId(0), one) ? run + 1 : 0;
      ASSERT_EQ(map.HasAny(ArcId(1), one), run >= width);
    }
  }
}

}  // namespace
}  // namespace lightpath
