#include "lightpath/controller.h"

#include <dlfcn.h>

#include <thread>
#include <utility>

#include "config/network_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/host/host.h"
#include "plugin/library/statuses.h"
#include "plugin/store/sqlite/sqlite_store.h"
#include "plugin/wire/change_message.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath {
namespace {

// Offers each node and transponder to the embedding program first, and else uses the built-in
// drivers.
class EmbedderDriver final : public Driver {
 public:
  EmbedderDriver(Controller::OpenDevice open, Controller::OpenTransponder open_transponder,
                 std::unique_ptr<Driver> built_in)
      : open_(std::move(open)),
        open_transponder_(std::move(open_transponder)),
        built_in_(std::move(built_in)) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    if (open_) {
      auto device = open_(node.name, node.device.address);
      if (!device.ok() || *device != nullptr) return device;
    }
    return built_in_->Open(node);
  }
  absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
      const TransponderSpec& spec) override {
    if (open_transponder_) {
      auto transponder = open_transponder_(spec.name, spec.device.address);
      if (!transponder.ok() || *transponder != nullptr) return transponder;
    }
    return built_in_->OpenTransponder(spec);
  }
  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    built_in_->SetNetwork(network);
  }

 private:
  const Controller::OpenDevice open_;
  const Controller::OpenTransponder open_transponder_;
  const std::unique_ptr<Driver> built_in_;
};

// Events name the embedding program as their caller in this way.
runtime::Patience ByLibrary() {
  runtime::Patience patience = kNever;
  patience.caller = "library";
  return patience;
}

// PREFIX/bin/lightpath-plan, for a library in PREFIX/lib or in PREFIX/lib/ARCHITECTURE.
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

absl::StatusOr<host::Host::Options> HostOptionsOf(const Controller::Options& options) {
  for (const Duration span :
       {options.hold_off, options.wait_to_restore, options.device_timeout, options.history_age}) {
    if (span < Duration::zero() || span > kMaxDuration) {
      return Invalid("a duration in the options is negative, or over a year");
    }
  }
  if (options.device_timeout == Duration::zero()) return Invalid("device_timeout must be above 0");
  if (options.state_dir.empty()) return Invalid("state_dir is empty");
  LP_ASSIGN_OR_RETURN(const routing::Policy policy, routing::ParsePolicy(options.policy));
  const TlsFiles agent_tls{options.agent_ca, options.agent_certificate, options.agent_key};
  if (!options.emulate) LP_RETURN_IF_ERROR(CheckClientTls(agent_tls, "agent-"));
  return host::Host::Options{
      .settings = {.hold_off = options.hold_off,
                   .wait_to_restore = options.wait_to_restore,
                   .policy = policy},
      .optimiser = {options.optimiser.empty() ? InstalledOptimiser() : options.optimiser},
      .emulate = options.emulate,
      .device_timeout = options.device_timeout,
      .agent_tls = agent_tls,
      .wrap_driver =
          [open = options.open_device,
           open_transponder = options.open_transponder](std::unique_ptr<Driver> built_in) {
            return std::make_unique<EmbedderDriver>(open, open_transponder, std::move(built_in));
          },
      .read_network = [file = options.network,
                       equipment = options.equipment] { return ReadNetworkFile(file, equipment); },
      .history = {std::make_shared<history::Archive>(
          options.state_dir, history::Retention{options.history_events, options.history_age})}};
}

}  // namespace

struct Controller::Parts {
  runtime::ControlPlane& plane() const { return host->plane(); }

  // Runs until the control plane has stopped.
  void DeliverEvents() const {
    const auto on_event = [this](const runtime::NumberedEvent& next) {
      options.on_event(next.event);
    };
    const auto on_missed = [this](uint64_t count) {
      if (options.on_missed) options.on_missed(count);
    };
    for (uint64_t last = plane().events().start(); plane().events().Await(last);) {
      plane().events().Visit(last, on_event, on_missed);
    }
  }

  Options options;
  std::unique_ptr<host::Host> host;
  std::jthread event_thread;
};

Controller::Controller() : parts_(std::make_unique<Parts>()) {}

