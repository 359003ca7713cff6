// What must hold once the storm has stopped.
#include <algorithm>
#include <map>

#include "control/base/text.h"
#include "tests/faults/simulation.h"

namespace lightpath {

using std::chrono::minutes;
using std::chrono::seconds;

void Simulation::EndWindows() {
  for (const engine::Window& window : rig_.engine().ListWindows()) {
    rig_.Await([&](engine::WindowAnswer answer) {
          rig_.engine().CancelWindow(window.request.name, std::move(answer));
        })
        .IgnoreError();
  }
  rig_.Settle(minutes(1));
  for (const engine::Window& window : rig_.engine().ListWindows()) {
    rig_.engine().DeleteWindow(window.request.name, [](const absl::Status&) {});
  }
  rig_.Settle();
  Require(rig_.engine().ListWindows().empty(), "a window will not end");
}

// With nothing in its way, a window does just what its dry run said, and only the lightpaths that
// it named go dark for more than the switching of their ends.
void Simulation::HoldCalmWindow() {
  WindowRequest request = AnyWindow("calm", minutes(1));
  request.dry_run = true;
  Require(rig_.CreateWindow(request).ok(), "no window");
  rig_.Settle();
  const engine::Window proposed = rig_.engine().GetWindow("calm").value();
  Require(proposed.state == WindowState::kProposed, "the dry run has no plan: " + proposed.detail);
  if (!rig_.violations.empty()) return;

  const std::vector<std::string> outages = proposed.plan->Outages();
  std::vector<engine::LightpathView> watched = rig_.All();
  std::erase_if(watched, [&](const engine::LightpathView& view) {
    return !view.active || std::ranges::count(outages, view.request.name) > 0;
  });
  std::set<std::string> dark;
  rig_.on_switch = [&](const std::string& node) {
    for (const engine::LightpathView& view : watched) {
      const LightpathRequest& asked = view.request;
      const bool was_dark = dark.erase(asked.name) > 0;
      if (!rig_.IsLit(asked)) dark.insert(asked.name);
      Require(!(was_dark || dark.contains(asked.name)) || node == asked.source ||
                  node == asked.destination,
              asked.name + " was dark while " + node + " switched");
      Require(view.exposed || !rig_.Get(asked.name).reservation[RouteRole::kBackup].empty() ||
                  !HasBackup(asked.protection),
              asked.name + " lost its backup");
    }
  };
  Require(rig_.Await([&](engine::WindowAnswer answer) {
                rig_.engine().ApproveWindow("calm", std::move(answer));
              })
              .ok(),
          "no approval");
  rig_.Settle(Duration::zero());
  rig_.on_switch = nullptr;
  const engine::Window done = rig_.engine().GetWindow("calm").value();
  Require(done.state == WindowState::kDone && done.revisions == 0 &&
              done.moves_made == proposed.plan->moves.size() &&
              done.after.channels == proposed.after.channels &&
              done.after.channel_links == proposed.after.channel_links,
          "the window did not do what it had proposed: " + done.detail);
  rig_.CheckReservations();
  rig_.Settle();  // Idle backups on drained links are reviewed in the background.
  rig_.CheckCounts();
  EndWindows();
  HealFibres();
}

bool Simulation::IsStored(const std::string& name) const {
  return std::ranges::any_of(rig_.stored, [&](const auto& entry) {
    return entry.second.request.name == name && !entry.second.deleted;
  });
}

void Simulation::CheckAnswers() {
  const auto under_way = [&](Asked::What what, const std::string& name) {
    return std::ranges::any_of(asked_,
                               [&](const Asked& a) { return a.what == what && a.name == name; });
  };
  for (const Asked& asked : asked_) {
    if (!*asked.answer || !(*asked.answer)->ok()) continue;
    if (asked.what == Asked::What::kCreate && !under_way(Asked::What::kDelete, asked.name)) {
      acknowledged_.insert(asked.name);
    }
    // A create that is still queued or searching may take effect after the deletion.
    if (asked.what == Asked::What::kDelete && !under_way(Asked::What::kCreate, asked.name) &&
        !under_way(Asked::What::kUnsureCreate, asked.name)) {
      gone_.insert(asked.name);
    }
  }
  std::erase_if(asked_, [](const Asked& asked) { return asked.answer->has_value(); });
  for (const std::string& name : acknowledged_) {
    Require(rig_.engine().Get(name).ok(), name + " was acknowledged, and is lost");
  }
  for (const std::string& name : gone_) {
    Require(!rig_.engine().Get(name).ok() && !IsStored(name), name + " was deleted, and is back");
  }
}

// A step may finish the piece of work that it is at when its slice ends, and a fault is handled in
// one step. On these networks, neither takes as much as the longer searches would.
void Simulation::CheckWork() {
  constexpr int64_t kMostOverrun = 1000;
  Require(most_overrun() <= kMostOverrun,
          fmt::format("a step did {} units of work, in slices of {}", rig_.most_work, slice_));
}

void Simulation::Calm() {
  rig_.Settle(minutes(6));
  rig_.CheckReservations();
  rig_.CheckCounts();
  CheckAnswers();
  CheckWork();
  for (const Asked& asked : asked_) Require(false, "no answer came about " + asked.name);
}

// With sound devices, what the engine says is what the light does.
void Simulation::HealDevices() {
  for (const auto& [node, id] : std::set(rig_.foreign)) rig_.RemoveByHand(node, id);
  for (const Node& node : spec_.nodes) {
    rig_.Reconnect(node.name);
    rig_.Limit(node.name, {});
  }
  for (const TransponderSpec& each : spec_.transponders) rig_.ReconnectTransponder(each.name);
  rig_.Impair(Everything().links, SignalFault::kNone);
  rig_.Settle();
  rig_.Tell({"sdn", {}, Everything()}).IgnoreError();
  if (spec_.line_system) {
    rig_.CheckReservations();
    NetworkSpec mended = spec_;
    if (rig_.network().FindLink("spare").valid()) mended.links.push_back(SpareLink());
    Require(rig_.Revise(mended).ok(), "fibres that were mended are refused");
  }
  EndWindows();
  Calm();
  for (const engine::LightpathView& view : rig_.All()) {
    const std::string& name = view.request.name;
    Require(name.starts_with('p') || name.starts_with(grooming::kCarrierPrefix),
            name + " was made of our own light");
    Require(IsStored(name), name + " is not in the store");
    Require(view.state != LightpathState::kBooked && !view.request.end_time,
            name + " has missed its time");
    Require(!view.locked_out || view.active.value_or(RouteRole::kWorking) == RouteRole::kWorking,
            name + " has switched under a lockout");
    Require(!view.active || !view.availability.down_since, name + " is up, but its outage goes on");
    Require(view.cause.empty() ==
                    (view.active == RouteRole::kWorking && !view.exposed && !view.locked_out) ||
                view.faults != engine::RouteFaults(),
            name + " has the wrong cause: " + view.cause);
    if (view.state == LightpathState::kWaiting) continue;
    if (view.active) {
      Require(rig_.IsLitOn(view.request, view.reservation[*view.active]) &&
                  rig_.IsReceived(view.request),
              name + " is up, but dark");
      continue;
    }
    Require(view.state == LightpathState::kDown && !rig_.IsReceived(view.request),
            name + " is misreported");
    const bool whole = std::ranges::none_of(
        view.reservation[RouteRole::kWorking],
        [&](const Hop& hop) { return cut_.contains(rig_.network().link(LinkOf(hop.arc)).name); });
    Require(!whole || view.request.protection == Protection::kPreemptible,
            name + " need not be down");
  }
  CheckAlarms();
  CheckRestartIsSilent();
}

// Each cut has one alarm, and each lightpath with an outage is named by some alarm.
void Simulation::CheckAlarms() {
  std::multiset<std::string> links;
  std::set<std::string> down;
  for (const Alarm& alarm : rig_.Alarms()) {
    links.insert(alarm.links.begin(), alarm.links.end());
    down.insert(alarm.down.begin(), alarm.down.end());
  }
  Require(std::ranges::equal(links, cut_), "the alarms are not those of the cuts");
  for (const engine::LightpathView& view : rig_.All()) {
    Require(down.contains(view.request.name) == view.availability.down_since.has_value(),
            "the alarms are wrong about " + view.request.name);
  }
}

void Simulation::CheckRestartIsSilent() {
  rig_.on_switch = [this](const std::string& node) {
    Require(false, "a restart wrote to " + node);
  };
  const size_t tunes = rig_.tunes;
  Crash();
  rig_.Settle(seconds(1));
  Require(rig_.tunes == tunes, "a restart touched a laser");
  rig_.on_switch = nullptr;
}

// A window lit or drained it while no backup was to be had, and none has been since.
bool Simulation::IsBare(const engine::LightpathView& view) const {
  return left_unprotected_.contains(view.request.name) &&
         view.reservation[RouteRole::kBackup].empty();
}

// Those that pass a switch of whole fibres the same way have one name there.
void Simulation::NameCrossConnects(const engine::LightpathView& view, RouteRole role,
                                   std::set<std::string>& names) const {
  const Route& route = view.reservation[role];
  for (const Route& way : {route, view.request.unidirectional ? Route() : Reversed(route)}) {
    for (size_t i = 0; i < way.size(); ++i) {
      const std::string arc = std::to_string(way[i].arc.index());
      const bool shared = rig_.network().SwitchesFibres(rig_.network().tail(way[i].arc));
      names.insert((shared ? "" : view.request.name) + " onto " + arc);
      if (i + 1 == way.size() || way[i + 1].relay.valid())
        names.insert(view.request.name + " off " + arc);
    }
  }
}

void Simulation::HealFibres() {
  rig_.Repair({cut_.begin(), cut_.end()});
  cut_.clear();
  for (const engine::LightpathView& view : rig_.All()) {
    if (view.locked_out)
      Require(rig_.Command(view.request.name, engine::Order::kClearLockout).ok(),
              "a lockout stays");
  }
  Calm();
  ClearSignalFaults();
  for (const engine::LightpathView& view : rig_.All()) {
    if (view.manually_switched || view.request.non_revertive) {
      rig_.Revert(view.request.name).IgnoreError();
    }
  }
  Calm();
  std::set<std::string> expected;
  for (const engine::LightpathView& view : rig_.All()) {
    if (view.state == LightpathState::kWaiting) continue;
    const Route& working = view.reservation[RouteRole::kWorking];
    Require(view.active == RouteRole::kWorking && rig_.IsLitOn(view.request, working) &&
                rig_.IsReceived(view.request) && (!view.exposed || IsBare(view)),
            view.request.name + " has not reverted");
    NameCrossConnects(view, RouteRole::kWorking, expected);
    if (view.request.protection == Protection::kOnePlusOne)
      NameCrossConnects(view, RouteRole::kBackup, expected);
  }
  Require(rig_.CrossConnects() == expected.size(), "cross-connects have leaked");
}

// Every backup must do its job, and the prediction must come true.
void Simulation::SurviveOneAccident() {
  const Network& network = rig_.network();
  const bool duct = !network.groups().empty() && dice_.Percent(40);
  const RiskId risk =
      duct ? dice_.Pick(network.groups()) : Network::RiskOf(dice_.Pick(network.links()));
  std::map<std::string, engine::Outcome> foretold;
  const auto impacts = rig_.WhatIf(network.NamesOf({&risk, 1}));
  for (const engine::Impact& impact : *impacts) foretold[impact.lightpath] = impact.outcome;

  Elements links;
  for (const LinkId link : network.LinksOf(risk)) links.links.push_back(network.link(link).name);
  Require(rig_.plant.SetCut(links.links, true).ok(), "no cut");
  rig_.engine().OnReport({"sdn", links, {}}, [](const absl::Status&) {});
  // The prediction is of the first response. Re-protection may free channels later.
  rig_.Settle(Duration::zero());
  std::vector<engine::LightpathView> all = rig_.All();
  std::erase_if(all, [](const engine::LightpathView& view) {
    return view.state == LightpathState::kWaiting;
  });
  const bool held_off =
      std::ranges::any_of(all, [](const auto& view) { return view.request.hold_off.has_value(); });
  for (const engine::LightpathView& view : all) {
    const auto outcome = foretold.find(view.request.name);
    const bool stays_up = outcome == foretold.end() || outcome->second < engine::Outcome::kDown;
    Require(held_off || rig_.IsLit(view.request) == stays_up,
            "what-if was wrong about " + view.request.name);
  }
  rig_.Settle();
  for (const engine::LightpathView& view : all) {
    Require(rig_.IsReceived(view.request) || !HasBackup(view.request.protection) || IsBare(view),
            view.request.name + " did not survive one accident");
  }
  Require(rig_.plant.SetCut(links.links, false).ok() && rig_.Tell({"sdn", {}, links}).ok(),
          "no repair");
}

void Simulation::DeleteAll() {
  acknowledged_.clear();
  circuits_.DeleteAll();
  for (const engine::LightpathView& view : rig_.All()) {
    Require(rig_.Delete(view.request.name).ok(), "cannot delete " + view.request.name);
  }
  Calm();
  Require(rig_.CrossConnects() == 0 && rig_.stored.empty() && rig_.store.values.size() <= 1,
          "something is left behind");
  for (const std::string& laser : LasersOn()) {
    Require(relays_lit_at_a_crash_.contains(laser), "a laser is left on: " + laser);
  }
  const engine::NetworkView survey = rig_.Survey();
  const Slot all{0, static_cast<uint16_t>(spec_.grid.channels)};
  for (const ArcId arc : IdRange<ArcId>(rig_.network().arc_count())) {
    const auto held = [&](const ChannelMap& map) { return map.HasAny(arc, all); };
    Require(!held(survey.lit) && std::ranges::none_of(survey.held, held), "spectrum has leaked");
  }
  for (const engine::NodeView& node : survey.nodes)
    Require(node.ports_used == 0, "a port has leaked");
}

}  // namespace lightpath
