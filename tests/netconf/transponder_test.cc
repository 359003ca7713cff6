// The transponder drivers against netconfd.
#include <atomic>
#include <optional>

#include <gmock/gmock.h>

#include "hal/conformance/blocking_transponder.h"
#include "hal/drivers/drivers.h"
#include "tests/netconf/transponder_stand_in.h"
#include "tests/support/checks.h"
#include "tests/support/conforming.h"
#include "tests/support/networks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct TransponderKind {
  const char* name;
  TransponderStandIn::Model model;
  bool candidate = true;
  bool one_object_per_edit = false;
};

void PrintTo(const TransponderKind& kind, std::ostream* stream) { *stream << kind.name; }

class NetconfTransponder : public NetconfTest, public testing::WithParamInterface<TransponderKind> {
 protected:
  using State = Receiver::State;

  void SetUp() override {
    NetconfTest::SetUp();
    if (IsSkipped()) return;
    device_ = std::make_unique<TransponderStandIn>(GetParam().model, GetParam().candidate);
    spec_ = Sketch("AB", 8);
    spec_.modes = {{"100G", 100, 50'000}, {"200G", 200, 50'000}, {"400G", 400, 50'000}};
    spec_.transponders = {device_->Spec("t", "A")};
    spec_.transponders[0].device.one_object_per_edit = GetParam().one_object_per_edit;
    spec_.transponders[0].degrade_ber = 0.01;
    driver_->SetNetwork(Built(spec_));
  }

  void Connect() {
    transponder_ = BlockingTransponder::Begin(*driver_, spec_.transponders[0]).value();
    ASSERT_TRUE(Ok(transponder_.AwaitFirstContact()));
  }

  Tuning On(int port, uint64_t mhz = 193'100'000, const std::string& mode = "100G") const {
    return {device_->Port(port), true, mhz, mode, -1.5};
  }
  void JoinFirstTwoPorts() {
    cabling_.Join(*device_, device_->Port(1), *device_, device_->Port(2));
  }
  State StateOf(int port) const { return transponder_.news().StateOf(device_->Port(port)); }
  bool Becomes(int port, State state) const {
    return Eventually([&] { return StateOf(port) == state; });
  }

  std::unique_ptr<TransponderStandIn> device_;
  Cabling cabling_;
  NetworkSpec spec_;
  std::atomic<bool> leading_ = true;
  const std::unique_ptr<Driver> driver_ = NewDriverByScheme(
      std::chrono::seconds(60), {}, {.certain = [this] { return leading_.load(); }});
  BlockingTransponder transponder_;
};

TEST_P(NetconfTransponder, Conforms) {
  const auto loop_back = [&](const Tuning& tuning, bool lit) {
    cabling_.Lay(*device_, tuning.port, *device_, tuning.port);
    if (!lit) cabling_.Cut(*device_, tuning.port);
  };
  EXPECT_TRUE(TransponderConforms(*driver_, Built(spec_), loop_back, 0));
  EXPECT_TRUE(device_->FitsModels());
  EXPECT_TRUE(device_->IsUnlocked());
}

TEST_P(NetconfTransponder, EachStageFitsTheModelsAndOnlyAChangeIsWritten) {
  Connect();
  EXPECT_THAT(transponder_.Read().value(), IsEmpty());
  const Tuning off{device_->Port(1)};
  ASSERT_TRUE(Ok(transponder_.Tune({off})));
  EXPECT_THAT(device_->TakeEdits(), IsEmpty());

  Tuning quieter = On(1, 191'331'250, "200G");
  quieter.power_dbm = -4.25;
  for (const Tuning& stage : {On(1), On(1, 191'331'250, "200G"), quieter, off, On(1)}) {
    ASSERT_TRUE(Ok(transponder_.Tune({stage})));
    EXPECT_THAT(device_->TakeEdits(), testing::Not(IsEmpty()));
    EXPECT_TRUE(device_->FitsModels());
    EXPECT_EQ(transponder_.Read().value(),
              stage.enabled ? std::vector{stage} : std::vector<Tuning>());
    ASSERT_TRUE(Ok(transponder_.Tune({stage})));
    EXPECT_THAT(device_->TakeEdits(), IsEmpty());
  }

  // A mode that the file does not map must not pass for one that it does.
  spec_.transponders[0].modes.erase(spec_.transponders[0].modes.begin());
  Connect();
  EXPECT_THAT(transponder_.Read().value(),
              ElementsAre(testing::Field(&Tuning::mode, HasSubstr("unmapped"))));
  EXPECT_THAT(device_->TakeEdits(), IsEmpty());
}

TEST_P(NetconfTransponder, RefusalsNameTheirCauseAndChangeNothing) {
  Connect();
  EXPECT_TRUE(
      IsInvalid(transponder_.Tune({On(1), On(4)}), "no line port named " + Quoted(On(4).port)));
  EXPECT_TRUE(IsInvalid(transponder_.Tune({On(1, 193'100'000, "400G")}), R"(mode "400G" is not)"));
  EXPECT_TRUE(IsInvalid(transponder_.Tune({On(1), On(1)}), "twice"));
  EXPECT_TRUE(IsInvalid(transponder_.Tune({On(1, 0)}), "no frequency"));
  EXPECT_TRUE(Fails(transponder_.Tune({On(1), On(3)}), absl::StatusCode::kFailedPrecondition,
                    Quoted(On(3).port) + ": it is out of service"));
  leading_ = false;
  EXPECT_TRUE(Fails(transponder_.Tune({On(1)}), absl::StatusCode::kUnavailable, "still leads"));
  EXPECT_THAT(device_->TakeEdits(), IsEmpty());
  EXPECT_TRUE(device_->IsUnlocked());
}

TEST_P(NetconfTransponder, WhicheverEditIsRefusedTheEarlierOnesAreUndone) {
  Connect();
  ASSERT_TRUE(Ok(transponder_.Tune({On(1)})));
  const std::string before = device_->Config();
  int refused = 0;
  for (;; ++refused) {
    device_->Spoil(fmt::format("edit-config {} refused\n", refused));
    const absl::Status status = transponder_.Tune({On(1, 194'000'000, "200G"), On(2)});
    if (status.ok()) break;
    ASSERT_TRUE(Fails(status, absl::StatusCode::kFailedPrecondition));
    ASSERT_EQ(device_->Config(), before);
  }
  EXPECT_EQ(refused > 1, GetParam().one_object_per_edit);
  EXPECT_TRUE(device_->FitsModels());
}

TEST_P(NetconfTransponder, ReceiversLockWhenBothEndsAreTunedAlikeAndDegradeWithErrors) {
  JoinFirstTwoPorts();
  Connect();
  ASSERT_TRUE(Ok(transponder_.Tune({On(1), On(2)})));
  ASSERT_TRUE(Becomes(1, State::kLocked));
  EXPECT_EQ(transponder_.news().receivers[0], (Receiver{On(1).port, State::kLocked, -9.5, 0.001}));
  device_->SetBer("0.02");
  EXPECT_TRUE(Becomes(1, State::kDegraded));
  device_->SetBer("0.002");
  EXPECT_TRUE(Becomes(1, State::kLocked));

  ASSERT_TRUE(Ok(transponder_.Tune({On(2, 193'100'000, "200G")})));
  EXPECT_EQ(StateOf(2), State::kLossOfSignal);
  EXPECT_TRUE(Becomes(1, State::kLossOfSignal));
}

TEST_P(NetconfTransponder, APollHoldsUpNoTuningAndWhatItSawBeforeIsDropped) {
  JoinFirstTwoPorts();
  Connect();
  ASSERT_TRUE(Ok(transponder_.Tune({On(1), On(2)})));
  ASSERT_TRUE(Becomes(1, State::kLocked) && Becomes(2, State::kLocked));

  // The held poll sees both receivers degraded. That is news for port 2 alone.
  device_->HoldNextPoll();
  device_->SetBer("0.02");
  device_->HoldNextPoll();
  ASSERT_TRUE(Ok(transponder_.Tune({On(1, 194'000'000)})));
  device_->HoldNextPoll();
  EXPECT_TRUE(Becomes(2, State::kDegraded));
  EXPECT_EQ(StateOf(1), State::kLossOfSignal);
  device_->ReleasePolls();
}

TEST_P(NetconfTransponder, ARestartOfTheDeviceIsReportedAndSurvived) {
  Connect();
  ASSERT_TRUE(Ok(transponder_.Tune({On(1)})));
  device_->Stop();
  EXPECT_TRUE(Eventually([&] { return !transponder_.news().contact.ok(); }));
  EXPECT_TRUE(Fails(transponder_.Tune({On(2)}), absl::StatusCode::kUnavailable));
  device_->Start();
  ASSERT_TRUE(Eventually([&] { return transponder_.Read().ok(); }));
  EXPECT_THAT(transponder_.Read().value(), IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(
    Models, NetconfTransponder,
    testing::Values(TransponderKind{"OpenRoadm2InSteps", TransponderStandIn::Model::kOpenRoadm2,
                                    false, true},
                    TransponderKind{"OpenRoadm7", TransponderStandIn::Model::kOpenRoadm7},
                    TransponderKind{"OpenConfig", TransponderStandIn::Model::kOpenConfig}),
    testing::PrintToStringParamName());

}  // namespace
}  // namespace lightpath
