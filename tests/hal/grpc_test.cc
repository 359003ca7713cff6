// The gRPC driver against the agent service, over real sockets.
#include <netinet/in.h>
#include <sys/socket.h>

#include <condition_variable>
#include <deque>
#include <future>

#include <grpcpp/create_channel.h>

#include "control/network/text.h"
#include "hal/grpc/grpc_driver.h"
#include "lightpath/v1/agent.grpc.pb.h"
#include "plugin/process/descriptor.h"
#include "plugin/server/server.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

// What a device has told its observer: "dark:" and the ports, or "lost:" and the code.
class News {
 public:
  Device::Observer Observer() {
    return {
        [this](const std::vector<std::string>& dark) { Add("dark:" + QuotedList(dark)); },
        [this](const absl::Status& why) { Add("lost:" + absl::StatusCodeToString(why.code())); }};
  }

  bool Await(const std::string& prefix) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, 30s, [&] {
      for (; !news_.empty(); news_.pop_front()) {
        if (news_.front().starts_with(prefix)) return true;
      }
      return false;
    });
  }

 private:
  void Add(const std::string& item) {
    const std::lock_guard lock(mutex_);
    news_.push_back(item);
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::string> news_;
};

absl::Status Apply(Device& device, const Batch& batch) {
  const auto result = std::make_shared<std::promise<absl::Status>>();
  device.Apply(batch, [result](const absl::Status& status) { result->set_value(status); });
  return result->get_future().get();
}

absl::StatusOr<std::vector<CrossConnect>> Read(Device& device) {
  const auto result = std::make_shared<std::promise<absl::StatusOr<std::vector<CrossConnect>>>>();
  device.Read([result](auto table) { result->set_value(std::move(table)); });
  return result->get_future().get();
}

class GrpcDriverTest : public testing::Test {
 protected:
  std::unique_ptr<Device> Open(const std::string& node, Duration timeout = 30s) {
    auto device = driver_->Open({node, {"grpc://" + address_.ToString(), timeout}}).value();
    device->Watch(news_.Observer());
    return device;
  }

  void TearDown() override { emulator_.SetDelay(0s); }

  Emulator emulator_{Built(Sketch("AB", 4))};
  std::unique_ptr<Server> server_ =
      Server::Start({"127.0.0.1", 0}, {.agent_for = &emulator_}).value();
  HostPort address_ = server_->address();
  News news_;
  std::unique_ptr<Driver> driver_ = NewGrpcDriver(30s);
  const CrossConnect cross_connect_{"x", "in", "AB", {100, 200}};
};

TEST_F(GrpcDriverTest, CarriesBatchesReadingsAndAlarms) {
  const auto device = Open("A");
  ASSERT_TRUE(news_.Await("dark:"));
  EXPECT_TRUE(Ok(Apply(*device, {.add = {cross_connect_}})));
  EXPECT_THAT(Read(*device).value(), testing::ElementsAre(cross_connect_));
  EXPECT_TRUE(Fails(Apply(*device, {.add = {{"y", "in", "AB", {150, 250}}}}),
                    absl::StatusCode::kFailedPrecondition, "collides"));
  ASSERT_TRUE(Ok(emulator_.SetCut({"AB"}, true)));
  EXPECT_TRUE(news_.Await("dark:\"AB\""));
}

TEST_F(GrpcDriverTest, ReconnectsAfterARebootAndAfterTheAgentRestarts) {
  const auto device = Open("A");
  ASSERT_TRUE(news_.Await("dark:"));
  ASSERT_TRUE(Ok(emulator_.Reboot("A")));
  ASSERT_TRUE(news_.Await("lost:UNAVAILABLE"));
  ASSERT_TRUE(news_.Await("dark:"));

  server_.reset();
  ASSERT_TRUE(news_.Await("lost:"));
  ASSERT_TRUE(Ok(emulator_.SetCut({"AB"}, true)));
  server_ = Server::Start(address_, {.agent_for = &emulator_}).value();
  EXPECT_TRUE(news_.Await("dark:\"AB\""));
}

TEST_F(GrpcDriverTest, ASlowDeviceMeetsItsDeadline) {
  const auto device = Open("A", 100ms);
  emulator_.SetDelay(3600s);
  EXPECT_TRUE(
      Fails(Apply(*device, {.add = {cross_connect_}}), absl::StatusCode::kDeadlineExceeded));
}

TEST_F(GrpcDriverTest, APeerThatNeverSpeaksIsGivenUpOn) {
  const Descriptor mute(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_in where{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof(where);
  ASSERT_EQ(bind(mute.get(), reinterpret_cast<sockaddr*>(&where), size), 0);
  ASSERT_EQ(listen(mute.get(), 8), 0);
  ASSERT_EQ(getsockname(mute.get(), reinterpret_cast<sockaddr*>(&where), &size), 0);
  address_.port = ntohs(where.sin_port);
  const auto device = Open("A", 100ms);
  EXPECT_TRUE(news_.Await("lost:DEADLINE_EXCEEDED"));
}

TEST_F(GrpcDriverTest, UnknownNodesAndSchemesAreErrors) {
  const auto device = Open("Z");
  EXPECT_TRUE(news_.Await("lost:INVALID_ARGUMENT"));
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
