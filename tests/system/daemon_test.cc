#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <future>

#include <fmt/core.h>
#include <grpcpp/generic/generic_stub.h>

#include "tests/system/lab.h"

namespace lightpath {
namespace {

using Daemon = Lab;
using absl::StatusCode;

v1::CreateLightpathRequest Between(const std::string& name, const std::string& ends) {
  v1::CreateLightpathRequest request;
  request.mutable_lightpath()->set_name(name);
  request.mutable_lightpath()->set_source(ends.substr(0, 1));
  request.mutable_lightpath()->set_destination(ends.substr(1));
  return request;
}

// Calls a method whose stubs Debian does not ship.
std::string CallRaw(const programs::Client& client, const std::string& method,
                    const std::string& request) {
  grpc::GenericStub stub(client.channel());
  grpc::ClientContext context;
  grpc::CompletionQueue queue;
  const auto call = stub.PrepareCall(&context, method, &queue);
  const auto wait = [&] {
    void* tag = nullptr;
    bool ok = false;
    queue.Next(&tag, &ok);
  };
  const grpc::Slice bytes(request);
  grpc::ByteBuffer response;
  grpc::Status status;
  call->StartCall(&context);
  wait();
  call->WriteLast(grpc::ByteBuffer(&bytes, 1), {}, &context);
  wait();
  call->Read(&response, &context);
  wait();
  call->Finish(&status, &context);
  wait();
  grpc::Slice all;
  if (!response.DumpToSingleSlice(&all).ok()) return status.error_message();
  return {all.begin(), all.end()};
}

TEST_F(Daemon, ServesHealthAndReflection) {
  EXPECT_TRUE(Eventually(
      [&] { return CallRaw(daemon_->client, "/grpc.health.v1.Health/Check", "") == "\x08\x01"; }));
  EXPECT_THAT(
      CallRaw(daemon_->client, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
              "\x3a\x01*"),
      testing::HasSubstr("lightpath.v1.LightpathService"));
}

TEST_F(Daemon, IsUnavailableUntilItHasHeardFromItsDevices) {
  agent_->process->Signal(SIGSTOP);
  daemon_.reset();
  std::vector<std::string> flags = Flags();
  flags.insert(flags.end(), {"--device-timeout", "1h"});
  daemon_ = programs::ServedProcess::Start("lightpathd", flags, scratch_ / "daemon.log").value();
  EXPECT_TRUE(Fails(daemon_->client.ListAll(), StatusCode::kUnavailable, "starting"));
  EXPECT_EQ(CallRaw(daemon_->client, "/grpc.health.v1.Health/Check", ""), "\x08\x02");
  agent_->process->Signal(SIGCONT);
  EXPECT_TRUE(Ok(daemon_->client.WaitUntilServing()));
}

TEST_F(Daemon, AHungAgentLeavesNothingBehind) {
  ASSERT_TRUE(Ok(StartDaemon({"--device-timeout", "1s"})));
  agent_->process->Signal(SIGSTOP);
  EXPECT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 1, "DEVICE_AWAY"));
  agent_->process->Signal(SIGCONT);
  EXPECT_TRUE(Eventually([&] {
    const auto survey =
        daemon_->client.Call(&programs::Networks::GetNetwork, v1::GetNetworkRequest());
    return survey->links(0).free_channels() == 8 && survey->nodes(0).add_drop_ports_used() == 0;
  }));
  EXPECT_THAT(Ctl({"emulator", "trace", "--node", "A", "--port", "add-drop-1"}).out,
              testing::Not(testing::HasSubstr("THz")));
}

TEST_F(Daemon, NeitherAKillNorAStopDisturbsLight) {
  const auto made =
      daemon_->client.Call(&programs::Lightpaths::CreateLightpath, Between("p", "AB")).value();
  ASSERT_TRUE(Ok(StartDaemon()));
  EXPECT_EQ(daemon_->client.ListAll()->lightpaths(0).SerializeAsString(), made.SerializeAsString());
  EXPECT_EQ(daemon_->Stop(), 0);
  EXPECT_TRUE(programs::TraceLightpath(agent_->client, made).value());
}

