// A seeded storm of requests, windows, circuits, cuts, device faults, failed writes, reordered
// replies and crashes against the real engine. The rig checks the architecture's rules after every
// step; now and then the storm stops, and everything must come right.
//
// LIGHTPATH_SEEDS=FIRST-LAST picks other seeds than the few that CI runs. With a single seed, it
// also prints all that happened. Even seeds have modes, relays and add/drop groups, and every third
// has switches of whole fibres. Half have circuits.
#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <map>

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <gmock/gmock.h>

#include "control/network/text.h"
#include "tests/faults/circuit_storm.h"
#include "tests/support/rig.h"

namespace lightpath {
namespace {

using std::chrono::milliseconds;
using std::chrono::minutes;
using std::chrono::seconds;

constexpr int kStorms = 5;
constexpr int kStepsPerStorm = 1000;

class Simulation {
 public:
  explicit Simulation(uint64_t seed)
      : dice_(seed),
        spec_(Mesh(dice_, seed)),
        rig_(spec_,
             {.wait_to_restore = milliseconds(200),
              .audit_interval = seconds(20),
              .fault_pause = milliseconds(20)},
             kDefaultPolicy),
        with_circuits_(seed % 4 < 2) {
    rig_.optimiser = [this](const Snapshot& snapshot) { return Optimise(snapshot); };
  }

  std::vector<std::string> Run() {
    for (int storm = 0; storm < kStorms && rig_.violations.empty(); ++storm) {
      Storm();
      if (rig_.violations.empty()) HealDevices();
      if (rig_.violations.empty()) HealFibres();
      if (rig_.violations.empty()) HoldCalmWindow();
      if (rig_.violations.empty()) SurviveOneAccident();
    }
    if (rig_.violations.empty()) DeleteAll();
    if (!rig_.violations.empty()) rig_.TellScene();
    return rig_.violations;
  }

  size_t circuits() const { return circuits_.made(); }
  size_t steps() const { return steps_; }
  const std::vector<std::string>& story() const { return rig_.story; }
  const std::vector<Event>& events() const { return rig_.events; }

 private:
  struct Asked {
    enum class What : uint8_t { kCreate, kDelete, kOther } what;
    std::string name;
    Rig::Pending answer;
  };

  static NetworkSpec Mesh(Dice& dice, uint64_t seed) {
    const size_t nodes = 4 + dice.Below(4);
    const size_t chords = 2 + dice.Below(5);
    const size_t ducts = dice.Below(3);
    NetworkSpec spec = RandomMesh(dice, nodes, chords, ducts, 1 + static_cast<int>(dice.Below(5)));
    spec.nodes[0].add_drop_port_count = 3;
    if (seed % 2 == 0) {
      spec.grid.channels += 1;
      EquipAtRandom(dice, spec);
    }
    if (seed % 3 == 0) AddFibreSwitches(dice, spec);
    return spec;
  }

  void Require(bool holds, const std::string& what) {
    if (!holds) rig_.violations.push_back(what);
  }

  const std::string& AnyNode() { return dice_.Pick(spec_.nodes).name; }
  const std::string& AnyLink() { return dice_.Pick(spec_.links).name; }
  std::string AnyName() { return fmt::format("p{}", dice_.Below(14)); }

  Rig::Fate AnyFate(size_t chance) {
    return dice_.Percent(chance) ? static_cast<Rig::Fate>(1 + dice_.Below(4)) : Rig::Fate::kDone;
  }

  // Now and then it hangs, dies or talks nonsense. Otherwise its plan must stand.
  std::optional<absl::StatusOr<Proposal>> Optimise(const Snapshot& snapshot) {
    const size_t roll = rig_.device_fate ? dice_.Below(30) : 30;
    if (roll == 0) return std::nullopt;
    if (roll == 1) return absl::InternalError("it has died");
    absl::StatusOr<Proposal> proposal = Rig::Optimise(snapshot);
    const absl::Status sound =
        proposal.ok() ? Vet(snapshot, *proposal).status() : proposal.status();
    Require(sound.ok(), "the optimiser failed: " + MessageOf(sound));
    for (const Move& move : sound.ok() ? proposal->moves : std::vector<Move>()) {
      if (move.to.backup.empty()) bared_.insert(move.lightpath);
    }
    if (roll < 4 && sound.ok() && !proposal->moves.empty()) {
      const auto channel = static_cast<uint16_t>(dice_.Below(spec_.grid.channels + 1));
      for (Hop& hop : proposal->moves[dice_.Below(proposal->moves.size())].to.working)
        hop.slot.channel = channel;
    }
    return proposal;
  }

