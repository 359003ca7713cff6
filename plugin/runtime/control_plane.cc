#include "plugin/runtime/control_plane.h"

#include <future>
#include <thread>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/runtime/engine_loop.h"
#include "plugin/store/codec.h"

namespace lightpath::runtime {
namespace {

using Viewed = absl::StatusOr<engine::LightpathView>;

absl::Status Stopping() { return absl::UnavailableError("the daemon is stopping"); }

// The sending end of a call's answer. If it is dropped unanswered, the caller hears why.
template <class Result>
class Reply {
 public:
  ~Reply() { Send(Stopping()); }

  std::future<Result> future() { return promise_.get_future(); }
  void Send(Result result) {
    if (!std::exchange(sent_, true)) promise_.set_value(std::move(result));
  }

 private:
  std::promise<Result> promise_;
  bool sent_ = false;
};

}  // namespace

ControlPlane::ControlPlane(std::unique_ptr<store::Store> store, const Options& options)
    : store_(std::move(store)),
      max_pending_calls_(options.max_pending_calls),
      events_(options.events_kept) {}

absl::StatusOr<std::unique_ptr<ControlPlane>> ControlPlane::Start(
    NetworkSpec spec, std::unique_ptr<store::Store> store, Driver& driver, Options options) {
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  LP_ASSIGN_OR_RETURN(DeviceSet::Opened devices, DeviceSet::Open(driver, *network, nullptr));
  auto engine = std::make_unique<engine::Engine>(network, options.settings);
  engine->SetTime(std::chrono::steady_clock::now());
  LP_RETURN_IF_ERROR(store::LoadEngine(*store, *engine, options.load_circuit));

  std::unique_ptr<ControlPlane> plane(new ControlPlane(std::move(store), options));
  plane->loop_ = std::make_unique<EngineLoop>(
      std::move(engine), driver, std::move(devices), *plane->store_, plane->events_,
      options.optimiser, [&ready = plane->ready_, on_ready = std::move(options.on_ready)] {
        ready = true;
        if (on_ready) on_ready();
      });
  plane->engine_side_ = plane->loop_.get();
  plane->inbox_ = plane->loop_->inbox();
  return plane;
}

ControlPlane::~ControlPlane() { Stop(Duration::zero()); }

void ControlPlane::Stop(Duration grace) {
  if (stopping_.exchange(true)) return;
  const Time deadline = std::chrono::steady_clock::now() + grace;
  while (pending_calls_ > 0 && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (ready_) {
    // If this fails, the next start finds the unstored switch-overs on the devices.
    Await<absl::Status>(Inbox::Lane::kOrdinary, deadline + std::chrono::seconds(2),
                        [](EngineLoop& loop, auto reply) { loop.engine().Flush(std::move(reply)); })
        .IgnoreError();
  }
  loop_.reset();
  events_.Close();
}

absl::Status ControlPlane::CheckServing() const {
  if (stopping_) return Stopping();
  if (ready_) return absl::OkStatus();
  return absl::UnavailableError(
      "the daemon is starting: it is comparing its store with the devices");
}

template <class Result, class Task>
Result ControlPlane::Await(Inbox::Lane lane, Time deadline, Task task) {
  auto reply = std::make_shared<Reply<Result>>();
  std::future<Result> answer = reply->future();
  inbox_->Post(lane, [this, reply = std::move(reply), task = std::move(task)]() mutable {
    task(*engine_side_, [reply](Result result) { reply->Send(std::move(result)); });
  });
  if (deadline != kNever && answer.wait_until(deadline) != std::future_status::ready) {
    return absl::DeadlineExceededError("the deadline passed; the daemon goes on with the request");
  }
  return answer.get();
}

template <class Result, class Task>
Result ControlPlane::Call(Time deadline, Task task) {
  const size_t pending = ++pending_calls_;
  const absl::Cleanup leave = [this] { --pending_calls_; };
  LP_RETURN_IF_ERROR(CheckServing());
  if (pending > max_pending_calls_) {
    return Refuse(Reason::kOverloaded,
                  fmt::format("{} calls are already waiting, which is the limit; try again later",
                              max_pending_calls_));
  }
  return Await<Result>(
      Inbox::Lane::kOrdinary, deadline,
      [deadline, task = std::move(task)](EngineLoop& loop, auto&& reply) mutable {
        if (std::chrono::steady_clock::now() < deadline) {
          task(loop.engine(), std::forward<decltype(reply)>(reply));
        } else {
          reply(absl::DeadlineExceededError("the deadline passed before the request's turn came"));
        }
      });
}

Viewed ControlPlane::Create(LightpathRequest request, bool wait_for_light, Time deadline,
                            const RoutePair& given) {
  Viewed view = Call<Viewed>(
      deadline, [=, request = std::move(request)](engine::Engine& engine, auto reply) mutable {
        engine.Create(std::move(request), wait_for_light, std::move(reply), given);
      });
  if (const std::optional<Refusal> refusal = RefusalOf(view.status())) {
    ++refusals_[static_cast<size_t>(refusal->reason)];
  }
  return view;
}

Viewed ControlPlane::Preview(LightpathRequest request, Time deadline, const RoutePair& given) {
  return Call<Viewed>(
      deadline, [given, request = std::move(request)](engine::Engine& engine, const auto& reply) {
        reply(engine.Preview(request, given));
      });
}

absl::Status ControlPlane::Delete(const std::string& name, Time deadline) {
  return Call<absl::Status>(
      deadline, [=](engine::Engine& engine, const auto& reply) { engine.Delete(name, reply); });
}

Viewed ControlPlane::Switch(const std::string& name, Time deadline) {
  return Call<Viewed>(
      deadline, [=](engine::Engine& engine, const auto& reply) { engine.Switch(name, reply); });
}

Viewed ControlPlane::Revert(const std::string& name, Time deadline) {
  return Call<Viewed>(
      deadline, [=](engine::Engine& engine, const auto& reply) { engine.Revert(name, reply); });
}

Viewed ControlPlane::Reroute(const std::string& name, const Elements& avoid, Time deadline) {
  return Call<Viewed>(deadline, [=](engine::Engine& engine, const auto& reply) {
    engine.Reroute(name, avoid, reply);
  });
}

absl::Status ControlPlane::Report(const LinkStateReport& report, Time deadline) {
  return Await<absl::Status>(
      Inbox::Lane::kUrgent, deadline,
      [report](EngineLoop& loop, auto reply) { loop.engine().OnReport(report, std::move(reply)); });
}

absl::Status ControlPlane::Revise(NetworkSpec spec) {
  return Call<absl::Status>(kNever, [&](engine::Engine& /*engine*/, const auto& reply) {
    reply(engine_side_->devices().Revise(std::move(spec)));
  });
}

absl::StatusOr<std::shared_ptr<const Network>> ControlPlane::GetNetwork(Time deadline) {
  return Call<absl::StatusOr<std::shared_ptr<const Network>>>(
      deadline, [](engine::Engine& engine, const auto& reply) { reply(engine.network()); });
}

Viewed ControlPlane::Get(const std::string& name, Time deadline) {
  return Call<Viewed>(deadline,
                      [=](engine::Engine& engine, const auto& reply) { reply(engine.Get(name)); });
}

absl::StatusOr<ControlPlane::AsOf<engine::Page>> ControlPlane::List(const std::string& after,
                                                                    size_t limit, bool exposed_only,
                                                                    Time deadline) {
  return Call<absl::StatusOr<AsOf<engine::Page>>>(
      deadline, [=, this](engine::Engine& engine, const auto& reply) {
        reply(AsOf<engine::Page>{engine.List(after, limit, exposed_only), events_.last()});
      });
}

absl::Status ControlPlane::ForEach(const std::string& prefix,
                                   const std::function<void(const engine::LightpathView&)>& visit) {
  constexpr size_t kPageSize = 500;
  std::string after = prefix;
  do {
    LP_ASSIGN_OR_RETURN(const auto page, List(after, kPageSize, false, kNever));
    for (const engine::LightpathView& view : page.value.lightpaths) {
      if (view.request.name.starts_with(prefix)) visit(view);
    }
    after = page.value.resume_after;
  } while (!after.empty() && after.starts_with(prefix));
  return absl::OkStatus();
}

absl::StatusOr<ControlPlane::AsOf<engine::NetworkView>> ControlPlane::Survey(Time deadline) {
  return Call<absl::StatusOr<AsOf<engine::NetworkView>>>(
      deadline, [this](engine::Engine& engine, const auto& reply) {
        reply(AsOf<engine::NetworkView>{engine.Survey(), events_.last()});
      });
}

absl::StatusOr<engine::LightpathCounts> ControlPlane::Count(Time deadline) {
  return Call<absl::StatusOr<engine::LightpathCounts>>(
      deadline, [](engine::Engine& engine, const auto& reply) { reply(engine.Count()); });
}

absl::StatusOr<std::vector<engine::Impact>> ControlPlane::WhatIf(const Elements& failure,
                                                                 Time deadline) {
  return Call<absl::StatusOr<std::vector<engine::Impact>>>(
      deadline, [=](engine::Engine& engine, const auto& reply) { reply(engine.WhatIf(failure)); });
}

absl::StatusOr<engine::Window> ControlPlane::CreateWindow(WindowRequest request, Time deadline) {
  return Call<absl::StatusOr<engine::Window>>(
      deadline, [request = std::move(request)](engine::Engine& engine, const auto& reply) {
        engine.CreateWindow(request, reply);
      });
}

absl::StatusOr<engine::Window> ControlPlane::ApproveWindow(const std::string& name, Time deadline) {
  return Call<absl::StatusOr<engine::Window>>(
      deadline,
      [=](engine::Engine& engine, const auto& reply) { engine.ApproveWindow(name, reply); });
}

absl::StatusOr<engine::Window> ControlPlane::CancelWindow(const std::string& name, Time deadline) {
  return Call<absl::StatusOr<engine::Window>>(
      deadline,
      [=](engine::Engine& engine, const auto& reply) { engine.CancelWindow(name, reply); });
}

absl::Status ControlPlane::DeleteWindow(const std::string& name, Time deadline) {
  return Call<absl::Status>(deadline, [=](engine::Engine& engine, const auto& reply) {
    engine.DeleteWindow(name, reply);
  });
}

absl::StatusOr<engine::Window> ControlPlane::GetWindow(const std::string& name, Time deadline) {
  return Call<absl::StatusOr<engine::Window>>(
      deadline, [=](engine::Engine& engine, const auto& reply) { reply(engine.GetWindow(name)); });
}

absl::StatusOr<std::vector<engine::Window>> ControlPlane::ListWindows(Time deadline) {
  return Call<absl::StatusOr<std::vector<engine::Window>>>(
      deadline, [](engine::Engine& engine, const auto& reply) { reply(engine.ListWindows()); });
}

absl::Status ControlPlane::BackUp(const std::function<absl::Status(const std::string&)>& send) {
  LP_RETURN_IF_ERROR(CheckServing());
  constexpr size_t kMaxBackups = 4;
  const absl::Cleanup leave = [this] { --backups_; };
  if (++backups_ > kMaxBackups) {
    return Refuse(Reason::kOverloaded,
                  fmt::format("{} backups are under way, which is the limit", kMaxBackups));
  }
  LP_ASSIGN_OR_RETURN(const std::string file, store_->BackUp());
  return send(file);
}

}  // namespace lightpath::runtime