TEST_F(Daemon, RefusesToStartOnWhatIsTakenOrWrong) {
  std::vector<std::string> flags = Flags();
  flags.insert(flags.end(), {"--listen", "127.0.0.1:0"});
  EXPECT_TRUE(Says(RunProgram("lightpathd", flags), 1, "another lightpathd"));
  flags[3] = scratch_ / "other";
  flags.back() = daemon_->address.ToString();
  EXPECT_TRUE(Says(RunProgram("lightpathd", flags), 1, "cannot listen"));
  flags.resize(4);
  EXPECT_TRUE(Says(RunProgram("lightpathd", flags), 2, "node \"A\" has no device address"));
  flags.insert(flags.end(), {"--wait-to-restore", "5"});
  EXPECT_TRUE(Says(RunProgram("lightpathd", flags), 2, "with a unit"));

  ASSERT_TRUE(Says(Ctl({"create", "precious", "A", "B"}), 0, "up"));
  NetworkSpec moved = Sketch("AB BC CA", 8);
  moved.links[0].a_port = "west";
  for (const NetworkSpec& spec : {moved, Sketch("AB BC", 8)}) {
    WriteNetwork(network_, spec);
    EXPECT_TRUE(IsInvalid(StartDaemon(), "\"precious\""));
  }
}

TEST_F(Daemon, ReloadsItsNetwork) {
  ASSERT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 0, "up"));
  WriteNetwork(network_, Sketch("AB BC", 8));
  EXPECT_TRUE(Says(Ctl({"reload"}), 1, "\"p\""));
  WriteNetwork(network_, Sketch("AB BC CA AE EB", 8));
  agent_->process->Signal(SIGHUP);
  daemon_->process->Signal(SIGHUP);
  EXPECT_TRUE(Eventually([&] { return Ctl({"create", "q", "E", "C"}).code == 0; }));
  EXPECT_TRUE(Says(Ctl({"emulator", "trace", "p"}), 0, "received"));
  EXPECT_TRUE(Says(Ctl({"create", "r", "A", "D"}), 2, "no node is named \"D\""));
}

TEST_F(Daemon, AFullDiskRefusesChangesWhileProtectionGoesOn) {
  ASSERT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 0, "up"));
  rlimit limit{0, RLIM_INFINITY};
  ASSERT_EQ(prlimit(daemon_->process->pid(), RLIMIT_FSIZE, &limit, nullptr), 0);
  EXPECT_TRUE(Says(Ctl({"create", "q", "A", "B"}), 1, "STORE_FAILED"));
  ASSERT_TRUE(Says(Ctl({"emulator", "cut", "AB"}), 0, ""));
  EXPECT_TRUE(Becomes("p", "up on backup, exposed"));

  limit.rlim_cur = RLIM_INFINITY;
  ASSERT_EQ(prlimit(daemon_->process->pid(), RLIMIT_FSIZE, &limit, nullptr), 0);
  EXPECT_TRUE(
      Eventually([&] { return Ctl({"create", "r", "C", "D", "--protection", "none"}).code == 0; }));
  ASSERT_TRUE(Ok(StartDaemon()));
  EXPECT_EQ(daemon_->client.ListAll()->lightpaths_size(), 2);
}

TEST_F(Daemon, StartsFromABackup) {
  ASSERT_TRUE(Says(Ctl({"create", "old", "A", "B"}), 0, "up"));
  ASSERT_TRUE(Says(Ctl({"backup", scratch_ / "copy"}), 0, "wrote"));
  ASSERT_TRUE(Says(Ctl({"create", "new", "B", "C"}), 0, "up"));
  ASSERT_TRUE(Ok(StartDaemon({"--restore-backup", scratch_ / "copy"}, "restored")));
  EXPECT_TRUE(Becomes("old", "up"));
  EXPECT_TRUE(Becomes("recovered-2", "up"));
}

TEST_F(Daemon, ABackupGoesThroughALinkAndReplacesOnlyAFile) {
  WriteFile(scratch_ / "copy", "older");
  std::filesystem::create_symlink(scratch_ / "copy", scratch_ / "latest");
  ASSERT_TRUE(Says(Ctl({"backup", scratch_ / "latest"}), 0, "wrote"));
  EXPECT_TRUE(std::filesystem::is_symlink(scratch_ / "latest"));
  EXPECT_THAT(ReadFile(scratch_ / "copy"), testing::StartsWith("SQLite"));
  ASSERT_EQ(mkfifo(std::string(scratch_ / "pipe").c_str(), S_IRWXU), 0);
  EXPECT_TRUE(Says(Ctl({"backup", scratch_ / "pipe"}), 2, "not a regular file"));
}