  WindowRequest AnyWindow(std::string name, Duration duration) {
    WindowRequest request{.name = std::move(name),
                          .duration = duration,
                          .aim = static_cast<Aim>(dice_.Below(5) / 2),
                          .move_time = milliseconds(50)};
    if (dice_.Percent(35)) request.drain.links = {AnyLink()};
    if (dice_.Percent(5)) request.drain.nodes = {AnyNode()};
    if (dice_.Percent(10)) request.max_moves = dice_.Below(4);
    request.allow_outages = dice_.Percent(40);
    return request;
  }

  void AskAboutWindows() {
    const size_t roll = dice_.Below(100);
    const std::string name = fmt::format("w{}", dice_.Below(4));
    rig_.story.push_back(fmt::format("ask {} about {}", roll, name));
    Engine& engine = rig_.engine();
    const auto ask = [&](const Answer& answer) {
      const WindowAnswer pass = [answer](const absl::StatusOr<Window>&) {
        answer(LightpathView());
      };
      if (roll < 15) return engine.ApproveWindow(name, pass);
      if (roll < 25) return engine.CancelWindow(name, pass);
      if (roll < 50)
        return engine.DeleteWindow(name,
                                   [answer](const absl::Status&) { answer(LightpathView()); });
      WindowRequest request = AnyWindow(name, milliseconds(300 + dice_.Below(4000)));
      if (dice_.Percent(20)) request.start = rig_.today() + milliseconds(dice_.Below(500));
      request.dry_run = dice_.Percent(15);
      if (dice_.Percent(40))
        request.repeat_every = request.duration + milliseconds(dice_.Below(300));
      if (dice_.Percent(10)) request.pinned = {AnyName()};
      return engine.CreateWindow(request, pass);
    };
    asked_.push_back({Asked::What::kOther, name, rig_.Begin(ask)});
  }

  void EndWindows() {
    for (const Window& window : rig_.engine().ListWindows()) {
      rig_.Await([&](WindowAnswer answer) {
            rig_.engine().CancelWindow(window.request.name, std::move(answer));
          })
          .IgnoreError();
    }
    rig_.Settle(minutes(1));
    for (const Window& window : rig_.engine().ListWindows()) {
      rig_.engine().DeleteWindow(window.request.name, [](const absl::Status&) {});
    }
    rig_.Settle();
    Require(rig_.engine().ListWindows().empty(), "a window will not end");
  }

  // With nothing in its way, a window does just what its dry run said, and only the lightpaths that
  // it named go dark for more than the switching of their ends.
  void HoldCalmWindow() {
    WindowRequest request = AnyWindow("calm", minutes(1));
    request.dry_run = true;
    Require(rig_.CreateWindow(request).ok(), "no window");
    rig_.Settle();
    const Window proposed = rig_.engine().GetWindow("calm").value();
    Require(proposed.state == WindowState::kProposed,
            "the dry run has no plan: " + proposed.detail);
    if (!rig_.violations.empty()) return;

    const std::vector<std::string> outages = proposed.plan->Outages();
    std::vector<LightpathView> watched = rig_.All();
    std::erase_if(watched, [&](const LightpathView& view) {
      return !view.active || std::ranges::count(outages, view.request.name) > 0;
    });
    std::set<std::string> dark;
    rig_.on_switch = [&](const std::string& node) {
      for (const LightpathView& view : watched) {
        const Request& asked = view.request;
        const bool was_dark = dark.erase(asked.name) > 0;
        if (!rig_.IsLit(asked)) dark.insert(asked.name);
        Require(!(was_dark || dark.contains(asked.name)) || node == asked.source ||
                    node == asked.destination,
                asked.name + " was dark while " + node + " switched");
        Require(view.exposed || !rig_.Get(asked.name).holding[Role::kBackup].empty() ||
                    !HasBackup(asked.protection),
                asked.name + " lost its backup");
      }
    };
    Require(rig_.Await([&](WindowAnswer answer) {
                  rig_.engine().ApproveWindow("calm", std::move(answer));
                })
                .ok(),
            "no approval");
    rig_.Settle(Duration::zero());
    rig_.on_switch = nullptr;
    const Window done = rig_.engine().GetWindow("calm").value();
    Require(done.state == WindowState::kDone && done.revisions == 0 &&
                done.moves_made == proposed.plan->moves.size() &&
                done.after.channels == proposed.after.channels &&
                done.after.channel_links == proposed.after.channel_links,
            "the window did not do what it had proposed: " + done.detail);
    rig_.CheckBooks();
    EndWindows();
    HealFibres();
  }

