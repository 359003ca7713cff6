#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>

#include "control/engine/engine.h"
#include "hal/emulator/plant.h"
#include "tests/support/memory_store.h"
#include "tests/support/networks.h"

namespace lightpath {

// The real engine between an emulated plant and a store, with every message in the test's hands and
// a clock that moves only when told. It checks the architecture's rules whenever a device switches,
// and collects what was broken in `violations`.
class Rig {
 public:
  // What becomes of a device call or a write.
  enum class Fate : uint8_t {
    kDone,
    kRefused,
    kLost,        // Times out, and never happens.
    kUnanswered,  // Happens, and times out.
    kLate,        // Times out, and then happens.
  };
  using Pending = std::shared_ptr<std::optional<absl::StatusOr<engine::LightpathView>>>;

  // With little effort, on the snapshot as the real optimiser would get it.
  static absl::StatusOr<migration::Proposal> Optimise(const migration::Snapshot& snapshot);

  // The policy is in place of that of the settings. By default it is the easiest to foresee.
  explicit Rig(NetworkSpec spec, engine::Settings settings = {.wait_to_restore = Duration::zero()},
               const routing::Policy& policy = {});

  engine::Engine& engine() { return *engine_; }
  const Network& network() const { return *engine_->network(); }
  Time now() const { return now_; }

  // --- Requests. Begin gives a function an Answer to pass on; the others also settle.
  Pending Begin(const std::function<void(engine::Answer)>& ask);
  Pending BeginCreate(const LightpathRequest& request, bool wait_for_light = true,
                      const RoutePair& given = {});
  Pending BeginDelete(const std::string& name);
  absl::StatusOr<engine::LightpathView> Await(const Pending& pending);
  absl::StatusOr<engine::LightpathView> Create(const LightpathRequest& request);
  absl::Status Delete(const std::string& name);
  absl::StatusOr<engine::LightpathView> Switch(const std::string& name);
  absl::StatusOr<engine::LightpathView> Revert(const std::string& name);
  absl::StatusOr<engine::LightpathView> Reroute(const std::string& name,
                                                const Elements& avoid = {});
  absl::StatusOr<engine::LightpathView> Command(const std::string& name, engine::Order order);
  Pending BeginUpdate(const std::string& name, LightpathUpdate update);
  absl::StatusOr<engine::LightpathView> Update(const std::string& name,
                                               std::function<void(LightpathRequest&)> edit,
                                               bool allow_move = false);
  absl::Status Acknowledge(const std::string& subject);
  absl::Status Tell(const LinkStateReport& report);
  absl::Status Revise(NetworkSpec spec, engine::NewRisks new_risks = engine::NewRisks::kRefuse);
  // These let the engine work until it answers. No time passes, and no message is delivered.
  absl::StatusOr<engine::LightpathView> Preview(const LightpathRequest& request,
                                                const RoutePair& given = {});
  absl::StatusOr<std::vector<engine::Impact>> WhatIf(const Elements& failure);
  engine::NetworkView Survey();
  std::vector<Alarm> Alarms();
  absl::StatusOr<engine::ChangeView> PreviewUpdate(const std::string& name,
                                                   const LightpathUpdate& update);
  // `adopted` runs if the engine accepts the network.
  std::shared_ptr<std::optional<absl::Status>> BeginRevise(
      NetworkSpec spec, std::function<void()> adopted = nullptr,
      engine::NewRisks new_risks = engine::NewRisks::kRefuse);

