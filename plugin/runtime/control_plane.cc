#include "plugin/runtime/control_plane.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <thread>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/runtime/engine_loop.h"
#include "plugin/store/codec.h"

namespace lightpath::runtime {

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
      std::move(engine), driver, std::move(devices), *plane->store_, plane->events_, plane->times_,
      options.optimiser, [&ready = plane->ready_, on_ready = std::move(options.on_ready)] {
        ready = true;
        if (on_ready) on_ready();
      });
  plane->engine_ = &plane->loop_->engine();
  plane->devices_ = &plane->loop_->devices();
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
    Await<absl::Status>(
        Inbox::Lane::kOrdinary, deadline + std::chrono::seconds(2),
        [](engine::Engine& engine, auto caller) { engine.Flush(std::move(caller.answer)); })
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

absl::Status ControlPlane::CheckAdmits(size_t pending) const {
  LP_RETURN_IF_ERROR(CheckServing());
  if (pending <= max_pending_calls_) return absl::OkStatus();
  return Refuse(Reason::kOverloaded,
                fmt::format("{} calls are already waiting, which is the limit; try again later",
                            max_pending_calls_));
}

absl::StatusOr<engine::LightpathView> ControlPlane::Create(LightpathRequest request,
                                                           bool wait_for_light,
                                                           const Patience& patience,
                                                           RoutePair given) {
  auto view =
      Call(patience, &engine::Engine::Create, std::move(request), wait_for_light, std::move(given));
  if (const std::optional<Refusal> refusal = RefusalOf(view.status())) {
    ++refusals_[static_cast<size_t>(refusal->reason)];
  }
  return view;
}

absl::Status ControlPlane::Report(const LinkStateReport& report, Time deadline) {
  return Await<absl::Status>(Inbox::Lane::kUrgent, deadline,
                             [report](engine::Engine& engine, auto caller) {
                               engine.OnReport(report, std::move(caller.answer));
                             });
}

absl::Status ControlPlane::Revise(NetworkSpec spec) {
  return Submit<absl::Status>(kNever, [this, file = std::make_shared<NetworkSpec>(std::move(spec))](
                                          engine::Engine& /*engine*/, auto caller) mutable {
    devices_->Revise(std::move(file), std::move(caller.answer));
  });
}

absl::StatusOr<ControlPlane::AsOf<engine::Page>> ControlPlane::List(const std::string& after,
                                                                    size_t limit, bool exposed_only,
                                                                    Time deadline) {
  // The engine gives a slice of the page at a time. The first slice is the oldest.
  std::optional<AsOf<engine::Page>> whole;
  do {
    LP_ASSIGN_OR_RETURN(AsOf<engine::Page> part,
                        Submit<absl::StatusOr<AsOf<engine::Page>>>(
                            deadline, [this, from = whole ? whole->value.resume_after : after,
                                       left = limit - (whole ? whole->value.seen : 0),
                                       exposed_only](engine::Engine& engine, const auto& caller) {
                              caller.answer(AsOf<engine::Page>{
                                  engine.List(from, left, exposed_only), events_.last()});
                            }));
    if (!whole) whole = {{}, part.last_event};
    std::ranges::move(part.value.lightpaths, std::back_inserter(whole->value.lightpaths));
    whole->value.seen += part.value.seen;
    whole->value.resume_after = std::move(part.value.resume_after);
  } while (whole->value.seen < limit && !whole->value.resume_after.empty());
  return *std::move(whole);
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

absl::StatusOr<ControlPlane::AsOf<engine::NetworkView>> ControlPlane::Survey(
    const Patience& patience) {
  const uint64_t last_event = events_.last();
  LP_ASSIGN_OR_RETURN(engine::NetworkView view, Call(patience, &engine::Engine::Survey));
  return AsOf<engine::NetworkView>{std::move(view), last_event};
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