  void Storm() {
    const size_t roughness = roughness_ = dice_.Below(4);
    shakiness_ = 1 + dice_.Below(4);
    const std::string sick = dice_.Percent(30) ? AnyNode() : "";
    rig_.device_fate = [=, this](const std::string& node, const DeviceCall& call) {
      return AnyFate(node == sick && call.batch ? 80 : 3 * roughness);
    };
    rig_.store_fate = [=, this] { return AnyFate(2 * roughness); };
    for (int step = 0; step < kStepsPerStorm && rig_.violations.empty(); ++step, ++steps_) {
      if (with_circuits_ && rig_.engine().ready() && dice_.Percent(2)) circuits_.Ask();
      Step();
    }
    rig_.device_fate = nullptr;
    rig_.store_fate = nullptr;
  }

  void Step() {
    // A window's step is over quickly, so trouble seeks it out.
    const bool stepping = std::ranges::any_of(rig_.engine().ListWindows(), &Window::stepping);
    const size_t roll =
        stepping && dice_.Percent(8) ? 86 + dice_.Below(14) + dice_.Below(14) : dice_.Below(100);
    if (roll < 72 && rig_.in_flight() > 0) {
      rig_.Deliver(dice_.Below(rig_.in_flight()));
    } else if (roll < 86) {
      rig_.Tick(milliseconds(dice_.Below(80)));
    } else if (roll < 94 && rig_.engine().ready()) {
      dice_.Percent(20) ? AskAboutWindows() : AskSomething();
    } else if (roll < 97) {
      // Windows make little headway through a steady run of cuts.
      if (dice_.Below(4) < shakiness_) DisturbFibres();
    } else if (dice_.Below(4) < roughness_) {
      DisturbEquipment();
    }
    rig_.CheckBooks();
    CheckAnswers();
    circuits_.CheckBooks();
  }

  Request AnyRequest() {
    Request request{AnyName(), AnyNode(), AnyNode()};
    if (dice_.Percent(70)) request.protection = static_cast<Protection>(dice_.Below(6));
    request.unidirectional = dice_.Percent(25);
    request.priority = dice_.Below(3);
    request.signal = RandomSignal(dice_, spec_);
    request.non_revertive = dice_.Percent(10);
    request.wait_for_room = dice_.Percent(25);
    request.pinned = dice_.Percent(5);
    if (dice_.Percent(10)) request.hold_off = milliseconds(100);
    Constraints& constraints = request.constraints;
    constraints.node_diverse = dice_.Percent(15);
    if (dice_.Percent(10)) constraints.avoid.links = {AnyLink()};
    if (dice_.Percent(5)) constraints.avoid.nodes = {AnyNode()};
    if (dice_.Percent(10)) constraints.via_nodes = {AnyNode()};
    if (dice_.Percent(15)) constraints.diverse_from = {AnyName()};
    if (dice_.Percent(10)) constraints.max_length_km = 250;
    return request;
  }

  void AskSomething() {
    const size_t roll = dice_.Below(100);
    const std::string name = AnyName();
    rig_.story.push_back(fmt::format("ask {} about {}", roll, name));
    Engine& engine = rig_.engine();
    if (roll < 60) {
      const Request request = AnyRequest();
      const bool wait = dice_.Percent(80);
      gone_.erase(request.name);
      asked_.push_back({wait ? Asked::What::kCreate : Asked::What::kOther, request.name,
                        rig_.BeginCreate(request, wait)});
    } else if (roll < 75) {
      promised_.erase(name);
      // A deletion whose write fails may have been stored all the same, so it outranks the creates
      // before it.
      for (Asked& earlier : asked_) {
        if (earlier.what == Asked::What::kCreate && earlier.name == name)
          earlier.what = Asked::What::kOther;
      }
      asked_.push_back({Asked::What::kDelete, name, rig_.BeginDelete(name)});
    } else {
      asked_.push_back({Asked::What::kOther, name, rig_.Begin([&](Answer answer) {
                          if (roll < 83) return engine.Switch(name, std::move(answer));
                          if (roll < 90) return engine.Revert(name, std::move(answer));
                          return engine.Reroute(name, {.links = {AnyLink()}}, std::move(answer));
                        })});
    }
  }

