#include "plugin/runtime/control_plane.h"

#include <future>
#include <mutex>
#include <thread>

#include "hal/emulator/emulator.h"
#include "plugin/api/metrics/history.h"
#include "plugin/runtime/circuits/circuits.h"
#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using absl::StatusCode;
using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

// A disk that hangs for as long as the test holds its lock.
class HangingStore final : public store::Store {
 public:
  absl::Status ReadAll(const Visit& visit) override { return inner_.ReadAll(visit); }
  absl::Status Commit(std::span<const Change> changes) override {
    ++commits;
    const std::lock_guard lock(hang);
    return inner_.Commit(changes);
  }
  absl::StatusOr<std::string> BackUp() override { return inner_.BackUp(); }

  std::mutex hang;
  std::atomic<int> commits = 0;

 private:
  MemoryStore inner_;
};

class ControlPlaneTest : public testing::Test {
 protected:
  void SetUp() override {
    auto store = std::make_unique<HangingStore>();
    store_ = store.get();
    std::promise<void> ready;
    plane_ = runtime::ControlPlane::Start(
                 spec_, std::move(store), emulator_,
                 {.max_pending_calls = 2, .on_ready = [&] { ready.set_value(); }})
                 .value();
    ready.get_future().wait();
    seen_ = plane_->events().start();
  }

  bool Await(Event::Kind kind, const std::string& subject) {
    for (;;) {
      const std::vector<runtime::NumberedEvent> events =
          plane_->events().ReadAfter(seen_, 30s).value();
      if (events.empty()) return false;
      for (const runtime::NumberedEvent& next : events) {
        seen_ = next.number;
        if (next.event.kind == kind && next.event.subject == subject) return true;
      }
    }
  }

  std::future<absl::StatusOr<engine::LightpathView>> CreateLater(const std::string& name) {
    return std::async(std::launch::async,
                      [=, this] { return plane_->Create(Ask(name, "BC"), true, kNever); });
  }

  const NetworkSpec spec_ = Sketch("AB BC CA", 8);
  Emulator emulator_{Built(spec_)};
  HangingStore* store_ = nullptr;
  std::unique_ptr<runtime::ControlPlane> plane_;
  uint64_t seen_ = 0;
};

TEST_F(ControlPlaneTest, AFaultWaitsNeitherForTheDiskNorBehindRequests) {
  ASSERT_TRUE(Ok(plane_->Create(Ask("p", "AB"), true, kNever)));
  ASSERT_TRUE(Await(Event::Kind::kLightpathUp, "p"));
  std::unique_lock hung(store_->hang);
  auto stuck = CreateLater("stuck");
  while (store_->commits < 2) std::this_thread::yield();
  ASSERT_TRUE(Ok(emulator_.SetCut({"AB"}, true)));
  EXPECT_TRUE(Await(Event::Kind::kLightpathUp, "p"));
  EXPECT_EQ(plane_->Call(kNever, &engine::Engine::Get, "p").value().active, RouteRole::kBackup);
  hung.unlock();
  EXPECT_TRUE(Ok(stuck.get()));
}

TEST_F(ControlPlaneTest, EachSetUpIsTimed) {
  api::History history(plane_->events());
  ASSERT_TRUE(Ok(plane_->Create(Ask("p", "AB"), true, kNever)));
  ASSERT_TRUE(Await(Event::Kind::kLightpathUp, "p"));
  EXPECT_EQ(history.Read().setup.histogram.sample_count, 1);
}

TEST_F(ControlPlaneTest, CallsBeyondTheLimitAreRefusedAtOnce) {
  emulator_.SetDelay(3600s);
  auto first = CreateLater("first");
  ASSERT_TRUE(Await(Event::Kind::kLightpathCreated, "first"));
  auto second = CreateLater("second");
  ASSERT_TRUE(Await(Event::Kind::kLightpathCreated, "second"));
  EXPECT_TRUE(IsRefused(plane_->Call(kNever, &engine::Engine::Get, "first"), Reason::kOverloaded));
  EXPECT_TRUE(Ok(plane_->Report({"sdn", {.links = {"AB"}}}, kNever)));
  plane_->Stop(0s);
  EXPECT_TRUE(Fails(first.get(), StatusCode::kUnavailable, "stopping"));
  EXPECT_TRUE(Fails(second.get(), StatusCode::kUnavailable, "stopping"));
}

TEST_F(ControlPlaneTest, ADeadlineEndsTheWaitButNotTheSetUp) {
  emulator_.SetDelay(3600s);
  EXPECT_TRUE(Fails(plane_->Create(Ask("p", "AB"), true, std::chrono::steady_clock::now() + 500ms),
                    StatusCode::kDeadlineExceeded));
  emulator_.SetDelay(0s);
  EXPECT_TRUE(Await(Event::Kind::kLightpathUp, "p"));
}

v1::CreateCircuitRequest CircuitNamed(const std::string& name) {
  v1::CreateCircuitRequest request;
  v1::Circuit& circuit = *request.mutable_circuit();
  circuit.set_name(name);
  circuit.set_source("A");
  circuit.set_destination("B");
  circuit.set_rate_gbps(10);
  return request;
}

