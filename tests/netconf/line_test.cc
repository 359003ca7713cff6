// The OpenROADM driver as a real line needs it: power, ports in service, and work in the
// background.
#include <future>

#include "control/base/text.h"
#include "hal/conformance/blocking_device.h"
#include "hal/drivers/drivers.h"
#include "tests/netconf/stand_in.h"
#include "tests/support/checks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

class RoadmLine : public NetconfTest {
 protected:
  static constexpr Band kSlot{193'075'000, 193'125'000};
  static constexpr const char* kAddInterface = "lp-nmc-SRG1-PP1-193.075:193.125";
  static constexpr const char* kPolls = "<current-pm-list";

  StandIn& Lay(Duration settle, StandIn::Options options = {}) {
    device_.emplace(std::move(options));
    access_ = device_->access();
    access_.power.settle = settle;
    Connect();
    return *device_;
  }
  void Connect() {
    blocking_.reset();
    blocking_ = BlockingDevice::Begin(*driver_, {"A", access_}).value();
    ASSERT_TRUE(Ok(blocking_->AwaitFirstContact()));
  }
  bool Shows(const std::string& text) { return device_->Config().find(text) != std::string::npos; }
  bool IsPolledAgain(size_t times) {
    const size_t goal = device_->CountCalls(kPolls) + times;
    return Eventually([&] { return device_->CountCalls(kPolls) >= goal; });
  }
  std::future<absl::Status> Begin(Batch batch) {
    const auto result = std::make_shared<std::promise<absl::Status>>();
    blocking_->device().Apply(std::move(batch),
                              [result](const absl::Status& status) { result->set_value(status); });
    return result->get_future();
  }
  static testing::Matcher<std::string> Sets(const std::string& mode) {
    return testing::HasSubstr(">" + mode + "</opticalControlMode>");
  }

  std::optional<StandIn> device_;
  DeviceAccess access_;
  const std::unique_ptr<Driver> driver_ = NewDriverByScheme(std::chrono::seconds(60));
  std::optional<BlockingDevice> blocking_;
  const CrossConnect east_{"lp-east", "SRG1-PP1", "DEG1", kSlot};
  const CrossConnect west_{"lp-west", "SRG1-PP1", "DEG2", kSlot};
  const CrossConnect drop_{"lp-drop", "DEG1", "SRG1-PP1", kSlot};
};

TEST_F(RoadmLine, BringsPowerUpAndDownInOrder) {
  using testing::AllOf, testing::HasSubstr, testing::Not;
  StandIn& device = Lay(std::chrono::milliseconds(100));
  const std::string before = device.Config();
  device.SetInputPowers({{kAddInterface, -2}});
  ASSERT_TRUE(Ok(blocking_->Apply({.add = {east_, drop_}})));
  ASSERT_TRUE(Eventually([&] { return Shows("gainLoss"); }));
  EXPECT_TRUE(device.IsValid());
  ASSERT_TRUE(Ok(blocking_->Apply({.remove_ids = {east_.id, drop_.id}})));
  const auto only_the_add = AllOf(HasSubstr("lp-east"), Not(HasSubstr("lp-drop")));
  EXPECT_THAT(
      device.TakeEdits(),
      testing::ElementsAre(AllOf(HasSubstr("<min-freq>193.075000<"), HasSubstr("<width>40.000<")),
                           AllOf(Sets("off"), HasSubstr("src-if")),
                           AllOf(Sets("power"), HasSubstr("<target-output-power>-3.00<")),
                           AllOf(Sets("gainLoss"), only_the_add),
                           AllOf(Sets("power"), HasSubstr(">-60.00<"), only_the_add),
                           AllOf(Sets("off"), Not(HasSubstr("delete"))),
                           AllOf(HasSubstr("delete"), Not(HasSubstr("<interface"))),
                           AllOf(HasSubstr("outOfService"), Not(HasSubstr("delete"))),
                           AllOf(HasSubstr("delete"), HasSubstr("<interface"))));
  EXPECT_EQ(device.Config(), before);
}

TEST_F(RoadmLine, HoldsAGainOnlyWhileItMeasuresLightAndGoesOnAfterARestart) {
  StandIn& device = Lay({});
  ASSERT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
  ASSERT_TRUE(IsPolledAgain(3));
  EXPECT_FALSE(Shows("gainLoss"));

  // A client that only reads, such as a probe, neither polls nor edits.
  Connect();
  device.SetInputPowers({{kAddInterface, -2}});
  device.TakeEdits();
  EXPECT_THAT(blocking_->Read().value(), testing::ElementsAre(east_));
  EXPECT_EQ(device.CountCalls(kPolls), 0);

  blocking_->device().Prepare({});
  ASSERT_TRUE(Eventually([&] { return Shows("gainLoss"); }));
  device.SetInputPowers({{kAddInterface, -50}});
  ASSERT_TRUE(Eventually([&] { return !Shows("gainLoss"); }));
  ASSERT_TRUE(IsPolledAgain(3));
  EXPECT_THAT(device.TakeEdits(), testing::ElementsAre(Sets("gainLoss"), Sets("power")));
}

