// What the control plane makes of the devices' inventories.
#include <future>
#include <map>

#include "hal/emulator/emulator.h"
#include "plugin/runtime/control_plane.h"
#include "tests/support/checks.h"
#include "tests/support/programs.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// Emulated devices whose inventories the test gives.
class InventoryDriver final : public Driver {
 public:
  explicit InventoryDriver(Emulator& emulator) : emulator_(emulator) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    return std::make_unique<InventoryDevice>(*this, node.name, emulator_.Open(node).value());
  }
  // As after a new connection.
  void Send(const std::string& node, const Inventory& inventory) {
    observers_.at(node).on_lost(absl::UnavailableError("unreachable"));
    observers_.at(node).on_inventory(inventory);
    observers_.at(node).on_alarms({});
  }

  std::atomic<int> batches = 0;

 private:
  struct InventoryDevice final : Device {
    InventoryDevice(InventoryDriver& owner, std::string name, std::unique_ptr<Device> device)
        : driver(owner), node(std::move(name)), inner(std::move(device)) {}
    void Watch(Observer observer) override {
      driver.observers_[node] = observer;
      inner->Watch({observer.on_alarms, observer.on_lost});
    }
    void Read(ReadDone done) override { inner->Read(std::move(done)); }
    void Apply(Batch batch, ApplyDone done) override {
      ++driver.batches;
      inner->Apply(std::move(batch), std::move(done));
    }

    InventoryDriver& driver;
    std::string node;
    std::unique_ptr<Device> inner;
  };

  Emulator& emulator_;
  std::map<std::string, Device::Observer> observers_;
};

class DiscoveryTest : public testing::Test {
 protected:
  void SetUp() override {
    plane_ =
        runtime::ControlPlane::Start(spec_, std::make_unique<MemoryStore>(), driver_, {}).value();
    ASSERT_TRUE(Eventually([&] { return plane_->CheckServing().ok(); }));
  }

  absl::StatusOr<engine::LightpathView> Make(const std::string& name, const std::string& ends,
                                             const std::string& port = "") {
    LightpathRequest request = Ask(name, ends, Protection::kNone);
    request.source_port = port;
    return plane_->Create(request, true, kNever);
  }
  engine::NodeView A() { return plane_->Survey(kNever)->value.nodes[NodeId(0)]; }
  bool Accepts(const Inventory& inventory) {
    driver_.Send("A", inventory);
    return Eventually([&] { return A().reachable; });
  }
  std::vector<std::string> Disagreements() {
    std::vector<std::string> told;
    const auto events = plane_->events().ReadAfter(plane_->events().start(), {});
    for (const runtime::NumberedEvent& each : *events) {
      if (each.event.kind == Event::Kind::kDeviceDisagrees) told.push_back(each.event.detail);
    }
    return told;
  }

  NetworkSpec spec_ = Sketch("AB AC", 8);
  Emulator emulator_{Built(spec_)};
  InventoryDriver driver_{emulator_};
  std::unique_ptr<runtime::ControlPlane> plane_;
  const Inventory grouped_{.add_drop_groups = {{{"g", {"g1", "g2", "g3"}}}}};
};

TEST_F(DiscoveryTest, PortsThatAreLitJoinAGroupWithoutBeingTouchedAndStayThroughAReload) {
  ASSERT_TRUE(Ok(Make("p", "AB", "g2")));
  const int batches = driver_.batches;
  ASSERT_TRUE(Accepts(grouped_));
  ASSERT_TRUE(Ok(plane_->Revise(spec_)));
  EXPECT_EQ(driver_.batches, batches);
  const engine::LightpathView other = Make("q", "AC").value();
  EXPECT_EQ(other.request.source_port, "g1");
  EXPECT_EQ(other.reservation[RouteRole::kWorking].front().slot.channel, 1);
}

TEST_F(DiscoveryTest, TheFileCanNarrowThePortsAndTheDeviceTheSpectrum) {
  spec_.nodes[0].add_drop_ports = {"g3", "typo"};
  ASSERT_TRUE(Ok(plane_->Revise(spec_)));
  Inventory inventory = grouped_;
  inventory.line_ports = {{"AB", spec_.grid.BandOf({5, 2})}, {"AC", {}, 100'000}};
  ASSERT_TRUE(Accepts(inventory));
  const engine::LightpathView view = Make("p", "AB").value();
  EXPECT_EQ(view.request.source_port, "g3");
  EXPECT_EQ(view.reservation[RouteRole::kWorking].front().slot.channel, 5);
  ASSERT_TRUE(Accepts(inventory));
  EXPECT_THAT(Disagreements(), ElementsAre(HasSubstr("steps of 100 GHz"), HasSubstr("\"typo\"")));
}

TEST_F(DiscoveryTest, ALinkOnAPortThatTheDeviceLacksIsNotUsedUntilTheFileIsMended) {
  ASSERT_TRUE(Accepts({.line_ports = {{{"AB"}, {"AC"}}}}));
  spec_.links[0].a_port = "typo";
  ASSERT_TRUE(Ok(plane_->Revise(spec_)));
  EXPECT_TRUE(IsRefused(Make("p", "AB"), Reason::kNoRoute));
  EXPECT_THAT(Disagreements(), ElementsAre(HasSubstr("\"typo\"")));
  spec_.links[0].a_port = "AB";
  ASSERT_TRUE(Ok(plane_->Revise(spec_)));
  EXPECT_TRUE(Ok(Make("p", "AB")));
}

TEST_F(DiscoveryTest, ARoadmThatTheFileTakesForASwitchOfWholeFibresIsLeftAlone) {
  ASSERT_TRUE(Accepts({.kind = "ROADM"}));
  ASSERT_TRUE(Ok(Make("p", "AB")));
  spec_.nodes[0].limits.whole_fibres = true;
  EXPECT_TRUE(Fails(plane_->Revise(spec_), absl::StatusCode::kFailedPrecondition, "are lit"));
  ASSERT_TRUE(Ok(plane_->Call(kNever, &engine::Engine::Delete, "p")));
  ASSERT_TRUE(Ok(plane_->Revise(spec_)));
  EXPECT_THAT(A().problem, HasSubstr("but it does not"));
  spec_.nodes[0].limits = {};
  ASSERT_TRUE(Ok(plane_->Revise(spec_)));
  EXPECT_TRUE(Eventually([&] { return A().reachable; }));
}

TEST_F(DiscoveryTest, ADeviceThatHasLostALitPortStaysInService) {
  ASSERT_TRUE(Ok(Make("p", "AB", "gone")));
  ASSERT_TRUE(Accepts(grouped_));
  EXPECT_THAT(Disagreements(), ElementsAre(HasSubstr("no add/drop port named \"gone\"")));
  ASSERT_TRUE(Ok(plane_->Call(kNever, &engine::Engine::Delete, "p")));
  EXPECT_TRUE(Eventually([&] {
    return plane_->Call(kNever, &engine::Engine::network).value()->has_node_resources();
  }));
}

TEST_F(DiscoveryTest, ASwitchOfWholeFibresThatContradictsTheLightpathsIsLeftAlone) {
  ASSERT_TRUE(Ok(Make("p", "BC")));
  ASSERT_TRUE(Ok(Make("q", "BA")));
  const int batches = driver_.batches;
  driver_.Send("A", {.limits = {.whole_fibres = true}});
  EXPECT_TRUE(Eventually([&] { return A().problem.starts_with("it switches whole fibres"); }));
  EXPECT_FALSE(A().reachable);
  EXPECT_EQ(driver_.batches, batches);
}

}  // namespace
}  // namespace lightpath