  void DisturbFibres() {
    if (!cut_.empty() && dice_.Percent(55)) {
      const std::string link = dice_.Pick(cut_);
      cut_.erase(link);
      rig_.Repair({link});
    } else if (dice_.Percent(80)) {
      rig_.Cut({*cut_.insert(AnyLink()).first});
    } else if (rig_.engine().ready()) {
      const Elements what =
          dice_.Percent(70) ? Elements{.links = {AnyLink()}} : Elements{.nodes = {AnyNode()}};
      const Report report =
          dice_.Percent(40) ? Report{"sdn", what, {}} : Report{"sdn", {}, Everything()};
      rig_.engine().OnReport(report, [](const absl::Status&) {});
      rig_.Tick(Duration::zero());
    }
  }

  Elements Everything() const {
    Elements all;
    for (const Link& link : spec_.links) all.links.push_back(link.name);
    for (const Node& node : spec_.nodes) all.nodes.push_back(node.name);
    return all;
  }

  void DisturbEquipment() {
    const size_t roll = dice_.Below(100);
    const std::string& node = AnyNode();
    if (roll < 12) {
      rig_.Disconnect(node);
    } else if (roll < 45) {
      for (const Node& each : spec_.nodes) {
        if (!rig_.connected(each.name)) rig_.Reconnect(each.name);
      }
    } else if (roll < 57) {
      rig_.Reboot(node);
    } else if (roll < 72) {
      EditByHand(node);
    } else if (roll < 78) {
      if (rig_.engine().ready()) Revise();
    } else {
      Crash();
    }
  }

  // A spare link comes and goes. It cannot go while a lightpath holds it.
  void Revise() {
    NetworkSpec revised = spec_;
    if (dice_.Percent(50)) revised.links.push_back({"spare", "N0", "N2", 5});
    if (!rig_.Revise(revised).ok()) return;
    // Until the next write, a restart could rightly refuse the new file for an old record.
    const auto fate = std::exchange(rig_.store_fate, nullptr);
    rig_.Settle(Duration::zero());
    rig_.store_fate = fate;
  }

  void EditByHand(const std::string& node) {
    std::vector<CrossConnect> table = rig_.plant.Read(node).value();
    std::ranges::sort(table, {}, &CrossConnect::id);
    if (!table.empty() && dice_.Percent(60)) {
      rig_.RemoveByHand(node, dice_.Pick(table).id);
      return;
    }
    const Network& network = rig_.network();
    const std::string port = network.TailPort(dice_.Pick(network.ArcsFrom(network.FindNode(node))));
    const Slot slot{static_cast<uint16_t>(dice_.Below(spec_.grid.channels)), 1};
    CrossConnect manual{
        fmt::format("manual-{}", steps_), "test-set", port,
        network.SwitchesFibres(network.FindNode(node)) ? kAllSpectrum : spec_.grid.BandOf(slot)};
    if (dice_.Percent(50)) std::swap(manual.in_port, manual.out_port);
    rig_.AddForeign(node, manual).IgnoreError();
  }

  void Crash() {
    asked_.clear();
    circuits_.OnCrash();
    const absl::Status started = rig_.Crash([&] { return dice_.Percent(50); });
    Require(started.ok(), "the restart was refused: " + MessageOf(started));
  }

  bool IsStored(const std::string& name) const {
    return std::ranges::any_of(rig_.stored, [&](const auto& entry) {
      return entry.second.request.name == name && !entry.second.deleted;
    });
  }

  void CheckAnswers() {
    const auto under_way = [&](Asked::What what, const std::string& name) {
      return std::ranges::any_of(asked_,
                                 [&](const Asked& a) { return a.what == what && a.name == name; });
    };
    for (const Asked& asked : asked_) {
      if (!*asked.answer || !(*asked.answer)->ok()) continue;
      if (asked.what == Asked::What::kCreate && !under_way(Asked::What::kDelete, asked.name)) {
        promised_.insert(asked.name);
      }
      if (asked.what == Asked::What::kDelete) gone_.insert(asked.name);
    }
    std::erase_if(asked_, [](const Asked& asked) { return asked.answer->has_value(); });
    for (const std::string& name : promised_) {
      Require(rig_.engine().Get(name).ok(), name + " was acknowledged, and is lost");
    }
    for (const std::string& name : gone_) {
      Require(!rig_.engine().Get(name).ok() && !IsStored(name), name + " was deleted, and is back");
    }
  }

