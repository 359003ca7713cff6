// Routes that are chosen by their noise, and fibres that get worse under live traffic.
#include "control/base/text.h"
#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using testing::HasSubstr;

// Each link is one span that has a GSNR of about 27 dB. Two give 24.5 dB, and three 23.
class SignalQuality : public EngineTest {
 protected:
  static NetworkSpec Mesh(const std::string& links = "AB:90 AC:95 CB:95 AD:100 DB:100") {
    NetworkSpec spec = Sketch(links, 8);
    spec.line_system.emplace().margin_db = 0;
    spec.modes = {{"robust", 100, 50'000, 0, quality::Transceiver{32, 20}},
                  {"fast", 200, 50'000, 0, quality::Transceiver{32, 26}}};
    return spec;
  }
  // The GSNR over such a link is about 52.5 dB less its loss.
  static NetworkSpec WithLoss(NetworkSpec spec, const std::string& name, double loss_db) {
    Link& link = *std::ranges::find(spec.links, name, &Link::name);
    link.optics.spans = {{link.length_km, loss_db}};
    return spec;
  }
  static void Reload(Rig& rig, NetworkSpec spec) {
    ASSERT_TRUE(Ok(rig.Revise(std::move(spec))));
    rig.Settle();
  }
  static LightpathRequest AskFor(const Signal& signal, Protection protection = Protection::kNone) {
    LightpathRequest request = Ask("p", "AB", protection);
    request.signal = signal;
    return request;
  }
};

TEST_F(SignalQuality, ALongerRouteIsTakenWhenTheShortestIsTooNoisy) {
  Rig& rig = Lay(WithLoss(Mesh(), "AB", 34));
  Make(Ask("p", "AB"));
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_EQ(Backup("p"), "AD DB @0");
}

TEST_F(SignalQuality, ATwoWayRouteMustWorkBothWays) {
  NetworkSpec spec = Mesh("AB:90");
  for (const double loss_db : {19, 34}) {
    spec.links[0].optics.lines.push_back(
        quality::LineOf(*spec.line_system, {{{90, loss_db}}}, 90, {}, {}).value());
  }
  Rig& rig = Lay(spec);
  LightpathRequest request = AskFor({});
  EXPECT_TRUE(IsRefused(rig.Create(request), Reason::kOutOfReach, {.links = {"AB"}}));
  request.unidirectional = true;
  Make(request);
  request = {"back", "B", "A", Protection::kNone, true};
  EXPECT_TRUE(IsRefused(rig.Create(request), Reason::kOutOfReach));
}

TEST_F(SignalQuality, ARefusalSaysHowMuchTheBestRouteLacksAndWhere) {
  Rig& rig = Lay(WithLoss(WithLoss(Mesh("AB:90 AC:95 CB:95"), "AB", 34), "CB", 25));
  const double margin_db =
      rig.network().quality()->Judge(quality::ModeId(0), Path{ArcId(2), ArcId(4)}).margin_db;
  const auto refused = rig.Create(AskFor({.margin_db = margin_db + 1.25}));
  EXPECT_TRUE(IsRefused(refused, Reason::kOutOfReach, {.links = {"CB"}}));
  EXPECT_THAT(MessageOf(refused.status()), HasSubstr("falls short by 1.25 dB in mode \"robust\""));
  Make(AskFor({.margin_db = margin_db}));
}

TEST_F(SignalQuality, AGivenRouteIsJudgedToo) {
  Rig& rig = Lay(Mesh());
  const auto refused =
      rig.Await(rig.BeginCreate(AskFor({200}), true, {OnChannel({ArcId(2), ArcId(4)}, 0)}));
  EXPECT_THAT(MessageOf(refused.status()), HasSubstr("falls short by"));
}

TEST_F(SignalQuality, ARegeneratorRenewsTheSignal) {
  NetworkSpec spec = Mesh("AC:95 CB:95");
  spec.nodes[2].regenerators.count = 1;
  Rig& rig = Lay(spec);
  Make(Ask("slow", "AB", Protection::kNone));
  Make(AskFor({200}));
  EXPECT_EQ(LinksAndChannel(rig.network(), rig.Get("slow").reservation.routes[0]), "AC CB @0");
  EXPECT_THAT(LinksAndChannel(rig.network(), rig.Get("p").reservation.routes[0]),
              HasSubstr("regenerator-1"));
}

TEST_F(SignalQuality, RestorationLeavesDownWhatNoDetourCanCarry) {
  Rig& rig = Lay(Mesh());
  Make(AskFor({200}, Protection::kRestorable));
  Make(Ask("slow", "AB", Protection::kRestorable));
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "dark");
  EXPECT_THAT(rig.Light("slow"), HasSubstr("AC CB"));
}

TEST_F(SignalQuality, ABackupThatAgesIsReplaced) {
  Rig& rig = Lay(Mesh());
  Make(Ask("p", "AB"));
  EXPECT_EQ(Backup("p"), "AC CB @0");
  Reload(rig, WithLoss(Mesh(), "CB", 34));
  EXPECT_EQ(Backup("p"), "AD DB @0");
  EXPECT_FALSE(rig.Get("p").exposed);
}

TEST_F(SignalQuality, ABackupThatCannotBeReplacedIsNotSwitchedToUntilItIsMended) {
  const NetworkSpec triangle = Mesh("AB:90 AC:95 CB:95");
  Rig& rig = Lay(triangle);
  Make(Ask("p", "AB"));
  Reload(rig, WithLoss(triangle, "CB", 34));
  EXPECT_TRUE(rig.Get("p").exposed);
  EXPECT_THAT(rig.events, testing::Contains(testing::Field(
                              &Event::detail, HasSubstr("the most is lost on link \"CB\""))));
  EXPECT_THAT(MessageOf(rig.Switch("p").status()), HasSubstr("its backup falls short by"));
  Cut({"AB"});
  EXPECT_EQ(rig.Get("p").state, LightpathState::kDown);
  Reload(rig, triangle);
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
}

TEST_F(SignalQuality, TrafficStaysOnARouteThatAgesAlsoOverARestartUntilItIsRerouted) {
  Rig& rig = Lay(Mesh());
  Make(AskFor({}));
  const std::string& switches = Switches();
  Reload(rig, WithLoss(Mesh(), "AB", 34));
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Light("p"), "AB @0");
  EXPECT_TRUE(rig.Get("p").exposed);
  ASSERT_TRUE(Ok(rig.Reroute("p")));
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_FALSE(rig.Get("p").exposed);
}

TEST_F(SignalQuality, AWindowMovesTrafficOffARouteThatHasAged) {
  Rig& rig = Lay(Mesh());
  Make(Ask("p", "AB"));
  Reload(rig, WithLoss(Mesh(), "AB", 34));
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h})));
  rig.Settle(1min);
  EXPECT_THAT(rig.Light("p") + Backup("p"), testing::Not(HasSubstr("AB")));
  EXPECT_FALSE(rig.Get("p").exposed);
}

TEST_F(SignalQuality, LasersThatCannotBeRetunedKeepTheirModeWhenFibresAge) {
  NetworkSpec spec = Mesh();
  for (Node& node : spec.nodes) node.fixed_frequency = true;
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB"));
  const auto modes = rig.Get("p").modes;
  EXPECT_EQ(modes[RouteRole::kWorking], "robust");
  Reload(rig, WithLoss(spec, "CB", 34));
  EXPECT_EQ(Backup("p"), "AD DB @0");
  EXPECT_EQ(rig.Get("p").modes, modes);
}

}  // namespace
}  // namespace lightpath
