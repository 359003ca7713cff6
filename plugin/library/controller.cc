#include "lightpath/controller.h"

#include <dlfcn.h>

#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "config/network_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/drivers/drivers.h"
#include "hal/emulator/emulator.h"
#include "plugin/api/grpc/server.h"
#include "plugin/library/statuses.h"
#include "plugin/store/sqlite/sqlite_store.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath {
namespace {

// The host's devices first, and then ours.
class HostDriver final : public Driver {
 public:
  HostDriver(Controller::OpenDevice open, std::unique_ptr<Driver> ours)
      : open_(std::move(open)), ours_(std::move(ours)) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    if (open_) {
      auto device = open_(node.name, node.device.address);
      if (!device.ok() || *device != nullptr) return device;
    }
    return ours_->Open(node);
  }
  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    ours_->SetNetwork(network);
  }

 private:
  const Controller::OpenDevice open_;
  const std::unique_ptr<Driver> ours_;
};

// In the bin beside the lib that this library is in, or is one folder under.
std::filesystem::path InstalledOptimiser() {
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&InstalledOptimiser), &library);
  std::error_code error;
  const std::filesystem::path folder =
      std::filesystem::weakly_canonical(library.dli_fname, error).parent_path();
  const std::filesystem::path near = folder.parent_path() / "bin/lightpath-plan";
  return std::filesystem::exists(near, error)
             ? near
             : folder.parent_path().parent_path() / "bin/lightpath-plan";
}

absl::StatusOr<engine::Settings> SettingsOf(const Controller::Options& options) {
  for (const Duration span : {options.hold_off, options.wait_to_restore, options.device_timeout}) {
    if (span < Duration::zero() || span > kMaxDuration) {
      return Invalid("a duration in the options is negative, or over a year");
    }
  }
  if (options.device_timeout == Duration::zero()) return Invalid("device_timeout must be above 0");
  if (options.state_dir.empty()) return Invalid("state_dir is empty");
  LP_ASSIGN_OR_RETURN(const routing::Policy policy, routing::ParsePolicy(options.policy));
  return engine::Settings{
      .hold_off = options.hold_off, .wait_to_restore = options.wait_to_restore, .policy = policy};
}

}  // namespace

struct Controller::Parts {
  absl::Status OpenDriver(const NetworkSpec& spec) {
    std::unique_ptr<Driver> ours;
    if (options.emulate) {
      LP_ASSIGN_OR_RETURN(auto network, Network::Build(spec));
      ours = std::make_unique<Emulator>(std::move(network));
      emulator = static_cast<Emulator*>(ours.get());
    } else {
      const TlsFiles tls{options.agent_ca, options.agent_certificate, options.agent_key};
      LP_RETURN_IF_ERROR(CheckClientTls(tls, "agent-"));
      ours = NewDriverByScheme(options.device_timeout, tls);
    }
    driver = std::make_unique<HostDriver>(options.open_device, std::move(ours));
    return absl::OkStatus();
  }

  void TellEvents() const {
    const auto on_event = [this](const runtime::NumberedEvent& next) {
      options.on_event(next.event);
    };
    const auto on_missed = [this](uint64_t count) {
      if (options.on_missed) options.on_missed(count);
    };
    for (uint64_t last = plane->events().start(); plane->events().Await(last);) {
      plane->events().Visit(last, on_event, on_missed);
    }
  }

  Options options;
  std::mutex reloading;
  std::promise<void> ready;
  Emulator* emulator = nullptr;
  std::unique_ptr<Driver> driver;
  std::unique_ptr<runtime::ControlPlane> plane;
  std::unique_ptr<api::Server> server;
  std::jthread teller;
};

Controller::Controller() : parts_(std::make_unique<Parts>()) {}

Controller::~Controller() {
  if (parts_->plane) parts_->plane->Stop(std::chrono::seconds(2));
  if (parts_->teller.joinable()) parts_->teller.join();
}

