// The gRPC driver against the agent service, over real sockets.
#include <grpcpp/create_channel.h>

#include "hal/conformance/blocking_device.h"
#include "hal/grpc/grpc_driver.h"
#include "lightpath/v1/agent.grpc.pb.h"
#include "plugin/api/grpc/server.h"
#include "tests/support/checks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

class GrpcDriverTest : public testing::Test {
 protected:
  BlockingDevice Open(const std::string& node, Duration timeout = 30s) {
    return BlockingDevice::Begin(*driver_, {node, {"grpc://" + address_.ToString(), timeout}})
        .value();
  }

  void TearDown() override { emulator_.SetDelay(0s); }

  Emulator emulator_{Built(Sketch("AB", 4))};
  std::unique_ptr<api::Server> server_ =
      api::Server::Start({"127.0.0.1", 0}, {.agent_for = &emulator_}).value();
  HostPort address_ = server_->address();
  std::unique_ptr<Driver> driver_ = NewGrpcDriver(30s);
};

TEST_F(GrpcDriverTest, ReconnectsAfterARebootAndAfterTheAgentRestarts) {
  const BlockingDevice blocking = Open("A");
  ASSERT_TRUE(Ok(blocking.AwaitFirstContact()));
  ASSERT_TRUE(Ok(emulator_.Reboot("A")));
  ASSERT_TRUE(blocking.Await([](const auto& news) { return news.connections == 2; }, 30s));

  server_.reset();
  ASSERT_TRUE(blocking.Await([](const auto& news) { return !news.contact.ok(); }, 30s));
  ASSERT_TRUE(Ok(emulator_.SetCut({"AB"}, true)));
  server_ = api::Server::Start(address_, {.agent_for = &emulator_}).value();
  EXPECT_TRUE(blocking.Await([](const auto& news) { return !news.dark_ports.empty(); }, 30s));
}

TEST_F(GrpcDriverTest, ASlowDeviceMeetsItsDeadline) {
  BlockingDevice blocking = Open("A", 100ms);
  emulator_.SetDelay(3600s);
  EXPECT_TRUE(Fails(blocking.Apply({.add = {{"x", "in", "AB", {100, 200}}}}),
                    absl::StatusCode::kDeadlineExceeded));
}

TEST_F(GrpcDriverTest, APeerThatNeverSpeaksIsGivenUpOn) {
  const Descriptor mute(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  address_.port = BindToLoopback(mute);
  ASSERT_EQ(listen(mute.get(), 8), 0);
  EXPECT_TRUE(Fails(Open("A", 100ms).AwaitFirstContact(), absl::StatusCode::kDeadlineExceeded));
}

TEST_F(GrpcDriverTest, UnknownNodesAndSchemesAreErrors) {
  EXPECT_TRUE(IsInvalid(Open("Z").AwaitFirstContact(), "no node"));
  EXPECT_TRUE(IsInvalid(driver_->Open({"A", {"telnet://127.0.0.1:1"}}), "no driver"));
}

TEST_F(GrpcDriverTest, TheAgentRefusesABatchThatALaterCallHasOvertaken) {
  const auto stub = v1::AgentService::NewStub(
      grpc::CreateChannel(address_.ToString(), grpc::InsecureChannelCredentials()));
  const auto apply = [&](uint64_t run, uint64_t sequence) {
    v1::ApplyRequest request;
    request.set_node("A");
    request.mutable_order()->set_run(run);
    request.mutable_order()->set_sequence(sequence);
    grpc::ClientContext context;
    v1::ApplyResponse response;
    return stub->Apply(&context, request, &response).error_code();
  };
  EXPECT_EQ(apply(7, 5), grpc::OK);
  EXPECT_EQ(apply(7, 4), grpc::ABORTED);
  EXPECT_EQ(apply(8, 1), grpc::OK);
}

}  // namespace
}  // namespace lightpath