TEST_F(Daemon, NamesThatAreNotUtf8AreAMistakeInTheUsage) {
  for (const char* verb : {"get", "delete"}) EXPECT_TRUE(Says(Ctl({verb, "\xff"}), 2, "not UTF-8"));
}

TEST_F(Daemon, EventsResumeWithoutAGapButNotAcrossARestart) {
  v1::WatchEventsRequest watch;
  watch.set_after(daemon_->client.ListAll()->last_event());
  ASSERT_TRUE(Says(Ctl({"create", "p", "A", "B"}), 0, "up"));
  ASSERT_TRUE(Says(Ctl({"delete", "p"}), 0, "deleted"));
  for (const auto kind :
       {v1::Event::LIGHTPATH_CREATED, v1::Event::LIGHTPATH_UP, v1::Event::LIGHTPATH_DELETED}) {
    ASSERT_TRUE(Ok(
        daemon_->client.Stream(&programs::Events::WatchEvents, watch, [&](const v1::Event& event) {
          EXPECT_EQ(event.kind(), kind);
          EXPECT_EQ(event.number(), watch.after() + 1);
          watch.set_after(event.number());
          return false;
        })));
  }
  ASSERT_TRUE(Ok(StartDaemon()));
  EXPECT_TRUE(Fails(daemon_->client.Stream(&programs::Events::WatchEvents, watch,
                                           [](const auto&) { return true; }),
                    StatusCode::kOutOfRange, "list again"));
}

TEST_F(Daemon, LimitsWatchersAndTheSizeOfARequest) {
  std::array<grpc::ClientContext, 64> contexts;
  std::vector<std::unique_ptr<grpc::ClientReader<v1::Event>>> watchers;
  for (grpc::ClientContext& context : contexts) {
    watchers.push_back(daemon_->client.stub<programs::Events>().WatchEvents(&context, {}));
    watchers.back()->WaitForInitialMetadata();
  }
  EXPECT_TRUE(Says(Ctl({"events"}), 1, "OVERLOADED"));
  EXPECT_TRUE(Fails(daemon_->client.Call(&programs::Lightpaths::CreateLightpath,
                                         Between(std::string(5 << 20, 'x'), "AB")),
                    StatusCode::kResourceExhausted, "larger than max"));
  EXPECT_EQ(daemon_->Stop(), 0) << "though the watchers are still there";
}

TEST_F(Daemon, RefusesAFieldThatItDoesNotKnow) {
  v1::CreateLightpathRequest request = Between("p", "AB");
  v1::Constraints& constraints = *request.mutable_lightpath()->mutable_constraints();
  v1::Constraints::GetReflection()->MutableUnknownFields(&constraints)->AddVarint(40, 1);
  EXPECT_TRUE(
      IsInvalid(daemon_->client.Call(&programs::Lightpaths::CreateLightpath, request), "field 40"));
}

TEST_F(Daemon, PagesThroughWhatManyClientsMadeAtOnce) {
  std::vector<std::future<absl::Status>> creates(8);
  for (size_t i = 0; i < creates.size(); ++i) {
    creates[i] = std::async(std::launch::async, [this, i] {
      return daemon_->client
          .Call(&programs::Lightpaths::CreateLightpath, Between(fmt::format("{}", i), "AB"))
          .status();
    });
  }
  for (auto& create : creates) EXPECT_TRUE(Ok(create.get()));
  v1::ListLightpathsRequest request;
  request.set_page_size(3);
  std::string names;
  do {
    const auto page = daemon_->client.Call(&programs::Lightpaths::ListLightpaths, request).value();
    for (const v1::Lightpath& lightpath : page.lightpaths()) names += lightpath.name();
    names += "|";
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  EXPECT_EQ(names, "012|345|67|");
  request.set_page_token("made up");
  EXPECT_TRUE(IsInvalid(daemon_->client.Call(&programs::Lightpaths::ListLightpaths, request),
                        "page_token"));
}

}  // namespace
}  // namespace lightpath
