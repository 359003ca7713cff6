#include "control/engine/lightpaths/route_modes.h"

#include <utility>

#include "control/optics/modes.h"
#include "control/optics/shortfall.h"
#include "control/optics/tuning.h"

namespace lightpath::engine {
namespace {

class ModeChoice {
 public:
  ModeChoice(const Network& network, const LightpathRequest& request,
             const Reservation& reservation, const Reservation& before,
             const RouteModes& modes_before)
      : network_(network),
        request_(request),
        retuning_(RetuningOf(network, request)),
        reservation_(reservation),
        before_(before),
        modes_before_(modes_before) {}

  RouteModes Run(std::optional<RouteRole> in_use) {
    const bool both_lit = in_use && request_.protection == Protection::kOnePlusOne;
    for (const RouteRole role : kAllRoles) {
      if (reservation_[role].empty()) continue;
      // Lasers that cannot be retuned leave no choice, whatever the quality.
      if (retuning_ == Retuning::kFixed)
        TakeFromWorking(role, before_, modes_before_, Quality::kIgnored);
      if (NeedsOneTuning(retuning_) && role == RouteRole::kBackup)
        TakeFromWorking(role, reservation_, modes_, Quality::kIgnored);
      if (role == in_use || both_lit) TakeOwn(role, Quality::kIgnored);
      Choose(role, Quality::kHeeded);
      Choose(role, Quality::kIgnored);
    }
    return std::move(modes_);
  }

 private:
  // Each of these does nothing once the role has a mode.

  void Take(RouteRole role, const std::string& name, Quality quality) {
    if (!modes_[role].empty()) return;
    const Mode* mode = network_.FindMode(name);
    if (mode != nullptr && Suits(network_, *mode, request_, reservation_[role], quality))
      modes_.Set(role, name);
  }

  void TakeOwn(RouteRole role, Quality quality) {
    for (const RouteRole old : kAllRoles) {
      if (before_[old] == reservation_[role]) Take(role, modes_before_[old], quality);
    }
  }

  void TakeFromWorking(RouteRole role, const Reservation& among, const RouteModes& their_modes,
                       Quality quality) {
    const Route& working = among[RouteRole::kWorking];
    if (!working.empty() && working.front().slot.width == reservation_[role].front().slot.width)
      Take(role, their_modes[RouteRole::kWorking], quality);
  }

  void Choose(RouteRole role, Quality quality) {
    const Route& route = reservation_[role];
    // A working route's mode is that of a new backup too, if the two need one tuning.
    const bool serves_backup = NeedsOneTuning(retuning_) && role == RouteRole::kWorking;
    if (!serves_backup || quality == Quality::kIgnored || SuitsBackup(modes_before_[role]))
      TakeOwn(role, quality);
    // A change of mode is a retune too, so the working route's mode is preferred.
    if (retuning_ != Retuning::kExternal) TakeFromWorking(role, reservation_, modes_, quality);
    if (!modes_[role].empty()) return;
    const Mode* mode =
        NeedsOneTuning(retuning_)
            ? MostRobustMode(network_, request_, route,
                             serves_backup ? reservation_[RouteRole::kBackup] : Route(), quality)
            : ModeOf(network_, request_, route, quality);
    if (mode != nullptr) modes_.Set(role, mode->name);
  }

  bool SuitsBackup(const std::string& name) const {
    const Mode* mode = network_.FindMode(name);
    const Route& backup = reservation_[RouteRole::kBackup];
    return mode == nullptr || backup.empty() ||
           Suits(network_, *mode, request_, backup, Quality::kHeeded);
  }

  const Network& network_;
  const LightpathRequest& request_;
  const Retuning retuning_;
  const Reservation& reservation_;
  const Reservation& before_;
  const RouteModes& modes_before_;
  RouteModes modes_;
};

// The traffic keeps its mode until it leaves the route that it had before an update.
RouteModes KeepingDetourMode(const Lightpath& lightpath, RouteModes modes) {
  if (lightpath.detour_predates_request)
    modes.Set(RouteRole::kDetour, lightpath.modes[RouteRole::kDetour]);
  return modes;
}

// In the lightpath's present modes, by RouteRole.
std::array<bool, kAllRoles.size()> InfeasibleRoutes(const Network& network,
                                                    const Lightpath& lightpath,
                                                    const Reservation& routes) {
  std::array<bool, kAllRoles.size()> infeasible{};
  for (const RouteRole role : kAllRoles) {
    const auto verdict = QualityIn(network, lightpath.modes[role], lightpath.request, routes[role]);
    infeasible[static_cast<size_t>(role)] =
        verdict && !verdict->Meets(lightpath.request.signal.margin_db);
  }
  return infeasible;
}

}  // namespace

RouteModes ChooseModes(const Network& network, const LightpathRequest& request,
                       const Reservation& reservation, const Reservation& before,
                       const RouteModes& modes_before, std::optional<RouteRole> in_use) {
  if (network.modes().empty() || reservation[RouteRole::kWorking].empty()) return {};
  return ModeChoice(network, request, reservation, before, modes_before).Run(in_use);
}

void SetModes(const State& state, Lightpath& lightpath, RouteModes modes) {
  lightpath.modes = KeepingDetourMode(lightpath, std::move(modes));
  lightpath.infeasible = InfeasibleRoutes(*state.network, lightpath, state.ledger[lightpath.id]);
}

void ReviseModes(const State& state, Lightpath& lightpath, const RouteModes& modes_before) {
  const Reservation& routes = state.ledger[lightpath.id];
  SetModes(state, lightpath,
           ChooseModes(*state.network, lightpath.request, routes, routes, modes_before,
                       lightpath.selected()));
  lightpath.stays_if_infeasible = true;
}

bool WouldReviseModes(const Network& revised, const Lightpath& lightpath,
                      const Reservation& routes) {
  return KeepingDetourMode(lightpath, ChooseModes(revised, lightpath.request, routes, routes,
                                                  lightpath.modes, lightpath.selected())) !=
             lightpath.modes ||
         InfeasibleRoutes(revised, lightpath, routes) != lightpath.infeasible;
}

bool KeepsMode(const State& state, const Lightpath& lightpath) {
  const std::string& mode = lightpath.modes[RouteRole::kWorking];
  if (mode.empty() || !NeedsOneTuning(lightpath.retuning)) return false;
  if (lightpath.retuning == Retuning::kFixed) return true;
  const Mode* best = MostRobustMode(*state.network, lightpath.request,
                                    state.RouteOf(lightpath, RouteRole::kWorking),
                                    state.RouteOf(lightpath, RouteRole::kBackup), Quality::kHeeded);
  return best != nullptr && best->name != mode;
}

bool IsInfeasible(const State& state, const Lightpath& lightpath, RouteRole role) {
  return lightpath.infeasible[static_cast<size_t>(role)] && !state.RouteOf(lightpath, role).empty();
}

std::string DescribeShortfall(const State& state, const Lightpath& lightpath, RouteRole role) {
  const Network& network = *state.network;
  const Route& route = state.RouteOf(lightpath, role);
  Demand demand = DemandOf(network, lightpath.request);
  demand.SetFormat(
      FormatOf(network, *network.FindMode(lightpath.modes[role]), route.front().slot.width));
  return DescribeWithLink(network, demand, ShortfallOf(network, demand, route).value());
}

}  // namespace lightpath::engine
