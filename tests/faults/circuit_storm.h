#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/grooming/groomer.h"
#include "tests/support/rig.h"

namespace lightpath {

// The real groomer on the rig. The storm goes on while it waits for a lightpath, with changes of
// other circuits too. A crash takes the groomer with it.
class CircuitStorm final : private grooming::Underlay {
 public:
  CircuitStorm(Rig& rig, Dice& dice, std::function<void()> step, std::function<void()> crash)
      : rig_(rig), dice_(dice), step_(std::move(step)), crash_(std::move(crash)) {}

  size_t made() const { return made_; }
  void OnCrash() { dead_ = true; }

  void Ask() {
    Revive();
    const std::string name = fmt::format("c{}", dice_.Below(12));
    if (!changing_.insert(name).second) return;
    const absl::Cleanup end = [&] { changing_.erase(name); };
    rig_.story.push_back("ask about circuit " + name);
    if (dice_.Percent(35)) {
      acknowledged_.erase(name);
      if (groomer_->Delete(name).ok()) gone_.insert(name);
      return;
    }
    const auto any_node = [&] { return fmt::format("N{}", dice_.Below(4)); };
    gone_.erase(name);
    const grooming::CircuitRequest request{
        name,
        any_node(),
        any_node(),
        1 + dice_.Below(kCapacity / 2 + 2),
        dice_.Percent(70) ? Protection::kRestorable : Protection::kShared,
        dice_.Percent(30)};
    if (groomer_->Create(request).ok() && acknowledged_.insert(name).second) ++made_;
  }

  // Of the store, since a crash may make that the truth at any moment.
  void CheckReservations() {
    std::map<std::pair<std::string, std::string>, uint64_t>
        loads;  // By lightpath and where they enter.
    std::set<std::string> names;
    for (const auto& [serial, circuit] : stored_) {
      const grooming::CircuitRequest& request = circuit.request;
      Require(names.insert(request.name).second && !gone_.contains(request.name),
              request.name + " is stored once too often");
      std::string at = request.source;
      for (const grooming::Carrier& carrier : circuit.carriers) {
        const absl::StatusOr<engine::LightpathView> view = rig_.engine().Get(carrier.name);
        Require(view.ok(), request.name + " has lost its lightpath");
        if (!view.ok()) return;
        const LightpathRequest& lit = view->request;
        const std::string next = at == lit.source ? lit.destination : lit.source;
        Require(lit.protection == request.protection &&
                    (at == lit.source || (at == lit.destination && !lit.unidirectional)) &&
                    (request.unidirectional || !lit.unidirectional),
                request.name + " cannot ride " + lit.name);
        Require(
            (loads[{lit.name, at}] += request.mbps) <= kCapacity &&
                (request.unidirectional || (loads[{lit.name, next}] += request.mbps) <= kCapacity),
            lit.name + " is overfilled");
        at = next;
      }
      Require(at == request.destination, request.name + " does not arrive");
    }
    Require(std::ranges::includes(names, acknowledged_), "a circuit was acknowledged, and is lost");
  }

  void DeleteAll() {
    Revive();
    acknowledged_.clear();
    while (!groomer_->circuits().empty() && rig_.violations.empty()) {
      Require(groomer_->Delete(std::string(groomer_->circuits().begin()->first)).ok(),
              "a circuit will not go");
    }
    Require(groomer_->Tidy().ok() && stored_.empty() && Carriers()->empty(),
            "circuits have left something behind");
  }

 private:
  static constexpr uint64_t kCapacity = 10;

  void Require(bool holds, const std::string& what) {
    if (!holds) rig_.violations.push_back(what);
  }

  void Revive() {
    if (!std::exchange(dead_, false)) return;
    std::vector<grooming::Circuit> circuits;
    circuits.reserve(stored_.size());
    for (const auto& [serial, circuit] : stored_) circuits.push_back(circuit);
    groomer_.emplace(static_cast<grooming::Underlay&>(*this), kCapacity, std::move(circuits));
  }

  absl::Status Alive() const {
    return dead_ ? absl::UnavailableError("it has crashed") : absl::OkStatus();
  }

  absl::Status Await(const Rig::Pending& answer) {
    const bool stormy = rig_.store_fate != nullptr;
    if (!stormy) return rig_.Await(answer).status();
    for (int step = 0; step < 600 && !*answer && !dead_; ++step) {
      changing_.size() < 3 && dice_.Percent(3) ? Ask() : step_();
    }
    if (!*answer && !dead_) crash_();
    return dead_ ? Alive() : (*answer)->status();
  }

  absl::StatusOr<std::shared_ptr<const Network>> network() override {
    return rig_.engine().network();
  }

  absl::Status CanLight(const LightpathRequest& request) override {
    return dead_ ? Alive() : rig_.Preview(request).status();
  }
  absl::Status Light(const LightpathRequest& request, const RoutePair& /*given*/) override {
    return dead_ ? Alive() : Await(rig_.BeginCreate(request));
  }
  absl::Status TearDown(const std::string& lightpath) override {
    return dead_ ? Alive() : Await(rig_.BeginDelete(lightpath));
  }

  absl::StatusOr<grooming::Health> Check(const std::string& lightpath) override {
    LP_RETURN_IF_ERROR(Alive());
    const absl::StatusOr<engine::LightpathView> view = rig_.engine().Get(lightpath);
    return view.ok() && view->state == LightpathState::kUp ? grooming::Health::kUp
                                                           : grooming::Health::kDown;
  }

  absl::StatusOr<std::vector<std::string>> Carriers() override {
    LP_RETURN_IF_ERROR(Alive());
    std::vector<std::string> names;
    for (const engine::LightpathView& view : rig_.All()) {
      if (view.request.name.starts_with(grooming::kCarrierPrefix))
        names.push_back(view.request.name);
    }
    return names;
  }

  absl::Status Keep(const grooming::CircuitWrite& write) override {
    LP_RETURN_IF_ERROR(Alive());
    const bool fails = rig_.store_fate && dice_.Percent(15);
    if (!fails || dice_.Percent(50)) {
      for (const auto& [serial, circuit] : write) {
        stored_.erase(serial);
        if (circuit) stored_[serial] = *circuit;
      }
    }
    if (rig_.store_fate && dice_.Percent(4)) crash_();
    return fails ? absl::UnavailableError("the disk is full") : Alive();
  }

  Rig& rig_;
  Dice& dice_;
  const std::function<void()> step_;
  const std::function<void()> crash_;
  std::optional<grooming::Groomer> groomer_;
  bool dead_ = true;
  std::map<uint64_t, grooming::Circuit> stored_;
  std::set<std::string> acknowledged_;
  std::set<std::string> gone_;
  std::set<std::string> changing_;
  size_t made_ = 0;
};

}  // namespace lightpath