TEST_F(ControlPlaneTest, AChangeToCircuitsWhoseDeadlineHasPassedIsDropped) {
  runtime::Circuits circuits(*plane_, 100'000, {});
  ASSERT_TRUE(Ok(circuits.Create(CircuitNamed("kept"), kNever)));
  const Time passed = std::chrono::steady_clock::now();
  EXPECT_TRUE(Fails(circuits.Create(CircuitNamed("late"), passed), StatusCode::kDeadlineExceeded));
  EXPECT_TRUE(Fails(circuits.Delete("kept", passed), StatusCode::kDeadlineExceeded));
  EXPECT_TRUE(Fails(circuits.Get("kept", passed), StatusCode::kDeadlineExceeded));
  EXPECT_TRUE(Fails(circuits.Get("late", kNever), StatusCode::kNotFound));
  EXPECT_TRUE(Ok(circuits.Get("kept", kNever)));
}

TEST_F(ControlPlaneTest, AChangeToCircuitsLeavesTheQueueAtItsDeadline) {
  runtime::Circuits circuits(*plane_, 100'000, {});
  std::unique_lock hung(store_->hang);
  auto first =
      std::async(std::launch::async, [&] { return circuits.Create(CircuitNamed("c"), kNever); });
  while (store_->commits == 0) std::this_thread::yield();
  EXPECT_TRUE(Fails(circuits.Delete("c", std::chrono::steady_clock::now() + 50ms),
                    StatusCode::kDeadlineExceeded));
  hung.unlock();
  EXPECT_TRUE(Ok(first.get()));
  EXPECT_TRUE(Ok(circuits.Get("c", kNever)));
}

TEST_F(ControlPlaneTest, ACircuitDoesNotWaitForTheDevicesOfAnother) {
  runtime::Circuits circuits(*plane_, 100'000, {});
  emulator_.SetDelay(3600s);
  v1::CreateCircuitRequest other = CircuitNamed("second");
  other.mutable_circuit()->set_destination("C");
  auto first = std::async(std::launch::async,
                          [&] { return circuits.Create(CircuitNamed("first"), kNever); });
  EXPECT_TRUE(Await(Event::Kind::kLightpathCreated, "groomed:1.1"));
  auto second = std::async(std::launch::async, [&] { return circuits.Create(other, kNever); });
  EXPECT_TRUE(Await(Event::Kind::kLightpathCreated, "groomed:2.1"));
  emulator_.SetDelay(0s);
  EXPECT_TRUE(Ok(first.get()));
  EXPECT_TRUE(Ok(second.get()));
}

TEST_F(ControlPlaneTest, CancellingEndsTheWaitButNotTheSetUp) {
  emulator_.SetDelay(3600s);
  std::atomic<bool> cancelled = false;
  auto call = std::async(std::launch::async, [&] {
    return plane_->Create(Ask("p", "AB"), true, {kNever, [&] { return cancelled.load(); }});
  });
  EXPECT_TRUE(Await(Event::Kind::kLightpathCreated, "p"));
  cancelled = true;
  EXPECT_TRUE(Fails(call.get(), StatusCode::kCancelled));
  emulator_.SetDelay(0s);
  EXPECT_TRUE(Await(Event::Kind::kLightpathUp, "p"));
}

TEST(History, TheWordingOfAnEventDoesNotDecideWhetherASetUpIsTimed) {
  runtime::EventLog log(8);
  api::History history(log);
  log.Append({{.kind = Event::Kind::kLightpathCreated, .subject = "waits"},
              {Event::Kind::kLightpathUp, "waits"}});
  EXPECT_EQ(history.Read().setup.histogram.sample_count, 0);
  log.Append({{.kind = Event::Kind::kLightpathCreated,
               .subject = "p",
               .detail = "any words",
               .setup_started = true},
              {Event::Kind::kLightpathUp, "p"}});
  EXPECT_EQ(history.Read().setup.histogram.sample_count, 1);
}

TEST(EventLog, TellsAReaderWhoHasFallenBehindOrComesFromAnotherRun) {
  runtime::EventLog log(3);
  const uint64_t start = log.start();
  log.Append(std::vector<Event>(5, {Event::Kind::kLinkUp}));
  EXPECT_EQ(log.ReadAfter(start + 2, 0s).value().front().number, start + 3);
  EXPECT_THAT(log.ReadAfter(start + 5, 0s).value(), testing::IsEmpty());
  EXPECT_TRUE(Fails(log.ReadAfter(start + 1, 0s), StatusCode::kOutOfRange, "list again"));
  EXPECT_TRUE(Fails(log.ReadAfter(start + 6, 0s), StatusCode::kOutOfRange));
  log.Close();
  EXPECT_EQ(log.ReadAfter(start + 4, 0s).value().size(), 1);
  EXPECT_TRUE(Fails(log.ReadAfter(start + 5, 0s), StatusCode::kUnavailable));
}

TEST(EventLog, ASlowReaderInTheProcessResumesAtTheOldestEventKept) {
  runtime::EventLog log(3);
  log.Append(std::vector<Event>(4, {Event::Kind::kLinkUp}));
  uint64_t last = log.start();
  std::vector<uint64_t> seen;
  std::vector<uint64_t> missed;
  log.Visit(
      last,
      [&](const runtime::NumberedEvent& next) {
        seen.push_back(next.number - log.start());
        // The writer overtakes the reader a second time, and drops events 5 and 6.
        if (seen.size() == 1) log.Append(std::vector<Event>(5, {Event::Kind::kLinkUp}));
      },
      [&](uint64_t count) { missed.push_back(count); });
  EXPECT_THAT(seen, testing::ElementsAre(2, 3, 4, 7, 8, 9));
  EXPECT_THAT(missed, testing::ElementsAre(1, 2));
  EXPECT_EQ(last, log.last());
}

}  // namespace
}  // namespace lightpath
