// What is asked of the engine, and what is done to it.
#include <algorithm>
#include <map>

#include "control/base/text.h"
#include "tests/faults/simulation.h"

namespace lightpath {

using std::chrono::milliseconds;

NetworkSpec Simulation::Mesh(Dice& dice, uint64_t seed) {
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
  if (seed % 5 < 2) AddTransponders(dice, spec);
  for (Node& node : spec.nodes) {
    if ((seed % 5 == 1 || seed % 5 == 2) && dice.Percent(40)) node.fixed_frequency = true;
  }
  return spec;
}

Rig::Fate Simulation::AnyFate(size_t chance) {
  return dice_.Percent(chance) ? static_cast<Rig::Fate>(1 + dice_.Below(4)) : Rig::Fate::kDone;
}

// Now and then it hangs, dies or talks nonsense. Otherwise its plan must stand.
std::optional<absl::StatusOr<migration::Proposal>> Simulation::Optimise(
    const migration::Snapshot& snapshot) {
  const size_t roll = rig_.device_fate ? dice_.Below(30) : 30;
  if (roll == 0) return std::nullopt;
  if (roll == 1) return absl::InternalError("it has died");
  absl::StatusOr<migration::Proposal> proposal = Rig::Optimise(snapshot);
  const absl::Status sound =
      proposal.ok() ? migration::VerifyProposal(snapshot, *proposal).status() : proposal.status();
  Require(sound.ok(), "the optimiser failed: " + MessageOf(sound));
  for (const migration::Move& move :
       sound.ok() ? proposal->moves : std::vector<migration::Move>()) {
    if (move.to.backup.empty()) left_unprotected_.insert(move.lightpath);
  }
  if (roll < 4 && sound.ok() && !proposal->moves.empty()) {
    const auto channel = static_cast<uint16_t>(dice_.Below(spec_.grid.channels + 1));
    for (Hop& hop : proposal->moves[dice_.Below(proposal->moves.size())].to.working)
      hop.slot.channel = channel;
  }
  return proposal;
}

WindowRequest Simulation::AnyWindow(std::string name, Duration duration) {
  WindowRequest request{.name = std::move(name),
                        .duration = duration,
                        .goal = static_cast<WindowGoal>(dice_.Below(5) / 2),
                        .move_time = milliseconds(50)};
  if (dice_.Percent(35)) request.drain.links = {AnyLink()};
  if (dice_.Percent(5)) request.drain.nodes = {AnyNode()};
  if (dice_.Percent(10)) request.max_moves = dice_.Below(4);
  request.allow_outages = dice_.Percent(40);
  request.drain_only = !request.drain.empty() && dice_.Percent(50);
  request.move_back = !request.drain.empty() && dice_.Percent(50);
  request.confirm_isolation = true;
  return request;
}

void Simulation::AskAboutWindows() {
  const size_t roll = dice_.Below(100);
  const std::string name = fmt::format("w{}", dice_.Below(4));
  rig_.story.push_back(fmt::format("ask {} about {}", roll, name));
  engine::Engine& engine = rig_.engine();
  const auto ask = [&](const engine::Answer& answer) {
    const engine::WindowAnswer pass = [answer](const absl::StatusOr<engine::Window>&) {
      answer(engine::LightpathView());
    };
    if (roll < 15) return engine.ApproveWindow(name, pass);
    if (roll < 25) return engine.CancelWindow(name, pass);
    if (roll < 50)
      return engine.DeleteWindow(
          name, [answer](const absl::Status&) { answer(engine::LightpathView()); });
    WindowRequest request = AnyWindow(name, milliseconds(300 + dice_.Below(4000)));
    if (dice_.Percent(20)) request.start_time = rig_.today() + milliseconds(dice_.Below(500));
    request.dry_run = dice_.Percent(15);
    if (dice_.Percent(40)) request.repeat_every = request.duration + milliseconds(dice_.Below(300));
    if (dice_.Percent(10)) request.pinned = {AnyName()};
    return engine.CreateWindow(request, pass);
  };
  asked_.push_back({Asked::What::kOther, name, rig_.Begin(ask)});
}

void Simulation::Storm() {
  const size_t roughness = roughness_ = dice_.Below(4);
  shakiness_ = 1 + dice_.Below(4);
  const std::string sick = dice_.Percent(30) ? AnyNode() : "";
  rig_.device_fate = [=, this](const std::string& node, const reconciler::DeviceCall& call) {
    return AnyFate(node == sick && call.batch ? 80 : 3 * roughness);
  };
  rig_.transponder_fate = [=, this](const std::string&, const reconciler::TransponderCall&) {
    return AnyFate(4 * roughness);
  };
  rig_.time_to_lock = [=, this] {
    return milliseconds(dice_.Below(dice_.Percent(3 * roughness) ? 3000 : 100));
  };
  rig_.store_fate = [=, this] { return AnyFate(2 * roughness); };
  for (int step = 0; step < kStepsPerStorm && rig_.violations.empty(); ++step, ++steps_) {
    if (with_circuits_ && rig_.engine().all_devices_heard() && dice_.Percent(2)) circuits_.Ask();
    Step();
  }
  rig_.device_fate = nullptr;
  rig_.transponder_fate = nullptr;
  rig_.time_to_lock = nullptr;
  rig_.store_fate = nullptr;
}

void Simulation::Step() {
  // A window's step is over quickly, so trouble seeks it out.
  const bool stepping = std::ranges::any_of(rig_.engine().ListWindows(), &engine::Window::stepping);
  const size_t roll =
      stepping && dice_.Percent(8) ? 86 + dice_.Below(14) + dice_.Below(14) : dice_.Below(100);
  if (rig_.engine().next_wake() <= rig_.now() && dice_.Percent(45)) {
    rig_.Tick(Duration::zero());
  } else if (roll < 72 && rig_.in_flight() > 0) {
    rig_.Deliver(dice_.Below(rig_.in_flight()));
  } else if (roll < 86) {
    rig_.Tick(milliseconds(dice_.Below(80)));
  } else if (roll < 94 && rig_.engine().all_devices_heard()) {
    if (dice_.Percent(15)) AskQuestion();
    if (dice_.Percent(35)) AskAsOperator();
    dice_.Percent(20) ? AskAboutWindows() : AskSomething();
  } else if (roll < 97) {
    // Windows make little headway through a steady run of cuts.
    if (dice_.Below(4) < shakiness_) DisturbFibres();
  } else if (!spec_.transponders.empty() && dice_.Percent(40)) {
    DisturbTransponders();
  } else if (dice_.Below(4) < roughness_) {
    DisturbEquipment();
  }
  rig_.CheckReservations();
  CheckAnswers();
  CheckWork();
  circuits_.CheckReservations();
}

LightpathRequest Simulation::AnyRequest() {
  LightpathRequest request{AnyName(), AnyNode(), AnyNode()};
  if (dice_.Percent(70)) request.protection = static_cast<Protection>(dice_.Below(6));
  request.unidirectional = dice_.Percent(25);
  request.priority = dice_.Below(3);
  request.signal = RandomSignal(dice_, spec_);
  request.non_revertive = dice_.Percent(10);
  request.wait_for_room = dice_.Percent(25);
  request.pinned = dice_.Percent(5);
  if (dice_.Percent(10)) request.hold_off = milliseconds(100);
  if (dice_.Percent(10)) request.start_time = rig_.today() + milliseconds(dice_.Below(3000));
  Constraints& constraints = request.constraints;
  constraints.node_diverse = dice_.Percent(15);
  if (dice_.Percent(10)) constraints.avoid.links = {AnyLink()};
  if (dice_.Percent(5)) constraints.avoid.nodes = {AnyNode()};
  if (dice_.Percent(10)) constraints.via_nodes = {AnyNode()};
  if (dice_.Percent(15))
    constraints.diverse_from = {dice_.Percent(70) ? AnyName() : AnyPassingName()};
  if (dice_.Percent(10)) constraints.max_length_km = 250;
  return request;
}

// Random walks on random channels. Many are illegal, and the engine must tell which.
RoutePair Simulation::AnyRoutes(const LightpathRequest& request) {
  const Network& network = rig_.network();
  const auto walk = [&] {
    Path path;
    for (NodeId at = network.FindNode(request.source);
         at != network.FindNode(request.destination) && path.size() < spec_.nodes.size();
         at = network.head(path.back())) {
      path.push_back(dice_.Pick(network.ArcsFrom(at)));
    }
    return OnChannel(path, static_cast<int>(dice_.Below(spec_.grid.channels)));
  };
  return {walk(), HasBackup(request.protection) ? walk() : Route()};
}

template <class Result>
engine::Caller<Result> Simulation::Impatient(std::function<void(Result)> answer) {
  engine::Caller<Result> caller(std::move(answer));
  if (dice_.Percent(15)) caller.has_gone = [this] { return dice_.Percent(20); };
  return caller;
}

// Requests that change nothing. Only the fact of their answers is checked.
void Simulation::AskQuestion() {
  engine::Engine& engine = rig_.engine();
  asked_.push_back(
      {Asked::What::kOther, "a question", rig_.Begin([&](const engine::Answer& answer) {
         const auto pass = [answer](const auto&) { answer(engine::LightpathView()); };
         if (dice_.Percent(40)) return engine.Preview(AnyRequest(), {}, Impatient(answer));
         if (dice_.Percent(20))
           return engine.ListAlarms(Impatient<absl::StatusOr<std::vector<Alarm>>>(pass));
         if (dice_.Percent(20)) return engine.Acknowledge(AnyLink(), "", pass);
         if (dice_.Percent(30))
           return engine.PreviewUpdate(AnyName(), AnyUpdate(true),
                                       Impatient<absl::StatusOr<engine::ChangeView>>(pass));
         if (dice_.Percent(30))
           return engine.Survey(Impatient<absl::StatusOr<engine::NetworkView>>(pass));
         engine.WhatIf({.links = {AnyLink(), AnyLink()}},
                       Impatient<absl::StatusOr<std::vector<engine::Impact>>>(pass));
       })});
}

void Simulation::AskSomething() {
  const size_t roll = dice_.Below(100);
  const std::string name = AnyName();
  rig_.story.push_back(fmt::format("ask {} about {}", roll, name));
  engine::Engine& engine = rig_.engine();
  if (roll < 60) {
    const LightpathRequest request = AnyRequest();
    const bool wait = dice_.Percent(80);
    const RoutePair given = dice_.Percent(15) ? AnyRoutes(request) : RoutePair();
    gone_.erase(request.name);
    asked_.push_back({wait ? Asked::What::kCreate : Asked::What::kUnsureCreate, request.name,
                      rig_.Begin([&](engine::Answer answer) {
                        engine.Create(request, wait, given, Impatient(std::move(answer)));
                      })});
  } else if (roll < 75) {
    acknowledged_.erase(name);
    // A deletion whose write fails may have been stored all the same, so it outranks the creates
    // before it.
    for (Asked& earlier : asked_) {
      if (earlier.what == Asked::What::kCreate && earlier.name == name)
        earlier.what = Asked::What::kUnsureCreate;
    }
    asked_.push_back({Asked::What::kDelete, name, rig_.BeginDelete(name)});
  } else {
    asked_.push_back({Asked::What::kOther, name, rig_.Begin([&](engine::Answer answer) {
                        if (roll < 83) return engine.Switch(name, std::move(answer));
                        if (roll < 90) return engine.Revert(name, std::move(answer));
                        return engine.Reroute(name, {.links = {AnyLink()}},
                                              Impatient(std::move(answer)));
                      })});
  }
}

LightpathUpdate Simulation::AnyUpdate(bool may_rename) {
  LightpathRequest other = AnyRequest();
  other.name = AnyPassingName();
  other.protection = static_cast<Protection>(dice_.Below(6));
  const auto takes = [&](size_t chance) { return dice_.Percent(chance); };
  const std::array take = {takes(50), takes(25), takes(25), takes(30), may_rename && takes(40),
                           takes(5)};
  const auto edit = [other, take](LightpathRequest& request) {
    if (take[0]) request.protection = other.protection;
    if (take[1]) request.constraints = other.constraints;
    if (take[2]) request.signal = other.signal;
    if (take[3])
      std::tie(request.priority, request.non_revertive, request.pinned) =
          std::tie(other.priority, other.non_revertive, other.pinned);
    if (take[4]) request.name = other.name;
    if (take[5]) request.start_time = other.start_time;
  };
  return {edit, dice_.Percent(50)};
}

// Updates, lockouts, forced switches, and bookings that end.
void Simulation::AskAsOperator() {
  const size_t roll = dice_.Below(100);
  const bool is_passing = roll < 15 || dice_.Percent(25);
  const std::string name = is_passing ? AnyPassingName() : AnyName();
  rig_.story.push_back(fmt::format("operator asks {} about {}", roll, name));
  Rig::Pending answer;
  if (roll < 15) {
    LightpathRequest request = AnyRequest();
    request.name = name;
    if (dice_.Percent(70)) request.end_time = rig_.today() + milliseconds(dice_.Below(8000));
    answer = rig_.BeginCreate(request);
  } else if (roll < 70) {
    answer = rig_.BeginUpdate(name, AnyUpdate(is_passing));
  } else {
    using engine::Order;
    const Order order =
        dice_.Pick(std::vector{Order::kForcedSwitch, Order::kLockout, Order::kLockoutWithOutage,
                               Order::kClearLockout, Order::kClearLockout});
    answer = rig_.Begin(
        [&](engine::Answer pass) { rig_.engine().Command(name, order, std::move(pass)); });
  }
  asked_.push_back({Asked::What::kOther, name, answer});
}

void Simulation::DisturbFibres() {
  if (!cut_.empty() && dice_.Percent(55)) {
    const std::string link = dice_.Pick(cut_);
    cut_.erase(link);
    rig_.Repair({link});
  } else if (dice_.Percent(80)) {
    rig_.Cut({*cut_.insert(AnyLink()).first});
  } else if (rig_.engine().all_devices_heard()) {
    const Elements what =
        dice_.Percent(70) ? Elements{.links = {AnyLink()}} : Elements{.nodes = {AnyNode()}};
    const LinkStateReport report = dice_.Percent(40) ? LinkStateReport{"sdn", what, {}}
                                                     : LinkStateReport{"sdn", {}, Everything()};
    rig_.engine().OnReport(report, [](const absl::Status&) {});
    rig_.Tick(Duration::zero());
  }
}

Elements Simulation::Everything() const {
  Elements all;
  for (const Link& link : spec_.links) all.links.push_back(link.name);
  for (const Node& node : spec_.nodes) all.nodes.push_back(node.name);
  return all;
}

void Simulation::DisturbEquipment() {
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
  } else if (roll < 67) {
    EditByHand(node);
  } else if (roll < 72) {
    const Network& network = rig_.network();
    const auto any_port = [&] {
      return network.TailPort(dice_.Pick(network.ArcsFrom(network.FindNode(node))));
    };
    std::vector<ConnectionLimit> limits;
    while (dice_.Percent(60)) limits.push_back({dice_.Percent(30) ? "" : any_port(), any_port()});
    rig_.Limit(node, std::move(limits));
  } else if (roll < 78) {
    if (rig_.engine().all_devices_heard()) Revise();
  } else {
    Crash();
  }
}

