#include "hal/emulator/emulator.h"
#include "hal/grpc/grpc_driver.h"
#include "plugin/api/grpc/server.h"
#include "tests/support/checks.h"
#include "tests/support/conforming.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

NetworkSpec Fork(Limits limits) {
  NetworkSpec spec = Sketch("AB AC", 8);
  spec.nodes[0].limits = limits;
  return spec;
}

auto Cutter(Emulator& emulator) {
  return [&emulator](const std::string& port, bool dark) {
    EXPECT_TRUE(Ok(emulator.SetCut({port}, dark)));
  };
}

TEST(Conformance, TheEmulatorPassesWhateverItsLimits) {
  for (const auto& [limits, skips] :
       {std::pair(Limits(), 1), {{.no_bridging = true}, 2}, {{.whole_fibres = true}, 2}}) {
    const auto network = Built(Fork(limits));
    Emulator emulator(network);
    EXPECT_TRUE(Conforms(emulator, network, Cutter(emulator), skips));
  }
}

TEST(Conformance, TheGrpcDriverPassesAndLearnsTheLimitsFromTheAgent) {
  for (const bool whole_fibres : {false, true}) {
    Emulator emulator(Built(Fork({whole_fibres})));
    const auto server = api::Server::Start({"127.0.0.1", 0}, {.agent_for = &emulator}).value();
    NetworkSpec spec = Fork({});
    spec.nodes[0].device.address = "grpc://" + server->address().ToString();
    EXPECT_TRUE(Conforms(*NewGrpcDriver(std::chrono::seconds(60)), Built(spec), Cutter(emulator),
                         whole_fibres ? 2 : 1));
  }
}

// An emulator whose batches are tampered with.
class Flawed final : public Driver {
 public:
  using Flaw = std::function<void(Device& sound, Batch, const Device::ApplyDone&)>;
  Flawed(Driver& sound, Flaw flaw) : sound_(sound), flaw_(std::move(flaw)) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    return std::make_unique<FlawedDevice>(sound_.Open(node).value(), flaw_);
  }

 private:
  struct FlawedDevice final : Device {
    FlawedDevice(std::unique_ptr<Device> inner, Flaw how)
        : sound(std::move(inner)), flaw(std::move(how)) {}
    void Watch(Observer observer) override { sound->Watch(std::move(observer)); }
    void Read(ReadDone done) override { sound->Read(std::move(done)); }
    void Apply(Batch batch, ApplyDone done) override { flaw(*sound, std::move(batch), done); }

    std::unique_ptr<Device> sound;
    Flaw flaw;
  };

  Driver& sound_;
  Flaw flaw_;
};

std::vector<std::string> FailuresOf(const Flawed::Flaw& flaw) {
  const auto network = Built(Fork({}));
  Emulator emulator(network);
  Flawed driver(emulator, flaw);
  std::vector<std::string> failed;
  const auto findings = CheckConformance(driver, network, NodeId(0));
  for (const Finding& finding : findings.value()) {
    if (finding.result == Finding::Result::kFailed) failed.push_back(finding.check);
  }
  return failed;
}

TEST(Conformance, CatchesDevicesThatAreFlawed) {
  EXPECT_THAT(FailuresOf([](Device& sound, const Batch& batch, const auto& done) {
                sound.Apply({.remove_ids = batch.remove_ids}, [](const auto&) {});
                sound.Apply({.add = batch.add}, done);
              }),
              testing::ElementsAre("a batch is all or nothing"));
  EXPECT_THAT(FailuresOf([](Device& sound, Batch batch, const auto& done) {
                sound.Apply(std::move(batch), [done](const auto&) { done(absl::OkStatus()); });
              }),
              testing::Contains("a collision on a line port is refused"));
  EXPECT_THAT(FailuresOf([](Device& sound, Batch batch, const auto& done) {
                for (CrossConnect& added : batch.add) std::erase(added.id, '&');
                sound.Apply(std::move(batch), done);
              }),
              testing::ElementsAre("an id is text"));
}

TEST(Conformance, ClearsAwayWhatAnInterruptedRunHasLeft) {
  const auto network = Built(Fork({}));
  Emulator emulator(network);
  emulator.Open({"A"}).value()->Apply({.add = {{"conform-there", "in", "AB", {1, 2}}}},
                                      [](const auto&) {});
  EXPECT_TRUE(Conforms(emulator, network, nullptr, 2));
}

TEST(Conformance, KeepsOffADeviceThatCarriesAnything) {
  const auto network = Built(Fork({}));
  Emulator emulator(network);
  emulator.Open({"A"}).value()->Apply({.add = {{"live", "in", "AB", {1, 2}}}}, [](const auto&) {});
  EXPECT_TRUE(Fails(CheckConformance(emulator, network, NodeId(0)),
                    absl::StatusCode::kFailedPrecondition, "\"live\""));
}

}  // namespace
}  // namespace lightpath
