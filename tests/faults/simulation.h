// A seeded storm of requests, updates, lockouts, bookings, windows, circuits, cuts, device faults,
// failed writes, reordered replies and crashes against the real engine. The rig checks the
// architecture's rules after every step; now and then the storm stops, and everything must come
// right.
//
// Even seeds have modes, relays and add/drop groups, every third has switches of whole fibres, and
// half have circuits. Two in five have transponders, which refuse, hang, reboot and lock late. Two
// in five, one of them with transponders too, have nodes whose lasers are fixed. In six of seven
// the slices are so short that most jobs pause, and the storm goes on in between.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "tests/faults/circuit_storm.h"
#include "tests/support/rig.h"

namespace lightpath {

class Simulation {
 public:
  explicit Simulation(uint64_t seed)
      : dice_(seed),
        spec_(Mesh(dice_, seed)),
        rig_(spec_,
             {.wait_to_restore = std::chrono::milliseconds(200),
              .audit_interval = std::chrono::seconds(20),
              .fault_pause = std::chrono::milliseconds(20),
              .slice = SliceFor(seed)},
             routing::kDefaultPolicy),
        slice_(SliceFor(seed)),
        with_circuits_(seed % 4 < 2) {
    rig_.optimiser = [this](const migration::Snapshot& snapshot) { return Optimise(snapshot); };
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
    if (!rig_.violations.empty()) rig_.DescribeState();
    return rig_.violations;
  }

  size_t circuits() const { return circuits_.made(); }
  int64_t most_overrun() const { return rig_.most_work - slice_; }
  size_t steps() const { return steps_; }
  const std::vector<std::string>& story() const { return rig_.story; }
  const std::vector<Event>& events() const { return rig_.events; }

 private:
  static constexpr int kStorms = 5;
  static constexpr int kStepsPerStorm = 1000;

  // The answer to an unsure create does not promise that the lightpath exists.
  struct Asked {
    enum class What : uint8_t { kCreate, kUnsureCreate, kDelete, kOther } what;
    std::string name;
    Rig::Pending answer;
  };

  static int64_t SliceFor(uint64_t seed) {
    return seed % 7 == 0 ? engine::Settings().slice : int64_t{10} << seed % 7;
  }
  static NetworkSpec Mesh(Dice& dice, uint64_t seed);
  static void AddTransponders(Dice& dice, NetworkSpec& spec);

  void Require(bool holds, const std::string& what) {
    if (!holds) rig_.violations.push_back(what);
  }

  const std::string& AnyNode() { return dice_.Pick(spec_.nodes).name; }
  const std::string& AnyLink() { return dice_.Pick(spec_.links).name; }
  std::string AnyName() { return fmt::format("p{}", dice_.Below(14)); }

  // These names pass from one lightpath to another, so no answer says that one of them must exist.
  std::string AnyPassingName() { return fmt::format("p-{}", dice_.Below(4)); }
  Rig::Fate AnyFate(size_t chance);
  std::optional<absl::StatusOr<migration::Proposal>> Optimise(const migration::Snapshot& snapshot);
  WindowRequest AnyWindow(std::string name, Duration duration);
  void AskAboutWindows();
  void EndWindows();
  void HoldCalmWindow();
  void Storm();
  void Step();
  LightpathRequest AnyRequest();
  RoutePair AnyRoutes(const LightpathRequest& request);
  void AskSomething();
  LightpathUpdate AnyUpdate(bool may_rename);
  void AskAsOperator();
  void AskQuestion();
  template <class Result>
  engine::Caller<Result> Impatient(std::function<void(Result)> answer);
  void CheckWork();
  void DisturbFibres();
  Elements Everything() const;
  void DisturbEquipment();
  void DisturbTransponders();
  std::vector<std::string> LasersOn() const;
  void ClearSignalFaults();
  static Link SpareLink() { return {"spare", "N0", "N2", 5}; }
  void Revise();
  void EditByHand(const std::string& node);
  void Crash();
  bool IsStored(const std::string& name) const;
  void CheckAnswers();
  void Calm();
  void HealDevices();
  void CheckRestartIsSilent();
  bool IsBare(const engine::LightpathView& view) const;
  void NameCrossConnects(const engine::LightpathView& view, RouteRole role,
                         std::set<std::string>& names) const;
  void HealFibres();
  void CheckAlarms();
  void SurviveOneAccident();
  void DeleteAll();

  Dice dice_;
  const NetworkSpec spec_;
  Rig rig_;
  const int64_t slice_;
  const bool with_circuits_;
  CircuitStorm circuits_{rig_, dice_, [this] { Step(); }, [this] { Crash(); }};
  size_t roughness_ = 0;
  size_t shakiness_ = 0;
  size_t steps_ = 0;
  std::set<std::string> cut_;
  std::vector<Asked> asked_;
  std::shared_ptr<std::optional<absl::Status>> revision_;  // The last one since a crash.
  std::set<std::string> acknowledged_;  // Acknowledged, and not asked to be deleted since.
  std::set<std::string> left_unprotected_;
  // The store does not say which relays were about to be turned off, and a restart leaves them on.
  std::set<std::string> relays_lit_at_a_crash_;
  std::set<std::string> gone_;  // Deleted, and not asked for since.
};

}  // namespace lightpath
