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
#include "plugin/wire/change_message.h"

namespace lightpath::runtime {

ControlPlane::ControlPlane(std::unique_ptr<store::Store> store, const Options& options)
    : store_(std::move(store)),
      max_pending_calls_(options.max_pending_calls),
      settings_(options.settings),
      events_(options.events_kept) {}

absl::StatusOr<std::unique_ptr<ControlPlane>> ControlPlane::Start(
    NetworkSpec spec, std::unique_ptr<store::Store> store, Driver& driver, Options options) {
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  LP_ASSIGN_OR_RETURN(DeviceSet::Opened devices, DeviceSet::Open(driver, *network, nullptr));
  auto engine = std::make_unique<engine::Engine>(network, options.settings);
  engine->SetTime(std::chrono::steady_clock::now());
  engine->SetDate(std::chrono::system_clock::now());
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

absl::Status ControlPlane::Report(const LinkStateReport& report, const Patience& patience,
                                  std::vector<std::string>* overruled) {
  using Sentences = absl::StatusOr<std::vector<std::string>>;
  Sentences result = Await<Sentences>(
      Inbox::Lane::kUrgent, patience, [report](engine::Engine& engine, auto caller) {
        engine.OnReport(report, [&engine, repaired = report.repaired,
                                 answer = std::move(caller.answer)](const absl::Status& stored) {
          answer(stored.ok() ? Sentences(engine.OverruledRepairs(repaired)) : Sentences(stored));
        });
      });
  if (result.ok() && overruled != nullptr) *overruled = *result;
  return result.status();
}

absl::StatusOr<engine::LightpathView> ControlPlane::Update(const std::string& name,
                                                           const LightpathUpdate& update,
                                                           const Patience& patience) {
  LP_ASSIGN_OR_RETURN(const auto present, Call(patience, &engine::Engine::Get, name));
  LP_RETURN_IF_ERROR(wire::CheckUpdate(present.request, update));
  return Call(patience, &engine::Engine::Update, name, update);
}

absl::StatusOr<engine::ChangeView> ControlPlane::PreviewUpdate(const std::string& name,
                                                               const LightpathUpdate& update,
                                                               const Patience& patience) {
  LP_ASSIGN_OR_RETURN(const auto present, Call(patience, &engine::Engine::Get, name));
  LP_RETURN_IF_ERROR(wire::CheckUpdate(present.request, update));
  return Call(patience, &engine::Engine::PreviewUpdate, name, update);
}

absl::Status ControlPlane::WithDryRun(
    const std::function<absl::Status(engine::DryRun&, const Network&)>& use) {
  constexpr size_t kMaxDryRuns = 2;
  const absl::Cleanup leave = [this] { --dry_runs_; };
  if (++dry_runs_ > kMaxDryRuns) {
    return Refuse(Reason::kOverloaded,
                  fmt::format("{} dry runs of many lightpaths are under way, which is the limit",
                              kMaxDryRuns));
  }
  LP_ASSIGN_OR_RETURN(const auto survey, Survey(kNever));
  engine::DryRun dry_run(survey.value, settings_, std::chrono::system_clock::now());
  absl::Status copied;
  LP_RETURN_IF_ERROR(
      ForEach("", [&](const engine::LightpathView& view) { copied.Update(dry_run.Add(view)); }));
  LP_RETURN_IF_ERROR(copied);
  return use(dry_run, *survey.value.network);
}

absl::Status ControlPlane::Revise(NetworkSpec spec, const RevisionTerms& terms) {
  return Submit<absl::Status>(kNever,
                              [this, terms, file = std::make_shared<NetworkSpec>(std::move(spec))](
                                  engine::Engine& /*engine*/, auto caller) mutable {
                                devices_->Revise(std::move(file), std::move(caller.answer), terms);
                              });
}

absl::StatusOr<ControlPlane::AsOf<engine::Page>> ControlPlane::List(const std::string& after,
                                                                    size_t limit,
                                                                    const LightpathFilter& filter,
                                                                    Time deadline) {
  if (!filter.link.empty() || !filter.node.empty()) {
    LP_ASSIGN_OR_RETURN(const auto network, Call(deadline, &engine::Engine::network));
    if (!filter.link.empty()) LP_RETURN_IF_ERROR(network->LinkNamed(filter.link).status());
    if (!filter.node.empty()) LP_RETURN_IF_ERROR(network->NodeNamed(filter.node).status());
  }
  LP_RETURN_IF_ERROR(CheckCount("labels", filter.labels.size(), kMaxLabels));
  // The engine gives a slice of the page at a time. The first slice is the oldest.
  std::optional<AsOf<engine::Page>> whole;
  do {
    LP_ASSIGN_OR_RETURN(
        AsOf<engine::Page> part,
        Submit<absl::StatusOr<AsOf<engine::Page>>>(
            deadline, [this, from = whole ? whole->value.resume_after : after,
                       left = limit - (whole ? whole->value.seen : 0),
                       filter](engine::Engine& engine, const auto& caller) {
              caller.answer(AsOf<engine::Page>{engine.List(from, left, filter), events_.last()});
            }));
    if (!whole) whole = {{}, part.last_event};
    std::ranges::move(part.value.lightpaths, std::back_inserter(whole->value.lightpaths));
    whole->value.seen += part.value.seen;
    whole->value.resume_after = std::move(part.value.resume_after);
  } while (whole->value.seen < limit && !whole->value.resume_after.empty());
  return *std::move(whole);
}

absl::Status ControlPlane::ForEach(const std::string& prefix,
                                   const std::function<void(const engine::LightpathView&)>& visit,
                                   const LightpathFilter& filter) {
  constexpr size_t kPageSize = 500;
  std::string after = prefix;
  do {
    LP_ASSIGN_OR_RETURN(const auto page, List(after, kPageSize, filter, kNever));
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
