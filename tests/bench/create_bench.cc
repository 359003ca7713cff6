#include <deque>

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "control/network/status_macros.h"
#include "plugin/process/scratch_folder.h"
#include "plugin/program/serving.h"
#include "plugin/store/sqlite.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

class BareService final : public v1::LightpathService::Service {
  grpc::Status CreateLightpath(grpc::ServerContext* /*context*/,
                               const v1::CreateLightpathRequest* /*request*/,
                               v1::Lightpath* /*response*/) override {
    return grpc::Status::OK;
  }
};

absl::StatusOr<ServedProcess> StartEmulating(const NetworkSpec& spec,
                                             const ScratchFolder& scratch) {
  WriteNetwork(scratch / "network.json", spec);
  LP_ASSIGN_OR_RETURN(ServedProcess daemon,
                      ServedProcess::Start("lightpathd",
                                           {"--network", scratch / "network.json", "--state-dir",
                                            scratch / "state", "--emulate"},
                                           scratch / "log"));
  LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
  return daemon;
}

// The three are measured in turns, so that they meet the same disk and the same noise.
absl::Status OneClient(const NetworkSpec& spec, const Client& daemon,
                       const ScratchFolder& scratch) {
  LP_ASSIGN_OR_RETURN(const auto server, ChildProcess::Start({SiblingProgram("lightpath-bench"),
                                                              "--serve-bare-calls"}));
  const std::string line = server->ReadLine().value_or("");
  LP_ASSIGN_OR_RETURN(const HostPort address, ParseHostPort(line.substr(line.rfind(' ') + 1)));
  const Client bare(address, std::chrono::seconds(60));
  LP_ASSIGN_OR_RETURN(Database database,
                      Database::Open(scratch / "bare.db", Database::Access::kCreate));
  LP_RETURN_IF_ERROR(database.Execute(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (value BLOB)"));
  LP_ASSIGN_OR_RETURN(Statement insert, database.Prepare("INSERT INTO t VALUES (zeroblob(100))"));

  constexpr int kTurn = 100;
  Samples calls, commits, creates;
  Dice dice(1);
  for (int round = 0; round < 50; ++round) {
    if (round == 10) calls = commits = creates = {};  // The logs have reached their full size.
    const v1::CreateLightpathRequest any = AnyRequest(dice, spec, "bare");
    for (int i = 0; i < kTurn; ++i) {
      LP_RETURN_IF_ERROR(
          calls.Measure([&] { return bare.Call(&Lightpaths::CreateLightpath, any); }).status());
    }
    for (int i = 0; i < kTurn; ++i)
      LP_RETURN_IF_ERROR(commits.Measure([&] { return insert.Run(); }));
    for (int i = 0; i < kTurn; ++i) {
      const v1::CreateLightpathRequest request = AnyRequest(dice, spec, fmt::format("p{}", i));
      LP_RETURN_IF_ERROR(
          creates.Measure([&] { return daemon.Call(&Lightpaths::CreateLightpath, request); })
              .status());
    }
    for (int i = 0; i < kTurn; ++i) LP_RETURN_IF_ERROR(Delete(daemon, fmt::format("p{}", i)));
  }
  calls.Show("floor: a bare gRPC call");
  commits.Show("floor: a bare SQLite commit");
  creates.Show("a shared-protected create");
  Figure("  over the sum of the floors",
         fmt::format("{:.2f} times", creates.Median() / (calls.Median() + commits.Median())));
  return absl::OkStatus();
}

// Each client keeps a few lightpaths, and deletes its oldest for each new one.
absl::Status Churn(const NetworkSpec& spec, const HostPort& daemon, size_t creates_each) {
  return WithSixteenClients(daemon, [&](const Client& client, Dice& dice, size_t index) {
    std::deque<std::string> mine;
    for (size_t made = 0; made < creates_each || !mine.empty();) {
      if (mine.size() > 8 || made == creates_each) {
        LP_RETURN_IF_ERROR(Delete(client, mine.front()));
        mine.pop_front();
        continue;
      }
      mine.push_back(fmt::format("c{}-{}-{}", index, made++, dice.Below(1'000'000)));
      LP_RETURN_IF_ERROR(
          client.Call(&Lightpaths::CreateLightpath, AnyRequest(dice, spec, mine.back())).status());
    }
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status ServeBareCalls() {
  BareService service;
  HostPort address{"127.0.0.1", 0};
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address.ToString(), grpc::InsecureServerCredentials(), &address.port);
  const auto server = builder.RegisterService(&service).BuildAndStart();
  Announce(address);
  server->Wait();
  return absl::OkStatus();
}

absl::Status BenchCreate() {
  LP_ASSIGN_OR_RETURN(const NetworkSpec spec, Conus());
  // Beside the build, since the temporary folder may not be on a disk.
  const ScratchFolder scratch(ProjectFile("build"));
  LP_ASSIGN_OR_RETURN(const ServedProcess daemon, StartEmulating(spec, scratch));
  LP_RETURN_IF_ERROR(OneClient(spec, daemon.client, scratch));

  constexpr size_t kCreatesEach = 1000;
  const Time start = Now();
  LP_RETURN_IF_ERROR(Churn(spec, daemon.address, kCreatesEach));
  Figure("16 clients",
         fmt::format("{:.0f} creates a second, and as many deletes",
                     16 * kCreatesEach / std::chrono::duration<double>(Now() - start).count()));
  return absl::OkStatus();
}

absl::Status BenchChurn() {
  const NetworkSpec spec = Torus(4, 4, 96);
  const ScratchFolder scratch(ProjectFile("build"));
  LP_ASSIGN_OR_RETURN(const ServedProcess daemon, StartEmulating(spec, scratch));
  for (int tenth = 1; tenth <= 10; ++tenth) {
    LP_RETURN_IF_ERROR(Churn(spec, daemon.address, 100'000 / 16));
    std::filesystem::resize_file(scratch / "log", 0);
    uintmax_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(scratch / "state"))
      bytes += file.file_size();
    Figure(
        fmt::format("after {} creates and as many deletes", tenth * 100'000),
        fmt::format("memory {:.1f} MB   store {:.2f} MB", Megabytes(daemon.process->pid(), "VmRSS"),
                    static_cast<double>(bytes) / (1 << 20)));
  }
  return absl::OkStatus();
}

}  // namespace lightpath