Controller::~Controller() {
  if (parts_->host) parts_->host->Stop(std::chrono::seconds(2));
  if (parts_->event_thread.joinable()) parts_->event_thread.join();
}

absl::StatusOr<std::unique_ptr<Controller>> Controller::Start(Options options) {
  LP_ASSIGN_OR_RETURN(host::Host::Options host_options, HostOptionsOf(options));
  HostPort listen;
  if (!options.listen.empty()) {
    LP_ASSIGN_OR_RETURN(listen, ParseHostPort(options.listen));
    if (!listen.IsLoopback()) return Invalid("listen must be on the loopback: it has no TLS");
  }
  LP_ASSIGN_OR_RETURN(NetworkFile file, ReadNetworkFile(options.network, options.equipment));
  LP_ASSIGN_OR_RETURN(auto store, store::OpenSqliteStore(options.state_dir));

  std::unique_ptr<Controller> controller(new Controller());
  Parts& parts = *controller->parts_;
  parts.options = std::move(options);
  LP_ASSIGN_OR_RETURN(parts.host, host::Host::Start(std::move(file.spec), std::move(store),
                                                    std::move(host_options)));
  parts.host->WaitUntilReady();
  if (!listen.host.empty()) {
    LP_RETURN_IF_ERROR(parts.host->Listen(listen));
    parts.host->ReportServing();
  }
  if (parts.options.on_event)
    parts.event_thread = std::jthread([&parts] { parts.DeliverEvents(); });
  return controller;
}

absl::StatusOr<LightpathStatus> Controller::Create(LightpathRequest request) {
  LP_RETURN_IF_ERROR(wire::CheckUnreserved(request.name));
  return Publish(parts_->plane().Create(std::move(request), true, ByLibrary()));
}

absl::StatusOr<LightpathStatus> Controller::Preview(LightpathRequest request) {
  LP_RETURN_IF_ERROR(wire::CheckUnreserved(request.name));
  return Publish(
      parts_->plane().Call(kNever, &engine::Engine::Preview, std::move(request), RoutePair()));
}

absl::StatusOr<LightpathStatus> Controller::Get(const std::string& name) {
  return Publish(parts_->plane().Call(kNever, &engine::Engine::Get, name));
}

absl::StatusOr<std::vector<LightpathStatus>> Controller::List() { return Find({}); }

absl::StatusOr<std::vector<LightpathStatus>> Controller::Find(const LightpathFilter& filter) {
  std::vector<LightpathStatus> all;
  LP_RETURN_IF_ERROR(parts_->plane().ForEach(
      "", [&](const engine::LightpathView& view) { all.push_back(Publish(view)); }, filter));
  return all;
}

absl::Status Controller::Delete(const std::string& name) {
  LP_RETURN_IF_ERROR(wire::CheckCarriesNoCircuits(name));
  return parts_->plane().Call(ByLibrary(), &engine::Engine::Delete, name);
}

absl::StatusOr<LightpathStatus> Controller::Switch(const std::string& name) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::Switch, name));
}

absl::StatusOr<LightpathStatus> Controller::Revert(const std::string& name) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::Revert, name));
}

absl::StatusOr<LightpathStatus> Controller::Reroute(const std::string& name,
                                                    const Elements& avoid) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::Reroute, name, avoid));
}

absl::StatusOr<LightpathStatus> Controller::CreateOn(LightpathRequest request,
                                                     const std::vector<std::string>& working,
                                                     const std::vector<std::string>& backup) {
  LP_RETURN_IF_ERROR(wire::CheckUnreserved(request.name));
  LP_ASSIGN_OR_RETURN(const auto network, parts_->plane().Call(kNever, &engine::Engine::network));
  LP_ASSIGN_OR_RETURN(RoutePair given, wire::PathsOf(*network, request, working, backup));
  return Publish(parts_->plane().Create(std::move(request), true, ByLibrary(), std::move(given)));
}

absl::StatusOr<LightpathStatus> Controller::Update(const std::string& name,
                                                   const LightpathUpdate& update) {
  return Publish(parts_->plane().Update(name, update, ByLibrary()));
}