  void Calm() {
    rig_.Settle(minutes(6));
    rig_.CheckBooks();
    CheckAnswers();
    for (const Asked& asked : asked_) Require(false, "no answer came about " + asked.name);
  }

  // With sound devices, what the engine says is what the light does.
  void HealDevices() {
    for (const auto& [node, id] : std::set(rig_.foreign)) rig_.RemoveByHand(node, id);
    for (const Node& node : spec_.nodes) rig_.Reconnect(node.name);
    rig_.Settle();
    rig_.Tell({"sdn", {}, Everything()}).IgnoreError();
    EndWindows();
    Calm();
    for (const LightpathView& view : rig_.All()) {
      const std::string& name = view.request.name;
      Require(name.starts_with('p') || name.starts_with(kCarrierPrefix),
              name + " was made of our own light");
      Require(IsStored(name), name + " is not in the store");
      if (view.state == LightpathState::kWaiting) continue;
      if (view.active) {
        Require(rig_.IsLitOn(view.request, view.holding[*view.active]), name + " is up, but dark");
        continue;
      }
      Require(view.state == LightpathState::kDown && !rig_.IsLit(view.request),
              name + " is misreported");
      const bool whole = std::ranges::none_of(view.holding[Role::kWorking], [&](const Hop& hop) {
        return cut_.contains(rig_.network().link(LinkOf(hop.arc)).name);
      });
      Require(!whole || view.request.protection == Protection::kPreemptible,
              name + " need not be down");
    }
    CheckRestartIsSilent();
  }

  void CheckRestartIsSilent() {
    rig_.on_switch = [this](const std::string& node) {
      Require(false, "a restart wrote to " + node);
    };
    Crash();
    rig_.Settle(seconds(1));
    rig_.on_switch = nullptr;
  }

  // A window lit or drained it while no backup was to be had, and none has been since.
  bool IsBare(const LightpathView& view) const {
    return bared_.contains(view.request.name) && view.holding[Role::kBackup].empty();
  }

