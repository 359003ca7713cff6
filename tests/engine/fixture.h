#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/checks.h"
#include "tests/support/rig.h"

namespace lightpath {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace): only tests include
                                       // this.
using Fate = Rig::Fate;

// Any test that breaks one of the rig's rules fails.
class EngineTest : public testing::Test {
 protected:
  Rig& Lay(NetworkSpec spec, engine::Settings settings = {.wait_to_restore = 0s}) {
    return rig_.emplace(std::move(spec), settings);
  }
  Rig& Lay(const std::string& links, int channels,
           engine::Settings settings = {.wait_to_restore = 0s}) {
    return Lay(Sketch(links, channels), settings);
  }

  void Make(const LightpathRequest& request) {
    ASSERT_TRUE(Ok(rig_->Create(request))) << request.name;
  }
  void Cut(const std::vector<std::string>& links) {
    rig_->Cut(links);
    rig_->Settle();
  }
  void Repair(const std::vector<std::string>& links) {
    rig_->Repair(links);
    rig_->Settle();
  }
  void Restart() {
    ASSERT_TRUE(Ok(rig_->Crash()));
    rig_->Settle();
  }

  std::string Backup(const std::string& name) {
    return LinksAndChannel(rig_->network(), rig_->Get(name).reservation[RouteRole::kBackup]);
  }
  size_t Told(Event::Kind kind, const std::string& subject) const {
    return std::ranges::count_if(rig_->events, [&](const Event& event) {
      return event.kind == kind && event.subject == subject;
    });
  }
  // Gives all batches to that node this fate; others are done.
  void Doom(const std::string& node, Fate fate) {
    rig_->device_fate = [=](const std::string& called, const reconciler::DeviceCall& call) {
      return called == node && call.batch ? fate : Fate::kDone;
    };
  }
  // From now on, lists the nodes that switch.
  std::string& Switches() {
    switches_.clear();
    rig_->on_switch = [this](const std::string& node) { switches_ += node; };
    return switches_;
  }

  void TearDown() override {
    rig_->CheckReservations();
    EXPECT_THAT(rig_->violations, testing::IsEmpty());
  }

 private:
  std::optional<Rig> rig_;
  std::string switches_;
};

}  // namespace lightpath