absl::StatusOr<LightpathStatus> Controller::ForceSwitch(const std::string& name) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::Command, name,
                                      engine::Order::kForcedSwitch));
}

absl::StatusOr<LightpathStatus> Controller::LockOut(const std::string& name, bool allow_outage) {
  return Publish(parts_->plane().Call(
      ByLibrary(), &engine::Engine::Command, name,
      allow_outage ? engine::Order::kLockoutWithOutage : engine::Order::kLockout));
}

absl::StatusOr<LightpathStatus> Controller::ClearLockout(const std::string& name) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::Command, name,
                                      engine::Order::kClearLockout));
}

absl::StatusOr<ChangePreview> Controller::PreviewUpdate(const std::string& name,
                                                        const LightpathUpdate& update) {
  return Publish(parts_->plane().PreviewUpdate(name, update, kNever));
}

absl::StatusOr<ChangePreview> Controller::PreviewReroute(const std::string& name,
                                                         const Elements& avoid) {
  return Publish(parts_->plane().Call(kNever, &engine::Engine::PreviewReroute, name, avoid));
}

absl::StatusOr<std::vector<absl::StatusOr<LightpathStatus>>> Controller::PreviewAll(
    const std::vector<LightpathRequest>& requests) {
  std::vector<absl::StatusOr<LightpathStatus>> results;
  LP_RETURN_IF_ERROR(
      parts_->plane().WithDryRun([&](engine::DryRun& dry_run, const Network& /*network*/) {
        for (const LightpathRequest& request : requests) {
          const absl::Status free = wire::CheckUnreserved(request.name);
          results.push_back(free.ok() ? Publish(dry_run.Create(request, {})) : free);
        }
        return absl::OkStatus();
      }));
  return results;
}

absl::StatusOr<std::vector<Alarm>> Controller::ListAlarms() {
  return parts_->plane().Call(kNever, &engine::Engine::ListAlarms);
}

absl::Status Controller::AcknowledgeAlarm(const std::string& subject, const std::string& note) {
  return parts_->plane().Call(ByLibrary(), &engine::Engine::Acknowledge, subject, note).status();
}

absl::StatusOr<std::vector<PastEvent>> Controller::ListHistory(const HistoryQuery& query) {
  return parts_->host->history().Find(query);
}

absl::StatusOr<AvailabilityReport> Controller::GetAvailability(const AvailabilityQuery& query) {
  return parts_->host->history().Report(query);
}

absl::Status Controller::ReportLinkState(const LinkStateReport& report) {
  return parts_->plane().Report(report, ByLibrary());
}

absl::StatusOr<std::vector<std::string>> Controller::ReloadNetwork() {
  return parts_->host->Reload({engine::NewRisks::kRefuse, ByLibrary().caller});
}

absl::StatusOr<std::vector<std::string>> Controller::ReloadNetworkAcceptingRisks() {
  return parts_->host->Reload({engine::NewRisks::kAccept, ByLibrary().caller});
}

absl::StatusOr<WindowStatus> Controller::CreateWindow(WindowRequest request) {
  return Publish(
      parts_->plane().Call(ByLibrary(), &engine::Engine::CreateWindow, std::move(request)));
}

absl::StatusOr<WindowStatus> Controller::GetWindow(const std::string& name) {
  return Publish(parts_->plane().Call(kNever, &engine::Engine::GetWindow, name));
}

absl::StatusOr<WindowStatus> Controller::ApproveWindow(const std::string& name) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::ApproveWindow, name));
}

absl::StatusOr<WindowStatus> Controller::CancelWindow(const std::string& name) {
  return Publish(parts_->plane().Call(ByLibrary(), &engine::Engine::CancelWindow, name));
}

absl::Status Controller::DeleteWindow(const std::string& name) {
  return parts_->plane().Call(kNever, &engine::Engine::DeleteWindow, name);
}

std::string Controller::address() const {
  const api::Server* server = parts_->host->server();
  return server != nullptr ? server->address().ToString() : "";
}

}  // namespace lightpath