  absl::StatusOr<engine::Window> Await(const std::function<void(engine::WindowAnswer)>& ask);
  absl::StatusOr<engine::Window> CreateWindow(const WindowRequest& request);
  Date today() const { return kFirstDay + now_.time_since_epoch(); }
  static constexpr Date kFirstDay{std::chrono::hours(24 * 20'000)};

  // --- The world. These only queue their news.
  void Cut(const std::vector<std::string>& links);
  void Repair(const std::vector<std::string>& links);
  void Disconnect(const std::string& node);
  void Reconnect(const std::string& node);
  void Reboot(const std::string& node);
  absl::Status AddForeign(const std::string& node, const CrossConnect& cross_connect);
  void RemoveByHand(const std::string& node, const std::string& id);
  // What the node's device says that it would refuse. The emulated device does not enforce it.
  void Limit(const std::string& node, std::vector<ConnectionLimit> limits);
  void Impair(const std::vector<std::string>& links, SignalFault fault);
  void DisconnectTransponder(const std::string& name);
  void ReconnectTransponder(const std::string& name);
  void RebootTransponder(const std::string& name);
  // Loses the engine and its messages, but for the calls and write that `lands` lets through.
  absl::Status Crash(const std::function<bool()>& lands = nullptr);

  // A crash, and a start with another network file.
  absl::Status RestartWith(NetworkSpec spec);

  // --- Time.
  size_t in_flight() const { return actions_.size(); }
  // Delivers message `index`, or the first one that has to come before it.
  void Deliver(size_t index);
  // Moves the clock, and lets the engine work once.
  void Tick(Duration duration);
  // Delivers all in order, and runs the timers that fall within `duration`.
  void Settle(Duration duration = std::chrono::milliseconds(300));

  // --- Observations.
  engine::LightpathView Get(const std::string& name) { return engine_->Get(name).value(); }
  std::vector<engine::LightpathView> All();
  // The links and channel on which its light arrives, in each direction; "dark" if it does not.
  std::string Light(const std::string& name);
  bool IsLit(const LightpathRequest& request) const;
  bool IsLitOn(const LightpathRequest& request, const Route& route) const;
  // Lit, and the lasers and receivers that the daemon tunes are right for that.
  bool IsReceived(const LightpathRequest& request) const;
  // Those that are on, such as "A @0, B @0": the node, the channel, and the mode if there is one.
  std::string Lasers() const;
  size_t CrossConnects() const;
  bool connected(const std::string& node) const { return !away_.contains(node); }
  // The reservations of all lightpaths, against the oracle.
  void CheckReservations();
  // The engine's running counts, against a count of its lightpaths. Only when all is settled.
  void CheckCounts();
  // Ends the story with the links, the routes and the devices' tables.
  void DescribeState();

  EmulatedPlant plant;
  MemoryStore store;
  std::map<engine::Serial, engine::Record> stored;
  std::function<Fate(const std::string& node, const reconciler::DeviceCall&)> device_fate;
  std::function<Fate(const std::string& name, const reconciler::TransponderCall&)> transponder_fate;
  std::function<Duration()> time_to_lock;  // Asked for each lock. Without it, they take no time.
  size_t tunes = 0;                        // Ports that were tuned or turned off.
  std::function<Fate()> store_fate;
  // The real planner, at first. Without an answer, it hangs.
  std::function<std::optional<absl::StatusOr<migration::Proposal>>(const migration::Snapshot&)>
      optimiser = Optimise;
  // Runs after each batch that a device has applied.
  std::function<void(const std::string& node)> on_switch;

  std::vector<std::string> story;  // All that happened, for reading after a failure.
  std::vector<Event> events;
  std::vector<std::string> violations;
  int64_t most_work = 0;  // In one step of the engine, in the units of work.h.
  std::set<std::pair<std::string, std::string>> foreign;  // Node and id.

 private:
  using Port = std::pair<std::string, std::string>;
  struct Action {
    std::string lane;  // Actions of one lane keep their order; those of "" do not.
    std::function<void()> run;
    std::function<void()> land;  // What still happens if the engine has died.
    bool is_input = true;        // False for the optimiser, whose work is not the engine's.
  };

  absl::Status Boot();
  // Gives the engine an input, counts its work, and collects what it wants done.
  void Step(absl::FunctionRef<void()> input);
  template <class Result>
  Result WorkUntil(const std::optional<Result>& answer);
  template <class Result, class Request>
  Result Query(Request request);
  void Collect();
  void Execute(const std::string& node, NodeId id, const reconciler::DeviceCall& call);
  absl::Status Apply(const std::string& node, const Batch& batch);
  void Plan(const engine::PlanJob& job);
  void Commit(const engine::Write& write);
  void SendAlarms(const std::string& node);
  void SetCut(const std::vector<std::string>& links, bool cut);
  void CollectTransponders();
  std::vector<Receiver> ReceiversNow(const std::string& transponder);
  void Execute(const std::string& name, const reconciler::TransponderCall& call);
  absl::Status Tune(const std::string& name, const std::vector<Tuning>& batch);
  std::string DescribeTuning(const Tuning& tuning) const;
  void CheckStoredFirst(const std::string& node, const Batch& batch);
  void CheckReceivers();
  std::vector<Beam> Arrivals(const LightpathRequest& request, bool backward) const;

  NetworkSpec spec_;
  engine::Settings settings_;
  Time now_;
  std::unique_ptr<engine::Engine> engine_;
  std::vector<Action> actions_;
  std::function<void()> after_step_;
  std::set<std::string> away_;  // Nodes and transponders.
  std::map<std::string, std::vector<ConnectionLimit>> limits_;
  std::map<std::string, std::vector<Receiver>> reported_;  // By transponder, since it connected.
  std::map<Port, Time> locks_at_;  // For the receivers that have the right light.
  Time next_lock_ = kNever;
  std::set<std::pair<std::string, std::string>>
      older_routes_;               // Lightpaths and links, at each Revise.
  std::set<std::string> updated_;  // The lightpaths for which an update has been asked.
  std::map<Port, Port> senders_;   // Whose light each drop port is meant to get.
};

// Tells a lightpath from all others, whatever it is renamed to.
std::string IdentityOf(const engine::LightpathView& view);

// A request between one-letter nodes, such as Ask("p", "AC", Protection::kNone).
LightpathRequest Ask(const std::string& name, const std::string& ends,
                     Protection protection = Protection::kShared);

}  // namespace lightpath
