#include "tests/bench/bench.h"

#include <cmath>
#include <cstdio>

#include "config/network_file.h"
#include "control/base/status_macros.h"
#include "plugin/programs/common/table.h"

namespace lightpath {

double Samples::Percentile(double percent) {
  if (samples_.empty()) return 0;
  std::ranges::sort(samples_);
  const auto rank =
      static_cast<size_t>(std::ceil(static_cast<double>(size()) * percent / 100 - 1e-9));
  return std::chrono::duration<double, std::micro>(samples_[rank - 1]).count();
}

void Samples::Show(const std::string& what) {
  Figure(what, fmt::format("median {:8.1f} µs   p99 {:8.1f} µs   ({} samples)", Median(),
                           Percentile(99), size()));
}

void Samples::ShowTail(const std::string& what) {
  Figure(what,
         fmt::format("median {:.2f} ms   p99 {:.2f}   p99.9 {:.2f}   most {:.2f}   ({} samples)",
                     Median() / 1000, Percentile(99) / 1000, Percentile(99.9) / 1000,
                     Percentile(100) / 1000, size()));
}

void Figure(const std::string& what, const std::string& figure) {
  programs::Print(fmt::format("  {:<46} {}\n", what, figure));
  static_cast<void>(std::fflush(stdout));
}

absl::StatusOr<NetworkSpec> Conus() {
  const std::string name = "../shared/data/gnpy/example-data/CORONET_CONUS_Topology.json";
  if (!std::filesystem::exists(ProjectFile(name)))
    return absl::NotFoundError("there is no " + name);
  LP_ASSIGN_OR_RETURN(NetworkFile file, ReadNetworkFile(ProjectFile(name)));
  return std::move(file.spec);
}

std::pair<NodeId, NodeId> AnyPair(Dice& dice, size_t nodes) {
  const size_t source = dice.Below(nodes);
  return {NodeId(source), NodeId((source + 1 + dice.Below(nodes - 1)) % nodes)};
}

v1::CreateLightpathRequest AnyRequest(Dice& dice, const NetworkSpec& spec,
                                      const std::string& name) {
  const auto [source, destination] = AnyPair(dice, spec.nodes.size());
  v1::CreateLightpathRequest request;
  request.mutable_lightpath()->set_name(name);
  request.mutable_lightpath()->set_source(spec.nodes[source.index()].name);
  request.mutable_lightpath()->set_destination(spec.nodes[destination.index()].name);
  return request;
}

absl::Status Delete(const programs::Client& client, const std::string& name) {
  v1::DeleteLightpathRequest request;
  request.set_name(name);
  return client.Call(&programs::Lightpaths::DeleteLightpath, request).status();
}

absl::Status WithSixteenClients(
    const HostPort& daemon,
    const std::function<absl::Status(const programs::Client&, Dice&, size_t)>& work) {
  static std::atomic<uint64_t> seed = 0;
  std::vector<absl::Status> results(16);
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (size_t i = 0; i < results.size(); ++i) {
      threads.emplace_back([&, i, dice = Dice(++seed)]() mutable {
        results[i] = work(programs::Client(daemon, std::chrono::seconds(60)), dice, i);
      });
    }
  }
  for (const absl::Status& result : results) LP_RETURN_IF_ERROR(result);
  return absl::OkStatus();
}

double Megabytes(pid_t process, const std::string& field) {
  const std::string status = ReadFile(fmt::format("/proc/{}/status", process));
  return std::stod(status.substr(status.find(field + ":") + field.size() + 1)) / 1024;
}

}  // namespace lightpath
