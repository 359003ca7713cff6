// Emulated transponders: by themselves, behind the gRPC agent, and under the conformance suite.
#include <cmath>

#include "hal/conformance/blocking_device.h"
#include "hal/conformance/blocking_transponder.h"
#include "hal/emulator/emulator.h"
#include "hal/grpc/grpc_driver.h"
#include "hal/grpc/wire.h"
#include "plugin/api/grpc/server.h"
#include "tests/support/checks.h"
#include "tests/support/conforming.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

// The transponder "T" at node A has the ports "one" and "two".
class EmulatedTransponders : public testing::Test {
 protected:
  static NetworkSpec Spec(const std::string& address = "") {
    NetworkSpec spec = WithModes(Sketch("AB", 8));
    spec.transponders = {{"T", "A", {address}, {{"one", "c1", -2.0}, {"two", "c2"}}}};
    return spec;
  }
  NetworkSpec ByAgent() const { return Spec("grpc://" + server_->address().ToString()); }

  static BlockingTransponder Open(Driver& driver, const NetworkSpec& spec = Spec()) {
    return BlockingTransponder::Begin(driver, spec.transponders[0]).value();
  }

  // A cross-connect that sends the light of port "one" back to it.
  void LoopBack(const Tuning& tuning, bool lit) {
    Batch batch{{"loop"}};
    if (lit)
      batch.add = {{"loop", "c1", "c1", {tuning.centre_mhz - 25'000, tuning.centre_mhz + 25'000}}};
    EXPECT_TRUE(Ok(BlockingDevice::Begin(emulator_, {"A"})->Apply(batch)));
  }
  auto Loop() {
    return [this](const Tuning& tuning, bool lit) { LoopBack(tuning, lit); };
  }

  using Flaw =
      std::function<void(Transponder& sound, std::vector<Tuning>, const Transponder::TuneDone&)>;
  std::vector<std::string> FailuresWith(const Flaw& flaw);

  const Tuning one_{"one", true, 193'100'000};
  const Tuning two_{"two", true, 194'000'000};
  Emulator emulator_{Built(Spec())};
  std::unique_ptr<api::Server> server_ =
      api::Server::Start({"127.0.0.1", 0}, {.agent_for = &emulator_}).value();
  std::unique_ptr<Driver> grpc_ = NewGrpcDriver(60s);
};

std::vector<std::string> EmulatedTransponders::FailuresWith(const Flaw& flaw) {
  struct FlawedTransponder final : Transponder {
    void Watch(Observer observer) override { sound->Watch(std::move(observer)); }
    void Read(ReadDone done) override { sound->Read(std::move(done)); }
    void Tune(std::vector<Tuning> tunings, TuneDone done) override {
      tune(*sound, std::move(tunings), done);
    }

    std::unique_ptr<Transponder> sound;
    Flaw tune;
  };
  struct FlawedDriver final : Driver {
    FlawedDriver(Driver& inner, Flaw how) : sound(inner), tune(std::move(how)) {}
    absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
      return sound.Open(node);
    }
    absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
        const TransponderSpec& spec) override {
      auto flawed = std::make_unique<FlawedTransponder>();
      flawed->sound = sound.OpenTransponder(spec).value();
      flawed->tune = tune;
      return flawed;
    }

    Driver& sound;
    Flaw tune;
  } driver(emulator_, flaw);
  const auto findings =
      CheckTransponderConformance(driver, Built(Spec()), {TransponderId(0), 0}, {Loop()});
  std::vector<std::string> failed;
  for (const Finding& finding : findings.value()) {
    if (finding.result == Finding::Result::kFailed) failed.push_back(finding.detail);
  }
  return failed;
}

TEST_F(EmulatedTransponders, ConformAndLeaveTheOtherPortAlone) {
  emulator_.SetLockTime(5ms);
  ASSERT_TRUE(Ok(Open(emulator_).Tune({two_})));
  EXPECT_TRUE(TransponderConforms(emulator_, Built(Spec()), Loop(), 0));
  EXPECT_TRUE(TransponderConforms(*grpc_, Built(ByAgent()), Loop(), 0));
  EXPECT_THAT(Open(emulator_).Read().value(), testing::ElementsAre(two_));
}

TEST_F(EmulatedTransponders, AreNotCheckedOnAPortThatIsOn) {
  ASSERT_TRUE(Ok(Open(emulator_).Tune({one_})));
  EXPECT_TRUE(Fails(CheckTransponderConformance(emulator_, Built(Spec()), {TransponderId(0), 0}),
                    absl::StatusCode::kFailedPrecondition, "\"one\""));
  EXPECT_THAT(Open(emulator_).Read().value(), testing::ElementsAre(one_));
}

