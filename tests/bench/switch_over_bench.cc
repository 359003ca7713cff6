#include <future>
#include <set>

#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/spdlog.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/routing/router.h"
#include "hal/grpc/grpc_driver.h"
#include "hal/grpc/wire.h"
#include "lightpath/v1/agent.grpc.pb.h"
#include "plugin/api/grpc/server.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/runtime/control_plane.h"
#include "plugin/store/sqlite/sqlite_store.h"
#include "tests/bench/bench.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using WallTime = std::chrono::system_clock::time_point;

constexpr size_t kHit = 90;
constexpr size_t kBystanders = 100;

bool Crosses(const Route& route, LinkId link) {
  return std::ranges::any_of(route, [&](const Hop& hop) { return LinkOf(hop.arc) == link; });
}

// Shared-protected lightpaths between random nodes: 90 that work over the most central link that
// can take so many, and 100 that do not.
struct Scene {
  LinkId link;
  std::vector<LightpathRequest> requests;
  std::set<std::string> hit;
};

Scene SceneAround(const Network& network, LinkId link) {
  const Conditions conditions(network);
  Ledger ledger(network);
  routing::Router router(ledger, conditions, routing::kDefaultPolicy);
  Scene scene{link};
  Dice dice(1);
  for (int tries = 0; tries < 20'000 && scene.requests.size() < kHit + kBystanders; ++tries) {
    const auto [source, destination] = AnyPair(dice, network.node_count());
    routing::RoutingResult result = router.Find({source, destination});
    const bool wants_hit = scene.hit.size() < kHit;
    if (!result || Crosses(result.working, link) != wants_hit) continue;
    ledger.Set(LightpathId(scene.requests.size()), {{}, {result.working, result.backup}});
    scene.requests.push_back({fmt::format("p{}", scene.requests.size()), network.node(source).name,
                              network.node(destination).name});
    if (wants_hit) scene.hit.insert(scene.requests.back().name);
  }
  return scene;
}

absl::StatusOr<Scene> BusiestScene(const Network& network) {
  const Conditions conditions(network);
  const Ledger empty(network);
  routing::Router router(empty, conditions);
  IdVector<LinkId, int> routes(network.link_count());
  for (const NodeId a : network.nodes()) {
    for (const NodeId b : network.nodes()) {
      if (a >= b) continue;
      for (const Hop& hop : router.Find({a, b, {Protection::kNone}}).working)
        ++routes[LinkOf(hop.arc)];
    }
  }
  std::vector<LinkId> links = network.links();
  std::ranges::stable_sort(links, std::greater<>(), [&](LinkId link) { return routes[link]; });
  for (const LinkId link : links) {
    if (Scene scene = SceneAround(network, link); scene.hit.size() == kHit) return scene;
  }
  return absl::InternalError("no link can carry 90 protected lightpaths");
}

// Notes when an alarm arrives, and can keep copies of the batches.
class Tap final : public Driver {
 public:
  using Batches = std::vector<v1::ApplyRequest>;

  explicit Tap(Driver& inner) : inner_(inner) {}

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    LP_ASSIGN_OR_RETURN(auto device, inner_.Open(node));
    return std::make_unique<Tapped>(*this, node.name, std::move(device));
  }

  WallTime TakeFirstAlarm() { return first_alarm_.exchange(WallTime()); }
  Batches TakeBatches() {
    const MutexLock lock(mutex_);
    return std::exchange(batches_, {});
  }

  std::atomic<bool> recording = true;

 private:
  struct Tapped final : Device {
    Tapped(Tap& owner, std::string name, std::unique_ptr<Device> device)
        : tap(owner), node(std::move(name)), inner(std::move(device)) {}

    void Watch(Observer observer) override {
      observer.on_alarms = [&first = tap.first_alarm_, pass = observer.on_alarms](auto dark) {
        WallTime none;
        if (!dark.empty()) first.compare_exchange_strong(none, std::chrono::system_clock::now());
        pass(std::move(dark));
      };
      inner->Watch(std::move(observer));
    }
    void Read(ReadDone done) override { inner->Read(std::move(done)); }
    void Apply(Batch batch, ApplyDone done) override {
      if (tap.recording) {
        const MutexLock lock(tap.mutex_);
        v1::ApplyRequest& request = tap.batches_.emplace_back();
        request.set_node(node);
        for (const std::string& id : batch.remove_ids) request.add_remove_ids(id);
        for (const CrossConnect& added : batch.add) Fill(*request.add_add(), added);
      }
      inner->Apply(std::move(batch), std::move(done));
    }

    Tap& tap;
    std::string node;
    std::unique_ptr<Device> inner;
  };

  Driver& inner_;
  std::atomic<WallTime> first_alarm_;
  Mutex mutex_;
  Batches batches_ ABSL_GUARDED_BY(mutex_);
};

