#include "plugin/host/host.h"

#include <utility>

#include "control/base/check.h"
#include "control/base/status_macros.h"
#include "hal/emulator/emulator.h"
#include "plugin/runtime/circuits/circuit_message.h"
#include "plugin/runtime/circuits/circuits.h"

namespace lightpath::host {

Host::Host(Options options) : options_(std::move(options)) {}

// The control plane stops first, which ends the calls that the server and the circuits wait for.
Host::~Host() {
  if (plane_) Stop(Duration::zero());
}

absl::StatusOr<std::unique_ptr<Host>> Host::Start(NetworkSpec spec,
                                                  std::unique_ptr<store::Store> store,
                                                  Options options) {
  std::unique_ptr<Host> host(new Host(std::move(options)));
  LP_RETURN_IF_ERROR(host->OpenDriver(spec));
  std::vector<grooming::Circuit> stored;
  runtime::ControlPlane::Options plane{.settings = host->options_.settings,
                                       .optimiser = host->options_.optimiser,
                                       .load_circuit = runtime::CircuitLoader(stored),
                                       .on_ready = [self = host.get()] { self->OnReady(); }};
  LP_ASSIGN_OR_RETURN(host->plane_, runtime::ControlPlane::Start(std::move(spec), std::move(store),
                                                                 *host->driver_, std::move(plane)));
  host->history_ = std::make_unique<history::History>(*host->plane_, host->options_.history);
  host->circuits_ = std::make_unique<runtime::Circuits>(*host->plane_, host->options_.carrier_mbps,
                                                        std::move(stored));
  return host;
}

absl::Status Host::OpenDriver(const NetworkSpec& spec) {
  if (options_.emulate) {
    LP_ASSIGN_OR_RETURN(auto network, Network::Build(spec));
    auto emulator = std::make_unique<Emulator>(std::move(network));
    emulator->SetDelay(options_.switching_delay);
    emulator->SetLockTime(options_.lock_time);
    emulator_ = emulator.get();
    driver_ = std::move(emulator);
  } else {
    driver_ = NewDriverByScheme(options_.device_timeout, options_.agent_tls, options_.leadership);
  }
  if (options_.wrap_driver) driver_ = options_.wrap_driver(std::move(driver_));
  return absl::OkStatus();
}

void Host::OnReady() {
  const MutexLock lock(mutex_);
  ready_ = true;
  became_ready_.NotifyAll();
  if (report_when_ready_) report_when_ready_();
}

void Host::WaitUntilReady() {
  const MutexLock lock(mutex_);
  while (!ready_) became_ready_.Wait(mutex_);
}

absl::Status Host::Listen(const HostPort& address, std::shared_ptr<const Gate> gate) {
  const api::Server::Parts parts{
      .plane = plane_.get(),
      .reload = [this](const runtime::RevisionTerms& terms) { return Reload(terms); },
      .history = history_.get(),
      .circuits = circuits_.get(),
      .emulator = emulator_,
      .gate = std::move(gate)};
  LP_ASSIGN_OR_RETURN(server_, api::Server::Start(address, parts));
  return absl::OkStatus();
}

void Host::ReportServing(std::function<void()> then) {
  LP_CHECK(server_ != nullptr);
  const MutexLock lock(mutex_);
  report_when_ready_ = [this, then = std::move(then)] {
    server_->SetServing(true);
    if (then) then();
  };
  if (ready_) report_when_ready_();
}

void Host::Stop(Duration grace) {
  {
    const MutexLock lock(mutex_);
    report_when_ready_ = nullptr;
  }
  if (server_) server_->SetServing(false);
  plane_->Stop(grace);
}

absl::StatusOr<std::vector<std::string>> Host::Reload(const runtime::RevisionTerms& terms) {
  const MutexLock lock(reloading_);
  LP_ASSIGN_OR_RETURN(NetworkFile file, options_.read_network());
  LP_RETURN_IF_ERROR(plane_->Revise(file.spec, terms));
  if (options_.on_reloaded) options_.on_reloaded(std::move(file.spec));
  return std::move(file.warnings);
}

}  // namespace lightpath::host
