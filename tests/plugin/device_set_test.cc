// What a refused inventory costs the engine's thread. Time is an input here, so nothing waits.
#include "plugin/runtime/device_set.h"

#include <algorithm>
#include <map>

#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using std::chrono_literals::operator""s;

// Devices that say only what the test makes them say.
struct ScriptedDriver final : Driver {
  struct ScriptedDevice final : Device {
    explicit ScriptedDevice(Observer& place) : observer(place) {}
    void Watch(Observer given) override { observer = std::move(given); }
    void Read(ReadDone /*done*/) override {}
    void Apply(Batch /*batch*/, ApplyDone /*done*/) override {}

    Observer& observer;
  };

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    return std::make_unique<ScriptedDevice>(observers[node.name]);
  }

  std::map<std::string, Device::Observer> observers;
};

// A chain of eight nodes. The lightpath "p" uses a port that A's inventory will lack.
class RefusedInventory : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(Ok(engine_.Start({})));
    devices_.Install(runtime::DeviceSet::Open(driver_, *engine_.network(), nullptr).value());
    for (const NodeId node : engine_.network()->nodes()) engine_.OnAlarms(node, {});
    AnswerEngine();
    LightpathRequest request = Ask("p", "AB", Protection::kNone);
    request.source_port = "gone";
    request.destination_port = "g1";
    engine_.Create(request, true, {}, [](const auto& made) { EXPECT_TRUE(Ok(made)); });
    AnswerEngine();
  }

  // As devices and a store that succeed at once.
  void AnswerEngine() {
    for (bool busy = true; std::exchange(busy, false);) {
      for (; const auto call = engine_.NextDeviceCall(); busy = true) {
        if (call->batch) {
          engine_.OnApplied(call->node, absl::OkStatus());
        } else {
          engine_.OnRead(call->node, std::vector<CrossConnect>());
        }
      }
      for (; engine_.NextWrite(); busy = true) engine_.OnStored(absl::OkStatus());
    }
  }

  // Each letter is a node.
  void SendInventories(const std::string& nodes) {
    for (const char node : nodes) {
      driver_.observers.at({node}).on_inventory({.add_drop_groups = {{{"g", {"g1", "g2"}}}}});
    }
    RunTasks(*inbox_);
  }

  static bool RunTasks(runtime::Inbox& inbox) {
    const auto tasks = inbox.Take(Time());
    for (const runtime::Inbox::Entry& entry : *tasks) entry.task();
    return !tasks->empty();
  }

  // As the engine's loop, until nothing is left to do at that time.
  void Work(Time now) {
    for (bool busy = true; busy; devices_.OnEngineStep()) {
      busy = RunTasks(background_) || RunTasks(*inbox_);
      if (busy) continue;
      busy = engine_.next_wake() <= Time() || devices_.next_wake() <= now;
      while (engine_.NextDeviceCall()) {
      }
      for (; engine_.NextWrite();) engine_.OnStored(absl::OkStatus());
      devices_.Work(now);
      engine_.Work();
    }
  }

  bool IsApplied(const std::string& node) const {
    const Network& network = *engine_.network();
    return !network.node(network.FindNode(node)).add_drop_groups.empty();
  }

  const NetworkSpec spec_ = Sketch("AB BC CD DE EF FG GH", 8);
  engine::Engine engine_{Built(spec_), {}};
  ScriptedDriver driver_;
  const std::shared_ptr<runtime::Inbox> inbox_ = std::make_shared<runtime::Inbox>();
  runtime::Inbox background_;
  runtime::DeviceSet devices_{engine_, driver_, inbox_, background_};
  const Time start_ = Time() + 1000s;
};

TEST_F(RefusedInventory, IsNotTriedAgainWhileNothingChanges) {
  SendInventories("A");
  Work(start_);
  EXPECT_FALSE(IsApplied("A"));
  EXPECT_EQ(devices_.next_wake(), kNever);
  SendInventories("A");  // As after a new connection.
  EXPECT_EQ(devices_.next_wake(), kNever);
}

TEST_F(RefusedInventory, IsTriedEverMoreRarelyWhileOtherLightpathsChange) {
  SendInventories("A");
  Time now = start_;
  for (const Duration delay : {1s, 2s, 4s, 8s, 16s, 30s, 30s}) {
    Work(now);
    devices_.OnLightpathsChanged();
    now += delay;
    ASSERT_EQ(devices_.next_wake(), now);
  }
  engine_.Delete("p", [](const absl::Status& deleted) { EXPECT_TRUE(Ok(deleted)); });
  AnswerEngine();
  Work(now);
  EXPECT_TRUE(IsApplied("A"));
  devices_.OnLightpathsChanged();
  EXPECT_EQ(devices_.next_wake(), kNever);
}

TEST_F(RefusedInventory, IsTriedAtOnceAfterAReload) {
  SendInventories("A");
  Work(start_);
  engine_.Delete("p", [](const absl::Status& deleted) { EXPECT_TRUE(Ok(deleted)); });
  AnswerEngine();
  absl::Status reloaded = absl::UnknownError("no answer");
  devices_.Revise(std::make_shared<NetworkSpec>(spec_),
                  [&](const absl::Status& result) { reloaded = result; });
  Work(start_);
  EXPECT_TRUE(Ok(reloaded));
  EXPECT_TRUE(IsApplied("A"));
}

TEST_F(RefusedInventory, DoesNotHoldBackTheAlarmsOfADeviceInService) {
  driver_.observers.at("A").on_alarms({});
  SendInventories("A");
  driver_.observers.at("A").on_alarms({"AB"});
  RunTasks(*inbox_);
  EXPECT_EQ(engine_.Get("p")->state, LightpathState::kDown);
}

TEST_F(RefusedInventory, IsFoundAmongOthersByHalving) {
  SendInventories("ABCDEFGH");
  engine_.TakeEvents();
  Work(start_);
  for (const char node : std::string("ABCDEFGH")) EXPECT_EQ(IsApplied({node}), node != 'A') << node;
  // One revision each for B, for C and D, and for E to H.
  EXPECT_EQ(std::ranges::count(engine_.TakeEvents(), Event::Kind::kNetworkChanged, &Event::kind),
            3);
}

}  // namespace
}  // namespace lightpath
