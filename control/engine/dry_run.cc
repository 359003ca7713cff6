#include "control/engine/dry_run.h"

#include <utility>

#include "control/base/refusal.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/model/state.h"

namespace lightpath::engine {

// It has no windows.
struct DryRun::Parts final : Listener {
  Parts(std::shared_ptr<const Network> network, const Settings& settings)
      : state(std::move(network), settings, *this) {}

  void OnFault(std::string /*what*/) override {}
  void OnDeviceRefused(NodeId /*node*/) override {}
  void OnLightpathChanged(LightpathId /*id*/) override {}
  void OnStepProgress() override {}
  void OnNetworkChanged() override {}
  bool MaySwitch() const override { return true; }
  bool IsRunning() const override { return false; }
  bool IsRearranging() const override { return false; }
  absl::Status CheckMayUpdate(const std::string& /*name*/, bool /*renames*/) const override {
    return absl::OkStatus();
  }

  State state;
};

DryRun::DryRun(const NetworkView& view, const Settings& settings, Date today)
    : parts_(std::make_unique<Parts>(view.network, settings)) {
  State& state = parts_->state;
  state.clock.Set(today, state.now);
  state.conditions.lit = view.lit;
  state.conditions.foreign = view.foreign;
  for (const LinkId link : view.network->links()) {
    const ArcId arc = ForwardArc(link);
    LinkRestriction& restriction = state.conditions.restrictions[link];
    restriction.cut = !view.links[link].up;
    restriction.drained = view.links[link].drained;
    restriction.device_unreachable = !view.nodes[view.network->tail(arc)].reachable ||
                                     !view.nodes[view.network->head(arc)].reachable;
  }
}

DryRun::~DryRun() = default;

absl::Status DryRun::Add(const LightpathView& lightpath) {
  State& state = parts_->state;
  if (lightpath.network != state.network)
    return Refuse(Reason::kInterrupted, "the network was reloaded during the dry run; try again");
  if (state.lightpaths.Find(lightpath.request.name) != nullptr) return absl::OkStatus();
  // As a booking, it holds its routes and ports, and its devices are not asked about.
  state.lightpaths.TakePorts(state.Add(state.lightpaths.last_serial() + 1, lightpath.request,
                                       lightpath.reservation, Stage::kBooked));
  return absl::OkStatus();
}

absl::StatusOr<LightpathView> DryRun::Create(const LightpathRequest& request,
                                             const RoutePair& given) {
  State& state = parts_->state;
  absl::StatusOr<LightpathView> view;
  state.jobs.Add(Jobs::Lane::kDryRuns, [&] { view = Preview(state, request, given); });
  while (state.jobs.any()) state.jobs.RunNext(false);
  if (!view.ok()) return view;
  if (state.lightpaths.Find(request.name) != nullptr) view->state = LightpathState::kProvisioning;
  Add(*view).IgnoreError();
  return view;
}

}  // namespace lightpath::engine