// The floor: ready-made batches, sent at once with nothing but gRPC.
absl::Status FanOut(v1::AgentService::Stub& agent, std::span<const v1::ApplyRequest> batches) {
  struct Call {
    grpc::ClientContext context;
    v1::ApplyResponse response;
    grpc::Status status;
  };
  grpc::CompletionQueue queue;
  std::vector<Call> calls(batches.size());
  for (size_t i = 0; i < calls.size(); ++i) {
    agent.AsyncApply(&calls[i].context, batches[i], &queue)
        ->Finish(&calls[i].response, &calls[i].status, &calls[i]);
  }
  void* tag = nullptr;
  bool ok = false;
  for (size_t i = 0; i < calls.size(); ++i) queue.Next(&tag, &ok);
  for (const Call& call : calls) LP_RETURN_IF_ERROR(FromGrpc(call.status));
  return absl::OkStatus();
}

class SwitchOver {
 public:
  SwitchOver(const Scene& scene, runtime::ControlPlane& plane, Tap& tap,
             const programs::Client& agent, const programs::Client& twin)
      : scene_(scene),
        plane_(plane),
        tap_(tap),
        agent_(agent),
        twin_(v1::AgentService::NewStub(twin.channel())) {}

  // Brings the twin agent to the same state, and learns the batches of a cut and of its repair.
  absl::Status Rehearse() {
    LP_RETURN_IF_ERROR(Replay(tap_.TakeBatches()));
    LP_RETURN_IF_ERROR(Cut().status());
    away_ = tap_.TakeBatches();
    LP_RETURN_IF_ERROR(Repair());
    home_ = tap_.TakeBatches();
    tap_.recording = false;
    int changes = 0;
    for (const v1::ApplyRequest& batch : away_)
      changes += batch.add_size() + batch.remove_ids_size();
    Figure("the cut", fmt::format("{} lightpaths, {} batches, {} cross-connects changed",
                                  scene_.hit.size(), away_.size(), changes));
    return absl::OkStatus();
  }

  absl::Status Measure(const std::string& circumstance) {
    Samples real, bare;
    for (int i = 0; i < 300; ++i) {
      LP_ASSIGN_OR_RETURN(const Duration took, Cut());
      real.Add(took);
      LP_RETURN_IF_ERROR(Repair());
      LP_RETURN_IF_ERROR(bare.Measure([&] { return FanOut(*twin_, away_); }));
      LP_RETURN_IF_ERROR(Replay(home_));
    }
    real.Show("alarm to last reply, " + circumstance);
    bare.Show("  floor: a bare fan-out of the same batches");
    Figure("  over the floor", fmt::format("{:.2f} times", real.Median() / bare.Median()));
    return absl::OkStatus();
  }

 private:
  absl::Status Replay(const Tap::Batches& batches) {
    for (const v1::ApplyRequest& batch : batches) LP_RETURN_IF_ERROR(FanOut(*twin_, {&batch, 1}));
    return absl::OkStatus();
  }

  absl::StatusOr<Duration> Cut() {
    v1::CutLinksRequest request;
    request.add_links(
        plane_.Call(kNever, &engine::Engine::network).value()->link(scene_.link).name);
    const uint64_t before = plane_.events().last();
    tap_.TakeFirstAlarm();
    LP_RETURN_IF_ERROR(agent_.Call(&programs::Emulators::CutLinks, request).status());
    LP_ASSIGN_OR_RETURN(const WallTime done, AllUp(before, RouteRole::kBackup));
    return done - tap_.TakeFirstAlarm();
  }

  absl::Status Repair() {
    v1::RepairLinksRequest request;
    request.add_links(
        plane_.Call(kNever, &engine::Engine::network).value()->link(scene_.link).name);
    const uint64_t before = plane_.events().last();
    LP_RETURN_IF_ERROR(agent_.Call(&programs::Emulators::RepairLinks, request).status());
    LP_RETURN_IF_ERROR(AllUp(before, RouteRole::kWorking).status());
    std::this_thread::sleep_for(std::chrono::milliseconds(20));  // For the backups to be removed.
    return absl::OkStatus();
  }