TEST_F(EmulatedTransponders, FailTheChecksIfFlawed) {
  using testing::HasSubstr;
  emulator_.SetLockTime(1ms);
  const auto ignore = [](const absl::Status&) {};
  EXPECT_THAT(FailuresWith([&](Transponder& sound, const auto& tunings, const auto& done) {
                if (tunings.size() > 1) sound.Tune({tunings[0]}, ignore);
                sound.Tune(tunings, done);
              }),
              testing::ElementsAre(HasSubstr("the laser is on 193200000 MHz")));
  EXPECT_THAT(FailuresWith([&](Transponder& sound, const auto& tunings, const auto& done) {
                if (tunings.size() == 1 && tunings[0].mode != "conform-absent")
                  sound.Tune({{"one"}}, ignore);
                sound.Tune(tunings, done);
              }),
              testing::ElementsAre(HasSubstr("interrupted the light")));
  EXPECT_THAT(FailuresWith([&](Transponder& sound, auto tunings, const auto& done) {
                tunings.push_back(two_);
                sound.Tune(tunings, done);
              }),
              testing::Contains(HasSubstr("another port has changed")));
}

TEST_F(EmulatedTransponders, LockOnlyAfterTheLockTime) {
  BlockingTransponder blocking = Open(emulator_);
  const auto states = [&] {
    return std::vector{blocking.news().StateOf("one"),
                       emulator_.Trace("A", "c1")->at(0).receiver.value().state};
  };
  emulator_.SetLockTime(3600s);
  LoopBack(one_, true);
  ASSERT_TRUE(Ok(blocking.Tune({one_})));
  EXPECT_THAT(states(), testing::Each(Receiver::State::kLossOfSignal));
  emulator_.SetLockTime(0s);
  EXPECT_THAT(states(), testing::Each(Receiver::State::kLocked));

  emulator_.SetLockTime(3600s);
  ASSERT_TRUE(Ok(blocking.Tune({one_, two_})));
  EXPECT_THAT(states(), testing::Each(Receiver::State::kLocked));
  LoopBack(one_, false);
  LoopBack(one_, true);
  EXPECT_THAT(states(), testing::Each(Receiver::State::kLossOfSignal));
}

TEST_F(EmulatedTransponders, ReconnectAfterARebootWithTheirLasersOff) {
  for (Driver* driver : {static_cast<Driver*>(&emulator_), grpc_.get()}) {
    BlockingTransponder blocking = Open(*driver, ByAgent());
    ASSERT_TRUE(Ok(blocking.AwaitFirstContact()));
    ASSERT_TRUE(Ok(blocking.Tune({one_})));
    ASSERT_TRUE(Ok(emulator_.RebootTransponder("T")));
    ASSERT_TRUE(blocking.Await([](const auto& news) { return news.connections == 2; }, 60s));
    EXPECT_THAT(blocking.Read().value(), testing::IsEmpty());
  }
}

TEST_F(EmulatedTransponders, RefuseADeposedLeader) {
  const auto old_leader = NewGrpcDriver(60s, {}, 4);
  const auto new_leader = NewGrpcDriver(60s, {}, 5);
  ASSERT_TRUE(Ok(Open(*old_leader, ByAgent()).Tune({one_})));
  ASSERT_TRUE(Ok(Open(*new_leader, ByAgent()).Read()));
  EXPECT_TRUE(
      Fails(Open(*old_leader, ByAgent()).Tune({{"one"}}), absl::StatusCode::kPermissionDenied));
  EXPECT_THAT(Open(emulator_).Read().value(), testing::ElementsAre(one_));
}

TEST_F(EmulatedTransponders, SayWhatIsWrongWithANameOrASetting) {
  NetworkSpec spec = ByAgent();
  spec.transponders[0].name = "A";
  EXPECT_TRUE(IsInvalid(Open(*grpc_, spec).AwaitFirstContact(), "no transponder"));
  spec.transponders[0].degrade_ber = 0.01;
  EXPECT_TRUE(IsInvalid(grpc_->OpenTransponder(spec.transponders[0]), "degrade_ber"));
}

TEST(ReceiverMessage, LosesWhatCannotBeTrue) {
  v1::Receiver message;
  message.set_port("p");
  message.set_state(static_cast<v1::Receiver::State>(77));
  message.set_power_dbm(std::nan(""));
  message.set_pre_fec_ber(-1);
  EXPECT_EQ(ReceiverOf(message), Receiver{"p"});
}

}  // namespace
}  // namespace lightpath