// A spare link comes and goes. It cannot go while a lightpath holds it. Fibres age, and are mended.
void Simulation::Revise() {
  if (revision_ && !*revision_) return;
  NetworkSpec revised = spec_;
  for (Link& link : revised.links) {
    if (!spec_.line_system || !link.optics.empty() || dice_.Percent(70)) continue;
    for (const auto direction : {quality::Direction::kAToB, quality::Direction::kBToA}) {
      quality::Line line = *quality::LineOf(*spec_.line_system, {}, link.length_km, {}, direction);
      const auto more_db = static_cast<double>(dice_.Below(12));
      std::get<quality::Amplifier>(line.elements.back().part).gain_db += more_db;
      line.elements.insert(line.elements.end() - 1, {.part = quality::Attenuator{more_db}});
      link.optics.lines.push_back(std::move(line));
    }
  }
  if (dice_.Percent(50)) revised.links.push_back(SpareLink());
  revision_ = rig_.BeginRevise(revised, [this] {
    // Until the next write, a restart could rightly refuse the new file for an old record.
    const auto fate = std::exchange(rig_.store_fate, nullptr);
    const size_t seen = rig_.events.size();
    rig_.Settle(Duration::zero());
    // A write that was in flight may have failed, and is repeated after a second.
    if (std::ranges::count(std::span(rig_.events).subspan(seen), Event::Kind::kStoreFailed,
                           &Event::kind) > 0)
      rig_.Settle(std::chrono::seconds(1));
    rig_.store_fate = fate;
  });
}

void Simulation::EditByHand(const std::string& node) {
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

void Simulation::Crash() {
  asked_.clear();
  revision_ = nullptr;
  circuits_.OnCrash();
  const absl::Status started = rig_.Crash([&] { return dice_.Percent(50); });
  Require(started.ok(), "the restart was refused: " + MessageOf(started));
  for (const std::string& laser : LasersOn()) {
    if (laser.find("add-drop") == laser.npos) relays_lit_at_a_crash_.insert(laser);
  }
}

}  // namespace lightpath