  // When the last of the lightpaths that are hit was told to be up in that role.
  absl::StatusOr<WallTime> AllUp(uint64_t after, RouteRole role) const {
    std::set<std::string> awaited = scene_.hit;
    for (const Time deadline = Now() + std::chrono::seconds(10); Now() < deadline;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      for (bool more = true; more;) {
        LP_ASSIGN_OR_RETURN(const auto events, plane_.events().ReadAfter(after, Duration::zero()));
        more = !events.empty();
        for (const auto& [number, time, event] : events) {
          after = number;
          if (event.kind == Event::Kind::kLightpathUp && event.active_role == role)
            awaited.erase(event.subject);
          if (awaited.empty()) return time;
        }
      }
    }
    return absl::InternalError(fmt::format("{} lightpaths did not move", awaited.size()));
  }

  const Scene& scene_;
  runtime::ControlPlane& plane_;
  Tap& tap_;
  const programs::Client& agent_;
  std::unique_ptr<v1::AgentService::Stub> twin_;
  Tap::Batches away_;
  Tap::Batches home_;
};

absl::Status MeasureUnderLoad(SwitchOver& bench, const NetworkSpec& spec, const HostPort& daemon) {
  std::atomic<bool> stop = false;
  std::atomic<size_t> creates = 0;
  absl::Status load;
  const Time start = Now();
  std::thread clients([&] {
    load = WithSixteenClients(daemon, [&](const programs::Client& client, Dice& dice,
                                          size_t index) {
      const std::string name = fmt::format("c{}", index);
      while (!stop) {
        // Some are blocked, and some are caught by the cut.
        if (!client.Call(&programs::Lightpaths::CreateLightpath, AnyRequest(dice, spec, name)).ok())
          continue;
        ++creates;
        LP_RETURN_IF_ERROR(Delete(client, name));
      }
      return absl::OkStatus();
    });
  });
  absl::Status measured = bench.Measure("beside 16 clients");
  stop = true;
  clients.join();
  Figure("  the clients made",
         fmt::format(
             "{:.0f} creates a second, and as many deletes",
             static_cast<double>(creates) / std::chrono::duration<double>(Now() - start).count()));
  return measured.ok() ? load : measured;
}

// A dry run goes on planning through faults, so one after another keeps the optimiser at work.
absl::Status MeasureBesideOptimiser(SwitchOver& bench, runtime::ControlPlane& plane) {
  std::atomic<bool> stop = false;
  size_t looks = 0;
  size_t at_work = 0;
  const auto keep_planning = [&] {
    for (size_t made = 0; !stop; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
      LP_ASSIGN_OR_RETURN(const std::vector<engine::Window> windows,
                          plane.Call(kNever, &engine::Engine::ListWindows));
      if (std::ranges::count(windows, WindowState::kFailed, &engine::Window::state) > 0)
        return absl::InternalError("the optimiser failed");
      ++looks;
      at_work += std::ranges::count(windows, WindowState::kPlanning, &engine::Window::state);
      if (std::ranges::count(windows, WindowState::kScheduled, &engine::Window::state) > 0)
        continue;
      LP_RETURN_IF_ERROR(plane
                             .Call(kNever, &engine::Engine::CreateWindow,
                                   WindowRequest{.name = fmt::format("w{}", ++made),
                                                 .duration = std::chrono::hours(1),
                                                 .goal = WindowGoal::kFewestChannelLinks,
                                                 .dry_run = true})
                             .status());
    }
    LP_ASSIGN_OR_RETURN(const std::vector<engine::Window> windows,
                        plane.Call(kNever, &engine::Engine::ListWindows));
    for (const engine::Window& window : windows)
      LP_RETURN_IF_ERROR(
          plane.Call(kNever, &engine::Engine::CancelWindow, window.request.name).status());
    return absl::OkStatus();
  };
  std::future<absl::Status> planning = std::async(std::launch::async, keep_planning);
  absl::Status measured = bench.Measure("beside the optimiser");
  stop = true;
  LP_RETURN_IF_ERROR(planning.get());
  Figure("  the optimiser was at work", fmt::format("{}% of the time", 100 * at_work / looks));
  return measured;
}