  // Those that pass a switch of whole fibres the same way have one name there.
  void NameCrossConnects(const LightpathView& view, Role role, std::set<std::string>& names) const {
    const Route& route = view.holding[role];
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

  void HealFibres() {
    rig_.Repair({cut_.begin(), cut_.end()});
    cut_.clear();
    Calm();
    for (const LightpathView& view : rig_.All()) {
      if (view.manually_switched || view.request.non_revertive) {
        rig_.Revert(view.request.name).IgnoreError();
      }
    }
    Calm();
    std::set<std::string> expected;
    for (const LightpathView& view : rig_.All()) {
      if (view.state == LightpathState::kWaiting) continue;
      const Route& working = view.holding[Role::kWorking];
      Require(view.active == Role::kWorking && rig_.IsLitOn(view.request, working) &&
                  (!view.exposed || IsBare(view)),
              view.request.name + " has not come home");
      NameCrossConnects(view, Role::kWorking, expected);
      if (view.request.protection == Protection::kOnePlusOne)
        NameCrossConnects(view, Role::kBackup, expected);
    }
    Require(rig_.CrossConnects() == expected.size(), "cross-connects have leaked");
  }

  // Every backup must do its job, and the prediction must come true.
  void SurviveOneAccident() {
    const Network& network = rig_.network();
    const bool duct = !network.groups().empty() && dice_.Percent(40);
    const RiskId risk =
        duct ? dice_.Pick(network.groups()) : Network::RiskOf(dice_.Pick(network.links()));
    std::map<std::string, Outcome> foretold;
    const auto impacts = rig_.engine().WhatIf(network.NamesOf({&risk, 1}));
    for (const Impact& impact : *impacts) foretold[impact.lightpath] = impact.outcome;

    Elements links;
    for (const LinkId link : network.LinksOf(risk)) links.links.push_back(network.link(link).name);
    Require(rig_.plant.SetCut(links.links, true).ok(), "no cut");
    rig_.engine().OnReport({"sdn", links, {}}, [](const absl::Status&) {});
    // The prediction is of the first response. Re-protection may free channels later.
    rig_.Settle(Duration::zero());
    std::vector<LightpathView> all = rig_.All();
    std::erase_if(all,
                  [](const LightpathView& view) { return view.state == LightpathState::kWaiting; });
    const bool held_off = std::ranges::any_of(
        all, [](const auto& view) { return view.request.hold_off.has_value(); });
    for (const LightpathView& view : all) {
      const auto outcome = foretold.find(view.request.name);
      const bool stays_up = outcome == foretold.end() || outcome->second < Outcome::kDown;
      Require(held_off || rig_.IsLit(view.request) == stays_up,
              "what-if was wrong about " + view.request.name);
    }
    rig_.Settle();
    for (const LightpathView& view : all) {
      Require(rig_.IsLit(view.request) || !HasBackup(view.request.protection) || IsBare(view),
              view.request.name + " did not survive one accident");
    }
    Require(rig_.plant.SetCut(links.links, false).ok() && rig_.Tell({"sdn", {}, links}).ok(),
            "no repair");
  }

  void DeleteAll() {
    promised_.clear();
    circuits_.DeleteAll();
    for (const LightpathView& view : rig_.All()) {
      Require(rig_.Delete(view.request.name).ok(), "cannot delete " + view.request.name);
    }
    Calm();
    Require(rig_.CrossConnects() == 0 && rig_.stored.empty() && rig_.store.values.size() <= 1,
            "something is left behind");
    const NetworkView survey = rig_.engine().Survey();
    const Slot all{0, static_cast<uint16_t>(spec_.grid.channels)};
    for (const ArcId arc : IdRange<ArcId>(rig_.network().arc_count())) {
      const auto held = [&](const ChannelMap& map) { return map.HasAny(arc, all); };
      Require(!held(survey.lit) && std::ranges::none_of(survey.held, held), "spectrum has leaked");
    }
    for (const NodeView& node : survey.nodes) Require(node.ports_used == 0, "a port has leaked");
  }

  Dice dice_;
  const NetworkSpec spec_;
  Rig rig_;
  const bool with_circuits_;
  CircuitStorm circuits_{rig_, dice_, [this] { Step(); }, [this] { Crash(); }};
  size_t roughness_ = 0;
  size_t shakiness_ = 0;
  size_t steps_ = 0;
  std::set<std::string> cut_;
  std::vector<Asked> asked_;
  std::set<std::string> promised_;  // Acknowledged, and not asked to be deleted since.
  std::set<std::string> bared_;
  std::set<std::string> gone_;  // Deleted, and not asked for since.
};

std::pair<uint64_t, uint64_t> Seeds() {
  const char* chosen =
      std::getenv("LIGHTPATH_SEEDS");  // NOLINT(concurrency-mt-unsafe): one thread.
  const std::vector<std::string> ends = absl::StrSplit(chosen != nullptr ? chosen : "1-20", '-');
  return {std::stoull(ends.front()), std::stoull(ends.back())};
}

TEST(Simulation, KeepsEveryRuleThroughAnyStorm) {
  size_t steps = 0;
  size_t circuits = 0;
  std::map<Event::Kind, size_t> told;
  const auto [first, last] = Seeds();
  for (uint64_t seed = first; seed <= last; ++seed) {
    Simulation simulation(seed);
    EXPECT_THAT(simulation.Run(), testing::IsEmpty())
        << "seed " << seed << ", step " << simulation.steps();
    if (first == last) std::cout << absl::StrJoin(simulation.story(), "\n") << "\n";
    steps += simulation.steps();
    circuits += simulation.circuits();
    for (const Event& event : simulation.events()) ++told[event.kind];
  }
  std::cout << steps << " steps, " << told[Event::Kind::kLightpathCreated] << " lightpaths, "
            << told[Event::Kind::kLightpathDown] << " outages, "
            << told[Event::Kind::kLightpathFailed] << " rollbacks, "
            << told[Event::Kind::kWindowMoved] << " steps of windows, " << circuits
            << " circuits\n";
  // A storm in which some kind of thing never happens proves little.
  if (last - first >= 10) {
    EXPECT_GT(circuits, 0);
    EXPECT_EQ(told.size(), static_cast<size_t>(Event::Kind::kWindowMoved));
  }
}

TEST(Simulation, IsRepeatable) {
  const auto story = [] {
    Simulation simulation(7);
    simulation.Run();
    return absl::StrJoin(simulation.story(), "\n");
  };
  const std::string first = story();
  EXPECT_GT(first.size(), 1000);
  EXPECT_TRUE(first == story());
}

}  // namespace
}  // namespace lightpath