absl::StatusOr<std::unique_ptr<Controller>> Controller::Start(Options options) {
  LP_ASSIGN_OR_RETURN(const engine::Settings settings, SettingsOf(options));
  HostPort listen;
  if (!options.listen.empty()) {
    LP_ASSIGN_OR_RETURN(listen, ParseHostPort(options.listen));
    if (!listen.IsLoopback()) return Invalid("listen must be on the loopback: it has no TLS");
  }
  if (options.optimiser.empty()) options.optimiser = InstalledOptimiser();
  LP_ASSIGN_OR_RETURN(NetworkFile file, ReadNetworkFile(options.network));
  LP_ASSIGN_OR_RETURN(auto store, store::OpenSqliteStore(options.state_dir));

  std::unique_ptr<Controller> controller(new Controller());
  Parts& parts = *controller->parts_;
  parts.options = std::move(options);
  LP_RETURN_IF_ERROR(parts.OpenDriver(file.spec));
  const std::future<void> ready = parts.ready.get_future();
  LP_ASSIGN_OR_RETURN(parts.plane, runtime::ControlPlane::Start(
                                       std::move(file.spec), std::move(store), *parts.driver,
                                       {.settings = settings,
                                        .optimiser = {parts.options.optimiser},
                                        .on_ready = [&parts] { parts.ready.set_value(); }}));
  ready.wait();
  if (!listen.host.empty()) {
    const api::Reload reload = [&self = *controller] { return self.ReloadNetwork(); };
    LP_ASSIGN_OR_RETURN(parts.server, api::Server::Start(listen, {.plane = parts.plane.get(),
                                                                  .reload = reload,
                                                                  .emulator = parts.emulator}));
    parts.server->SetServing(true);
  }
  if (parts.options.on_event) parts.teller = std::jthread([&parts] { parts.TellEvents(); });
  return controller;
}

absl::StatusOr<LightpathStatus> Controller::Create(LightpathRequest request) {
  LP_RETURN_IF_ERROR(wire::CheckUnreserved(request.name));
  return Publish(parts_->plane->Create(std::move(request), true, kNever));
}

absl::StatusOr<LightpathStatus> Controller::Preview(LightpathRequest request) {
  LP_RETURN_IF_ERROR(wire::CheckUnreserved(request.name));
  return Publish(
      parts_->plane->Call(kNever, &engine::Engine::Preview, std::move(request), RoutePair()));
}

absl::StatusOr<LightpathStatus> Controller::Get(const std::string& name) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::Get, name));
}

absl::StatusOr<std::vector<LightpathStatus>> Controller::List() {
  std::vector<LightpathStatus> all;
  LP_RETURN_IF_ERROR(parts_->plane->ForEach(
      "", [&](const engine::LightpathView& view) { all.push_back(Publish(view)); }));
  return all;
}

absl::Status Controller::Delete(const std::string& name) {
  LP_RETURN_IF_ERROR(wire::CheckCarriesNoCircuits(name));
  return parts_->plane->Call(kNever, &engine::Engine::Delete, name);
}

absl::StatusOr<LightpathStatus> Controller::Switch(const std::string& name) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::Switch, name));
}

absl::StatusOr<LightpathStatus> Controller::Revert(const std::string& name) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::Revert, name));
}

absl::StatusOr<LightpathStatus> Controller::Reroute(const std::string& name,
                                                    const Elements& avoid) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::Reroute, name, avoid));
}

absl::Status Controller::ReportLinkState(const LinkStateReport& report) {
  return parts_->plane->Report(report, kNever);
}

absl::StatusOr<std::vector<std::string>> Controller::ReloadNetwork() {
  const std::lock_guard lock(parts_->reloading);
  LP_ASSIGN_OR_RETURN(NetworkFile file, ReadNetworkFile(parts_->options.network));
  LP_RETURN_IF_ERROR(parts_->plane->Revise(std::move(file.spec)));
  return std::move(file.warnings);
}

absl::StatusOr<WindowStatus> Controller::CreateWindow(WindowRequest request) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::CreateWindow, std::move(request)));
}

absl::StatusOr<WindowStatus> Controller::GetWindow(const std::string& name) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::GetWindow, name));
}

absl::StatusOr<WindowStatus> Controller::ApproveWindow(const std::string& name) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::ApproveWindow, name));
}

absl::StatusOr<WindowStatus> Controller::CancelWindow(const std::string& name) {
  return Publish(parts_->plane->Call(kNever, &engine::Engine::CancelWindow, name));
}

absl::Status Controller::DeleteWindow(const std::string& name) {
  return parts_->plane->Call(kNever, &engine::Engine::DeleteWindow, name);
}

std::string Controller::address() const {
  return parts_->server ? parts_->server->address().ToString() : "";
}

}  // namespace lightpath