// Devices and a store that agree at once.
void AnswerEngine(engine::Engine& engine) {
  for (bool busy = true; busy;) {
    busy = false;
    for (; const auto call = engine.NextDeviceCall(); busy = true) {
      if (call->batch) {
        engine.OnApplied(call->node, absl::OkStatus());
      } else {
        engine.OnRead(call->node, std::vector<CrossConnect>());
      }
    }
    for (; engine.NextWrite(); busy = true) engine.OnStored(absl::OkStatus());
    for (; !busy && engine.next_wake() <= Time(); busy = true) engine.Work();
  }
  engine.TakeEvents();
}

}  // namespace

absl::Status BenchDecision() {
  LP_ASSIGN_OR_RETURN(const NetworkSpec spec, Conus());
  const auto network = Built(spec);
  LP_ASSIGN_OR_RETURN(const Scene scene, BusiestScene(*network));
  engine::Engine engine(network, {.wait_to_restore = Duration::zero()});
  LP_RETURN_IF_ERROR(engine.Start({}));
  for (const NodeId node : network->nodes()) engine.OnAlarms(node, {});
  AnswerEngine(engine);
  for (const LightpathRequest& request : scene.requests) {
    engine.Create(request, true, {}, [](const absl::StatusOr<engine::LightpathView>&) {});
    AnswerEngine(engine);
  }

  const ArcId arc = ForwardArc(scene.link);
  Samples decisions, with_batches;
  for (int i = 0; i < 1000; ++i) {
    std::vector<reconciler::DeviceCall> calls;
    const Time start = Now();
    engine.OnAlarms(network->tail(arc), {network->TailPort(arc)});
    decisions.Add(Now() - start);
    while (auto call = engine.NextDeviceCall()) calls.push_back(*std::move(call));
    with_batches.Add(Now() - start);
    for (const reconciler::DeviceCall& call : calls) engine.OnApplied(call.node, absl::OkStatus());
    for (const std::string& name : scene.hit) {
      LP_ASSIGN_OR_RETURN(const engine::LightpathView view, engine.Get(name));
      if (view.active != RouteRole::kBackup) return absl::InternalError(name + " did not move");
    }
    engine.OnAlarms(network->tail(arc), {});
    AnswerEngine(engine);
  }
  decisions.Show(fmt::format("deciding for {} lightpaths", scene.hit.size()));
  with_batches.Show("  and building every batch");
  return absl::OkStatus();
}

absl::Status BenchSwitchOver() {
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, Conus());
  LP_ASSIGN_OR_RETURN(const Scene scene, BusiestScene(*Built(spec)));
  const ScratchFolder scratch(ProjectFile("build"));
  WriteNetwork(scratch / "network.json", spec);
  const std::vector<std::string> flags = {"--network", scratch / "network.json"};
  LP_ASSIGN_OR_RETURN(const auto agent,
                      programs::ServedProcess::Start("lightpath-agent", flags, scratch / "log"));
  LP_ASSIGN_OR_RETURN(const auto twin,
                      programs::ServedProcess::Start("lightpath-agent", flags, scratch / "log"));
  for (Node& node : spec.nodes) node.device.address = "grpc://" + agent.address.ToString();

  // The daemon's own parts, in this process so that the alarm's arrival can be timed.
  spdlog::set_default_logger(spdlog::basic_logger_mt("daemon", scratch / "daemon.log"));
  const std::unique_ptr<Driver> driver = NewGrpcDriver(std::chrono::seconds(5));
  Tap tap(*driver);
  LP_ASSIGN_OR_RETURN(auto store, store::OpenSqliteStore(scratch / "state"));
  LP_ASSIGN_OR_RETURN(const auto plane, runtime::ControlPlane::Start(
                                            spec, std::move(store), tap,
                                            {.settings = {.wait_to_restore = Duration::zero()}}));
  LP_ASSIGN_OR_RETURN(const auto server,
                      api::Server::Start({"127.0.0.1", 0}, {.plane = plane.get()}));
  LP_RETURN_IF_ERROR(
      programs::Client(server->address(), std::chrono::seconds(10)).WaitUntilServing());
  for (const LightpathRequest& request : scene.requests) {
    LP_RETURN_IF_ERROR(plane->Create(request, true, kNever).status());
  }

  SwitchOver bench(scene, *plane, tap, agent.client, twin.client);
  LP_RETURN_IF_ERROR(bench.Rehearse());
  LP_RETURN_IF_ERROR(bench.Measure("otherwise idle"));
  LP_RETURN_IF_ERROR(MeasureBesideOptimiser(bench, *plane));
  return MeasureUnderLoad(bench, spec, server->address());
}

}  // namespace lightpath
