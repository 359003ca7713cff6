#include "control/engine/lightpaths/views.h"

#include <algorithm>

#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

// What keeps the route from carrying the traffic well; empty if nothing does.
std::string ProblemOf(const State& state, const Lightpath& lightpath, RouteRole role) {
  if (!IsUsable(state, lightpath, role)) return MessageOf(WhyUnusable(state, lightpath, role));
  if (FaultOf(state, lightpath, role) == SignalFault::kDegrade)
    return fmt::format("the signal is degraded on its {}", NameOf(role));
  for (const Hop& hop : state.RouteOf(lightpath, role)) {
    if (!state.conditions.restrictions[LinkOf(hop.arc)].drained) continue;
    return fmt::format("its {} is on link {}, which is drained", NameOf(role),
                       Quoted(state.network->link(LinkOf(hop.arc)).name));
  }
  return "";
}

std::string WhyDown(const State& state, const Lightpath& lightpath) {
  if (const Lightpath* preemptor = PreemptorOf(state, lightpath))
    return "it is pre-empted by " + Quoted(preemptor->request.name);
  if (IsUsable(state, lightpath, RouteRole::kWorking))
    return "its devices are still connecting it, or its receivers have yet to lock";
  std::string why = ProblemOf(state, lightpath, RouteRole::kWorking);
  if (lightpath.protection_state.locked_out()) return why + "; it is locked out of protection";
  if (lightpath.selected() != RouteRole::kWorking &&
      IsUsable(state, lightpath, lightpath.selected()))
    return fmt::format("{}; its {} is being connected", why, NameOf(lightpath.selected()));
  if (HasBackup(lightpath.protection()) && !IsUsable(state, lightpath, RouteRole::kBackup))
    why += "; " + ProblemOf(state, lightpath, RouteRole::kBackup);
  if (state.agenda.stranded().contains(lightpath.id)) why += "; no restoration path has been found";
  return why;
}

// Nothing unless only the wait-to-restore timer keeps it from its working route.
std::optional<Duration> RevertsIn(const State& state, const Lightpath& lightpath) {
  const ProtectionState& protection = lightpath.protection_state;
  if (!lightpath.up() || protection.selected() == RouteRole::kWorking || protection.moving() ||
      protection.command() != ProtectionState::Command::kNone || lightpath.request.non_revertive ||
      !ProblemOf(state, lightpath, RouteRole::kWorking).empty()) {
    return std::nullopt;
  }
  return std::max(RestoreTime(state, lightpath) - state.now, Duration::zero());
}

std::string WhyDiverted(const State& state, const Lightpath& lightpath) {
  if (lightpath.protection_state.forced()) return "a forced switch holds it on its backup";
  if (lightpath.protection_state.manual()) return "a manual switch holds it on its backup";
  if (std::string why = ProblemOf(state, lightpath, RouteRole::kWorking); !why.empty()) return why;
  if (RevertsIn(state, lightpath)) return "its working route is whole, and it waits to restore";
  if (lightpath.request.non_revertive && !lightpath.protection_state.moving())
    return "its working route is whole, but it is non-revertive";
  return "it is moving to its working route";
}

std::string WhyExposed(const State& state, const Lightpath& lightpath) {
  if (lightpath.protection_state.locked_out()) return "it is locked out of protection";
  if (std::string why = NewRiskOf(state, lightpath); !why.empty()) return why;
  for (const RouteRole role : kAllRoles) {
    if (IsInfeasible(state, lightpath, role))
      return fmt::format("its {} {}", NameOf(role), DescribeShortfall(state, lightpath, role));
  }
  if (std::string why = ProblemOf(state, lightpath, RouteRole::kWorking); !why.empty()) return why;
  return HasBackup(lightpath.protection()) ? ProblemOf(state, lightpath, RouteRole::kBackup) : "";
}

std::string CauseOf(const State& state, const Lightpath& lightpath, std::optional<RouteRole> active,
                    bool exposed) {
  if (lightpath.stage() == Stage::kWaiting) return "it waits for free spectrum";
  if (lightpath.stage() != Stage::kEstablished) return "";
  if (!active) return WhyDown(state, lightpath);
  if (*active != RouteRole::kWorking) return WhyDiverted(state, lightpath);
  const bool has_trouble = exposed || lightpath.protection_state.locked_out() ||
                           FaultOf(state, lightpath, *active) != SignalFault::kNone ||
                           IsDrained(state, state.RouteOf(lightpath, *active));
  return has_trouble ? WhyExposed(state, lightpath) : "";
}

