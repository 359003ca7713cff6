#include <malloc.h>

#include <array>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/api/grpc/server.h"
#include "plugin/programs/common/command_line.h"
#include "plugin/programs/common/table.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

struct Benchmark {
  const char* name;
  const char* title;
  absl::Status (*run)();
};

constexpr std::array<Benchmark, 12> kBenchmarks = {{
    {"routing", "choosing routes on CORONET CONUS, 60% taken", BenchRouting},
    {"quality", "signal quality on CORONET CONUS, with GNPy's equipment", BenchQuality},
    {"create", "durable creates over gRPC on CORONET CONUS, with --emulate", BenchCreate},
    {"decision", "the engine's part in a switch-over on CORONET CONUS", BenchDecision},
    {"switch-over", "a cut on CORONET CONUS, with the agent in another process", BenchSwitchOver},
    {"cuts", "cuts beside hard calls, on CORONET CONUS with signal quality", BenchCutsOnConus},
    {"cuts-large", "the same on 5,000 nodes", BenchCutsOnTorus},
    {"scale", "each call on 500 nodes, and on ten times the network", BenchScale},
    {"restart", "a restart on 500 nodes, with the agent in another process", BenchRestart},
    {"history", "searches among ten million stored events", BenchHistory},
    {"churn", "a million creates and deletes, with --emulate", BenchChurn},
    {"window", "a window on two aged German networks, with --emulate", BenchWindow},
}};

absl::Status Run(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (std::ranges::count(kBenchmarks, name, &Benchmark::name) == 0) {
      return Invalid("no benchmark is named {}", Quoted(name));
    }
  }
  for (const Benchmark& benchmark : kBenchmarks) {
    if (!names.empty() && std::ranges::count(names, benchmark.name) == 0) continue;
    programs::Print(fmt::format("{}: {}\n", benchmark.name, benchmark.title));
    const absl::Status result = benchmark.run();
    if (!absl::IsNotFound(result)) LP_RETURN_IF_ERROR(result);
    if (!result.ok()) Figure("skipped", MessageOf(result));
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace lightpath

int main(int argc, char** argv) {
  // As in the daemon. Some benchmarks have their agent in this process, and would count its pauses.
  mallopt(M_MXFAST, 0);  // NOLINT(concurrency-mt-unsafe): no other thread has started.
  lightpath::api::SetUpGrpc();
  std::string all;
  for (const auto& benchmark : lightpath::kBenchmarks) all += std::string(" ") + benchmark.name;
  std::vector<std::string> names;
  std::string bare;
  lightpath::programs::Program program("lightpath-bench", "Measures Lightpath beside its floors.");
  program.Texts("names", "NAME", names, "All by default:" + all);
  program.Text("--serve-bare-calls", "FILE", bare, "Be the server of the create benchmark's floor");
  program.Does(
      [&] { return bare.empty() ? lightpath::Run(names) : lightpath::ServeBareCalls(bare); });
  return program.Run(argc, argv);
}
