// lightpath-agent: the emulator behind AgentService and TransponderService.
#include <string>
#include <utility>

#include "control/base/status_macros.h"
#include "hal/emulator/emulator.h"
#include "plugin/api/grpc/server.h"
#include "plugin/programs/common/command_line.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/serving.h"

namespace lightpath::programs {
namespace {

absl::StatusOr<std::shared_ptr<const Network>> Load(const std::string& file,
                                                    const std::string& equipment) {
  LP_ASSIGN_OR_RETURN(NetworkFile network, LoadNetwork(file, equipment));
  return Network::Build(std::move(network.spec));
}

absl::Status Serve(const std::string& file, const std::string& equipment, const HostPort& listen,
                   Duration delay, Duration lock_time, const Gate::Options& security) {
  LP_ASSIGN_OR_RETURN(const auto gate, Gate::Open(security));
  LP_RETURN_IF_ERROR(gate->CheckExposure("--listen", listen));
  LP_ASSIGN_OR_RETURN(auto network, Load(file, equipment));
  LP_RETURN_IF_ERROR(CheckCanListen(listen));
  Emulator emulator(std::move(network));
  emulator.SetDelay(delay);
  emulator.SetLockTime(lock_time);
  LP_ASSIGN_OR_RETURN(
      const auto server,
      api::Server::Start(listen, {.emulator = &emulator, .agent_for = &emulator, .gate = gate}));
  server->SetServing(true);
  Announce("listening on " + server->address().ToString());
  WaitForStop([&] {
    LP_ASSIGN_OR_RETURN(const auto revised, Load(file, equipment));
    emulator.SetNetwork(revised);
    return absl::OkStatus();
  });
  // Shutdown waits for the calls in progress, so the emulated delay is removed to let them finish.
  emulator.SetDelay(Duration::zero());
  return absl::OkStatus();
}

}  // namespace
}  // namespace lightpath::programs

int main(int argc, char** argv) {
  lightpath::programs::BlockSignals();
  std::string network;
  std::string equipment;
  lightpath::HostPort listen{"127.0.0.1", 7001};
  lightpath::Duration delay{};
  lightpath::Duration lock_time{};
  lightpath::programs::Program program(
      "lightpath-agent",
      "Emulates the ROADMs, OXCs, transponders and fibres of a network, for labs.");
  lightpath::Gate::Options security;
  program.TakesSettings();
  program.Text("--network", "FILE", network, "The network; SIGHUP reads it again",
               lightpath::programs::Command::Need::kRequired);
  lightpath::programs::AddEquipmentFlag(program, equipment);
  program.Address("--listen", listen, "Where to serve gRPC; port 0 picks a free one");
  program.Span("--switching-delay", delay, "How long a device takes over one batch");
  program.Span("--lock-time", lock_time, "How long a receiver takes to lock");
  lightpath::programs::AddServingFlags(program, security);
  lightpath::api::SetUpGrpc();
  program.Does([&] {
    return lightpath::programs::Serve(network, equipment, listen, delay, lock_time, security);
  });
  return program.Run(argc, argv);
}
