#include "control/network/network.h"

#include "control/base/text.h"
#include "control/network/address.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

TEST(Grid, ConvertsEveryChannelToMegahertzAndBack) {
  const Grid grid;
  EXPECT_EQ(grid.BandOf({0, 1}), (Band{191'325'000, 191'375'000}));
  for (uint16_t channel = 0; channel < 96; ++channel) {
    EXPECT_EQ(grid.Covering(grid.BandOf({channel, 1})), (Slot{channel, 1}));
  }
  EXPECT_EQ(grid.Covering({191'374'999, 191'375'001}), (Slot{0, 2}));
  EXPECT_EQ(grid.Covering({1, 191'325'000}).width, 0);
  EXPECT_FALSE(grid.Holds(grid.BandOf({96, 1})));
}

TEST(Network, KeepsTheIdsOfWhatSurvivesARevision) {
  const auto before = Built(Sketch("AB BC CD", 4));
  const auto after = Network::Build(Sketch("DE CD BC", 4), before.get()).value();
  EXPECT_EQ(after->FindLink("CD"), before->FindLink("CD"));
  EXPECT_EQ(after->FindNode("D"), before->FindNode("D"));
  EXPECT_TRUE(after->retired(before->FindNode("A")));
  EXPECT_TRUE(after->retired(before->FindLink("AB")));
  EXPECT_EQ(after->ArcsFrom(after->FindNode("B")).size(), 1);
}

TEST(Network, GivesALinkThatReturnsItsOldId) {
  const auto first = Built(Sketch("AB BC CA", 4));
  NetworkSpec repatched = Sketch("AB BC CA", 4);
  repatched.links[2].a_port = "another";
  NetworkSpec turned_round = Sketch("AB BC CA", 4);
  std::swap(turned_round.links[2].a, turned_round.links[2].b);

  auto network = first;
  for (int round = 0; round < 3; ++round) {
    for (const NetworkSpec& spec : {Sketch("AB BC", 4), repatched, turned_round})
      network = Network::Build(spec, network.get()).value();
    const LinkId link = network->FindLink("CA");
    EXPECT_EQ(link, first->FindLink("CA"));
    EXPECT_EQ(network->link(link), first->link(link));
    EXPECT_FALSE(network->retired(link));
    EXPECT_EQ(network->link_count(), 4);
  }
}

TEST(Network, GivesNewIdsToANodeThatReturnsAndToItsLinks) {
  const auto first = Built(Sketch("AB BC", 4));
  const auto without = Network::Build(Sketch("AB", 4), first.get()).value();
  const auto again = Network::Build(Sketch("AB BC", 4), without.get()).value();
  EXPECT_TRUE(again->retired(first->FindNode("C")));
  EXPECT_TRUE(again->retired(first->FindLink("BC")));
  EXPECT_EQ(again->head(ForwardArc(again->FindLink("BC"))), again->FindNode("C"));
}

TEST(Names, AreShortUtf8WithoutControlCharacters) {
  EXPECT_TRUE(Ok(CheckName("it", "Västerås → 東京 🙂")));
  EXPECT_TRUE(Ok(CheckName("it", std::string(256, 'x'))));
  EXPECT_TRUE(IsInvalid(CheckName("it", std::string(257, 'x')), "limit is 256"));
  EXPECT_TRUE(IsInvalid(CheckName("it", "a\nb"), R"("a\x0ab")"));
  EXPECT_TRUE(IsInvalid(CheckName("it", "\xc2\x9b"), "control"));
  for (const char* malformed : {"\xe9t\xe9", "\xc0\xaf", "\xed\xa0\x80", "\xe2\x86"}) {
    EXPECT_TRUE(IsInvalid(CheckName("it", malformed), "not UTF-8"));
  }
}

TEST(HostPort, TakesOnlyAHostAndAPort) {
  EXPECT_EQ(ParseHostPort("[::1]:80").value().host, "[::1]");
  EXPECT_TRUE(ParseHostPort("127.0.0.1:0")->IsLoopback());
  EXPECT_FALSE(ParseHostPort("127.example:1")->IsLoopback());
  for (const char* wrong :
       {"", "host", ":80", "host:", "host:65536", "host:8x", "unix:/x:1", "::1:80"}) {
    EXPECT_TRUE(IsInvalid(ParseHostPort(wrong), "HOST:PORT")) << wrong;
  }
}

}  // namespace
}  // namespace lightpath
