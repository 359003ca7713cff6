#include "control/base/status_macros.h"
#include "plugin/base/process/scratch_folder.h"
#include "tests/bench/bench.h"

namespace lightpath {

absl::Status BenchRestart() {
  // Random pairs are 11 hops apart here, so 10,000 of them need more channels than a real grid has.
  const NetworkSpec spec = Torus(20, 25, 384);
  const ScratchFolder scratch(ProjectFile("build"));
  const std::string file = scratch / "network.json";
  WriteNetwork(file, spec);
  LP_ASSIGN_OR_RETURN(const programs::ServedProcess agent,
                      programs::ServedProcess::Start("lightpath-agent", {"--network", file},
                                                     scratch / "agent.log"));
  const auto start = [&]() -> absl::StatusOr<programs::ServedProcess> {
    LP_ASSIGN_OR_RETURN(
        programs::ServedProcess daemon,
        programs::ServedProcess::Start("lightpathd",
                                       {"--network", file, "--state-dir", scratch / "state",
                                        "--default-device", "grpc://" + agent.address.ToString()},
                                       scratch / "log"));
    LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
    return daemon;
  };

  size_t made = 0;
  for (const size_t count : {0, 1000, 10'000}) {
    const Time began = Now();
    {
      LP_ASSIGN_OR_RETURN(const programs::ServedProcess daemon, start());
      const auto fill = [&](const programs::Client& client, Dice& dice, size_t index) {
        absl::Status status;
        for (size_t i = made + index; i < count && status.ok(); i += 16) {
          status = client
                       .Call(&programs::Lightpaths::CreateLightpath,
                             AnyRequest(dice, spec, fmt::format("p{}", i)))
                       .status();
        }
        return status;
      };
      LP_RETURN_IF_ERROR(WithSixteenClients(daemon.address, fill));
    }
    const std::chrono::duration<double, std::milli> filling = Now() - began;

    Samples restarts;
    double peak = 0;
    for (int i = 0; i < 5; ++i) {
      LP_ASSIGN_OR_RETURN(const programs::ServedProcess daemon, restarts.Measure(start));
      peak = std::max(peak, Megabytes(daemon.process->pid(), "VmHWM"));
      if (i > 0) continue;
      LP_ASSIGN_OR_RETURN(const auto list, daemon.client.ListAll());
      const auto is_up = [](const v1::Lightpath& found) {
        return found.state() == v1::Lightpath::UP;
      };
      if (static_cast<size_t>(std::ranges::count_if(list.lightpaths(), is_up)) != count) {
        return absl::InternalError("the restart lost lightpaths");
      }
    }
    Figure(
        fmt::format("{}{} shared-protected lightpaths", count == 0 ? "floor: " : "", count),
        fmt::format("serves after {:4.0f} ms (slowest of 5: {:.0f})   peak memory {:.1f} MB{}",
                    restarts.Median() / 1000, restarts.Percentile(100) / 1000, peak,
                    count == 0 ? ""
                               : fmt::format("   {:.2f} ms a create",
                                             filling.count() / static_cast<double>(count - made))));
    made = count;
  }
  return absl::OkStatus();
}

}  // namespace lightpath