// Whether it ends at the node or one of its routes passes it, and likewise for the link.
bool Touches(const State& state, const Lightpath& lightpath, LinkId link, NodeId node) {
  bool has_link = !link.valid();
  bool has_node = !node.valid() || node == lightpath.source || node == lightpath.destination;
  for (const Route& route : state.ledger[lightpath.id].routes) {
    for (const Hop& hop : route) {
      has_link = has_link || LinkOf(hop.arc) == link;
      has_node = has_node || state.network->head(hop.arc) == node;
    }
  }
  return has_link && has_node;
}

}  // namespace

std::string CauseOf(const State& state, const Lightpath& lightpath) {
  return CauseOf(state, lightpath, ActiveRole(state, lightpath), IsExposed(state, lightpath));
}

Availability AvailabilityOf(const State& state, const Lightpath& lightpath) {
  const OutageCount& service = lightpath.service;
  Availability availability{service.create_time, service.in_service_time, service.outages,
                            service.down_time};
  if (service.down_since) availability.down_since = state.clock.DateAt(*service.down_since);
  return availability;
}

LightpathView ViewOf(const State& state, const Lightpath& lightpath) {
  work::Count(16 + std::ssize(state.RouteOf(lightpath, lightpath.selected())));
  const ProtectionState& protection = lightpath.protection_state;
  LightpathView view{.network = state.network,
                     .request = lightpath.request,
                     .reservation = state.ledger[lightpath.id],
                     .active = ActiveRole(state, lightpath),
                     .exposed = IsExposed(state, lightpath),
                     .manually_switched = protection.manual() || protection.forced()};
  view.fixed_frequency = lightpath.retuning == Retuning::kFixed;
  view.modes = lightpath.modes;
  if (lightpath.signal) {
    for (const RouteRole role : kAllRoles)
      view.faults[static_cast<size_t>(role)] = FaultOf(state, lightpath, role);
    for (const TransceiverRef at : lightpath.signal->ends) {
      if (at.valid()) view.transceivers.push_back(ViewOf(state, at));
    }
  }
  view.state = lightpath.StateIf(view.active.has_value());
  view.locked_out = protection.locked_out();
  view.forced = protection.forced();
  view.cause = CauseOf(state, lightpath, view.active, view.exposed);
  if (const Lightpath* preemptor = PreemptorOf(state, lightpath))
    view.preempted_by = preemptor->request.name;
  view.reverts_in = RevertsIn(state, lightpath);
  view.availability = AvailabilityOf(state, lightpath);
  view.availability.down_time += state.now - lightpath.service.down_since.value_or(state.now);
  return view;
}

Page List(const State& state, const std::string& after, size_t limit,
          const LightpathFilter& filter) {
  const LinkId link = state.network->FindLink(filter.link);
  const NodeId node = state.network->FindNode(filter.node);
  Page page;
  if (link.valid() == filter.link.empty() || node.valid() == filter.node.empty()) return page;
  const auto matches = [&](const Lightpath& lightpath) {
    return filter.protection.value_or(lightpath.protection()) == lightpath.protection() &&
           HasLabels(lightpath.request.labels, filter.labels) &&
           ((!link.valid() && !node.valid()) || Touches(state, lightpath, link, node)) &&
           (!filter.state ||
            filter.state == lightpath.StateIf(ActiveRole(state, lightpath).has_value())) &&
           (!filter.exposed_only || IsExposed(state, lightpath));
  };

  const LightpathTable::Names& names = state.lightpaths.names();
  auto next = names.upper_bound(after);
  const int64_t end = work::Total() + state.settings.slice;
  for (; page.seen < limit && next != names.end() && work::Total() < end; ++page.seen, ++next) {
    work::Count(filter.state ? 12 : 4);
    const Lightpath& lightpath = state.lightpaths[next->second];
    if (matches(lightpath)) page.lightpaths.push_back(ViewOf(state, lightpath));
  }
  if (next != names.end()) page.resume_after = std::prev(next)->first;
  return page;
}

}  // namespace lightpath::engine
