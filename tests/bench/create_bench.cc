#include <deque>

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "control/base/status_macros.h"
#include "hal/grpc/wire.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/programs/common/serving.h"
#include "plugin/store/sqlite/sqlite.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

// A durable commit of one small row.
class BareCommit {
 public:
  explicit BareCommit(const std::filesystem::path& file)
      : database_(store::Database::Open(file, store::Database::Access::kCreate).value()),
        insert_(Prepared(database_)) {}

  absl::Status Run() { return insert_.Run(); }

 private:
  static store::Statement Prepared(store::Database& database) {
    database
        .Execute(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (value BLOB)")
        .IgnoreError();
    return database.Prepare("INSERT INTO t VALUES (zeroblob(100))").value();
  }

  store::Database database_;
  store::Statement insert_;
};

// Does nothing for a dry run, and one bare commit for any other create.
class BareService final : public v1::LightpathService::Service {
 public:
  explicit BareService(const std::filesystem::path& file) : commit_(file) {}

  grpc::Status CreateLightpath(grpc::ServerContext* /*context*/,
                               const v1::CreateLightpathRequest* request,
                               v1::Lightpath* /*response*/) override {
    return request->dry_run() ? grpc::Status::OK : ToGrpc(commit_.Run());
  }

 private:
  BareCommit commit_;
};

absl::StatusOr<programs::ServedProcess> StartEmulating(const NetworkSpec& spec,
                                                       const ScratchFolder& scratch) {
  WriteNetwork(scratch / "network.json", spec);
  LP_ASSIGN_OR_RETURN(
      programs::ServedProcess daemon,
      programs::ServedProcess::Start(
          "lightpathd",
          {"--network", scratch / "network.json", "--state-dir", scratch / "state", "--emulate"},
          scratch / "log"));
  LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
  return daemon;
}

// The floors and the creates take turns, so that they meet the same disk and the same noise. A
// virtual machine is quicker at whatever it does many times in a row, so the length of a turn
// matters.
absl::Status OneClient(const NetworkSpec& spec, const programs::Client& daemon,
                       const programs::Client& bare, BareCommit& commit, int turn) {
  Samples calls, commits, both, plain, shared;
  Dice dice(1);
  for (int round = 0; round < 3000 / turn; ++round) {
    if (round == 1000 / turn)
      calls = commits = both = plain = shared = {};  // The logs are full-grown.
    absl::Status status;
    const auto take_turn = [&](Samples& samples, const programs::Client& client,
                               const auto& adjust) {
      for (int i = 0; i < turn; ++i) {
        v1::CreateLightpathRequest request = AnyRequest(dice, spec, fmt::format("p{}", i));
        adjust(request);
        status.Update(samples
                          .Measure([&] {
                            return client.Call(&programs::Lightpaths::CreateLightpath, request);
                          })
                          .status());
      }
      for (int i = 0; i < turn && &client == &daemon; ++i)
        status.Update(Delete(daemon, fmt::format("p{}", i)));
    };
    take_turn(calls, bare, [](auto& request) { request.set_dry_run(true); });
    for (int i = 0; i < turn; ++i) status.Update(commits.Measure([&] { return commit.Run(); }));
    take_turn(both, bare, [](auto&) {});
    take_turn(plain, daemon, [](auto& request) {
      request.mutable_lightpath()->set_protection(v1::PROTECTION_NONE);
    });
    take_turn(shared, daemon, [](auto&) {});
    LP_RETURN_IF_ERROR(status);
  }
  Figure(fmt::format("in turns of {}", turn), "");
  calls.Show("  floor: a bare gRPC call");
  commits.Show("  floor: a bare SQLite commit");
  for (const auto& [what, samples] : {std::pair{"  a bare call that makes a bare commit", &both},
                                      {"  an unprotected create", &plain},
                                      {"  a shared-protected create", &shared}}) {
    samples->Show(what);
    Figure("    over the sum of the floors",
           fmt::format("{:.2f} times", samples->Median() / (calls.Median() + commits.Median())));
  }
  return absl::OkStatus();
}

// Each client keeps a few lightpaths, and deletes its oldest for each new one.
absl::Status Churn(const NetworkSpec& spec, const HostPort& daemon, size_t creates_each) {
  return WithSixteenClients(daemon, [&](const programs::Client& client, Dice& dice, size_t index) {
    std::deque<std::string> mine;
    for (size_t made = 0; made < creates_each || !mine.empty();) {
      if (mine.size() > 8 || made == creates_each) {
        LP_RETURN_IF_ERROR(Delete(client, mine.front()));
        mine.pop_front();
        continue;
      }
      mine.push_back(fmt::format("c{}-{}-{}", index, made++, dice.Below(1'000'000)));
      LP_RETURN_IF_ERROR(
          client.Call(&programs::Lightpaths::CreateLightpath, AnyRequest(dice, spec, mine.back()))
              .status());
    }
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status ServeBareCalls(const std::string& database) {
  BareService service(database);
  HostPort address{"127.0.0.1", 0};
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address.ToString(), grpc::InsecureServerCredentials(), &address.port);
  const auto server = builder.RegisterService(&service).BuildAndStart();
  programs::Announce("listening on " + address.ToString());
  server->Wait();
  return absl::OkStatus();
}

absl::Status BenchCreate() {
  LP_ASSIGN_OR_RETURN(const NetworkSpec spec, Conus());
  // Beside the build, since the temporary folder may not be on a disk.
  const ScratchFolder scratch(ProjectFile("build"));
  LP_ASSIGN_OR_RETURN(const programs::ServedProcess daemon, StartEmulating(spec, scratch));
  LP_ASSIGN_OR_RETURN(const auto server,
                      ChildProcess::Start({SiblingProgram("lightpath-bench"), "--serve-bare-calls",
                                           scratch / "served.db"}));
  const std::string line = server->ReadLine().value_or("");
  LP_ASSIGN_OR_RETURN(const HostPort address, ParseHostPort(line.substr(line.rfind(' ') + 1)));
  const programs::Client bare(address, std::chrono::seconds(60));
  BareCommit commit(scratch / "bare.db");
  for (const int turn : {1, 100})
    LP_RETURN_IF_ERROR(OneClient(spec, daemon.client, bare, commit, turn));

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
  LP_ASSIGN_OR_RETURN(const programs::ServedProcess daemon, StartEmulating(spec, scratch));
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