TEST_F(RoadmLine, ARampDownIsCutShortWhenAdditionsWaitAndIsFinishedAfterARestart) {
  StandIn& device = Lay(std::chrono::hours(1));
  ASSERT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
  std::future<absl::Status> removal = Begin({.remove_ids = {east_.id}});
  ASSERT_TRUE(Eventually([&] { return Shows("-60"); }));
  EXPECT_TRUE(Eventually([&] { return static_cast<bool>(device.IsUnlocked()); }));
  EXPECT_EQ(removal.wait_for(Duration()), std::future_status::timeout);
  blocking_->device().Expedite();
  ASSERT_TRUE(Ok(removal.get()));
  EXPECT_FALSE(Shows("lp-east"));

  ASSERT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
  removal = Begin({.remove_ids = {east_.id}});
  ASSERT_TRUE(Eventually([&] { return Shows("-60"); }));
  Connect();
  EXPECT_FALSE(removal.get().ok());
  ASSERT_THAT(blocking_->Read().value(),
              testing::ElementsAre(testing::Field(&CrossConnect::id, "lp-east~off")));
  ASSERT_TRUE(Ok(blocking_->Apply({{"lp-east~off"}, {east_}})));
  EXPECT_FALSE(Shows("-60"));
  EXPECT_THAT(blocking_->Read().value(), testing::ElementsAre(east_));
}

TEST_F(RoadmLine, NeitherAHungPollNorAHungAuditHoldsUpASwitchOver) {
  StandIn& device = Lay({});
  for (const std::string operation : {"get", "get-config"}) {
    Connect();
    ASSERT_TRUE(Ok(blocking_->Apply({{west_.id}, {east_}})));
    // Upkeep would read the configuration too.
    ASSERT_TRUE(Eventually([&] { return !Shows("lp-mc-DEG2"); }));
    ASSERT_TRUE(IsPolledAgain(2));
    ASSERT_TRUE(Ok(blocking_->Read()));
    device.Spoil(operation + " 0 stalled\n");
    if (operation == "get-config") blocking_->device().Read([](const auto&) {});
    ASSERT_TRUE(Eventually([&] { return ReadFile(device.File("faults")).empty(); }));
    EXPECT_TRUE(Ok(blocking_->Apply({{east_.id}, {west_}}))) << operation;
    EXPECT_EQ(blocking_->news().losses, 0);
  }
}

TEST_F(RoadmLine, PreparesInterfacesAloneAndTidiesWhatAnEarlierDaemonLeft) {
  StandIn& device = Lay({});
  const std::string before = device.Config();
  blocking_->device().Prepare({east_, west_});
  ASSERT_TRUE(Eventually([&] { return Shows("lp-nmc-DEG1") && Shows("lp-nmc-DEG2"); }));
  EXPECT_FALSE(Shows("roadm-connections"));
  EXPECT_THAT(blocking_->Read().value(), testing::IsEmpty());
  EXPECT_TRUE(device.IsValid());

  // What is prepared gives way to a wider slot.
  const CrossConnect wide{"lp-wide", "SRG1-PP2", "DEG1", {193'050'000, 193'150'000}};
  ASSERT_TRUE(Ok(blocking_->Apply({.add = {wide}})));
  EXPECT_FALSE(Shows("DEG1-193.075") || Shows("PP1-193.075"));
  EXPECT_TRUE(device.IsValid());
  ASSERT_TRUE(Ok(blocking_->Apply({.remove_ids = {wide.id}})));

  Connect();
  blocking_->device().Prepare({});
  EXPECT_TRUE(Eventually([&] { return device.Config() == before; }));
}

TEST_F(RoadmLine, ARefusedPreparationHoldsUpNoTidying) {
  StandIn& device = Lay({});
  blocking_->device().Prepare({east_});
  ASSERT_TRUE(Eventually([&] { return Shows("lp-nmc-DEG1"); }));
  device.Spoil("commit 0 refused\n");
  blocking_->device().Prepare({west_});
  EXPECT_TRUE(Eventually([&] { return !Shows("lp-mc-DEG1"); }));
  EXPECT_FALSE(Shows("lp-mc-DEG2"));
  EXPECT_TRUE(Ok(blocking_->Apply({.add = {west_}})));
}

TEST_F(RoadmLine, APortThatIsTakenOutOfServiceIsRefusedAndReported) {
  StandIn& device = Lay({});
  ASSERT_TRUE(Ok(device.Edit(
      R"(<org-openroadm-device xmlns="http://org/openroadm/device"><circuit-packs>)"
      "<circuit-pack-name>1/0</circuit-pack-name><ports><port-name>L1</port-name>"
      "<administrative-state>outOfService</administrative-state></ports></circuit-packs>"
      "</org-openroadm-device>")));
  EXPECT_TRUE(Fails(blocking_->Apply({.add = {east_}}), absl::StatusCode::kFailedPrecondition,
                    "port DEG1 is out of service"));
  const std::vector<std::string> degree{"DEG1"};
  EXPECT_TRUE(blocking_->Await(
      [&](const auto& news) {
        return news.inventory.out_of_service == degree && news.dark_ports == degree;
      },
      std::chrono::seconds(60)));
  EXPECT_TRUE(Ok(blocking_->Apply({.add = {west_}})));
}

}  // namespace
}  // namespace lightpath
