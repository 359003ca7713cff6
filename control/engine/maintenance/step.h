// One step of a window's plan, on the real network. A step is one move, or several moves that take
// each other's channels and so need an outage.
//
// A lightpath gets its new routes at once, and keeps the route with its traffic as a detour.
// Protection switching then reverts it to the new working route, make-before-break. The channels of
// both the old and the new routes are held throughout. So the step can be undone until the ends
// have switched, and after a restart the lightpath can be given whichever routes its light is on.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <absl/container/btree_set.h>
#include <absl/status/statusor.h>

#include "control/engine/lightpaths/maintenance_actions.h"

namespace lightpath::engine {

// The moves of the step that is under way, or comes next. Empty at the end of the plan.
std::span<const migration::Move> NextStep(const Window& window);

// What a step takes on devices of average speed.
Duration UsualStepTime(const State& state);
// The most that the next step should take, going by its own slowest device.
Duration StepAllowance(const State& state, const Window& window);

// FAILED_PRECONDITION, with the cause, if the network has changed so that the step cannot be made.
absl::Status CheckNextStep(MaintenanceActions& engine, const Window& window);

// Keeps new routes off the old and the new channels of the next step, if that may have begun.
void HoldStepChannels(MaintenanceActions& engine, const Window& window);

// A step that is under way. Its moves are NextStep(window).
class Step {
 public:
  // No ends switch unless that can finish by `deadline`.
  static absl::StatusOr<Step> Begin(MaintenanceActions& engine, const Window& window,
                                    Time deadline);
  // At start-up, once the devices have been read: takes up the step that was under way. Its
  // lightpaths get the routes that their light is on. An outage that has begun is completed.
  static Step Resume(MaintenanceActions& engine, const Window& window);

  struct Outcome {
    bool made;     // The lightpaths have their new routes.
    bool trouble;  // It was undone or stopped, or a device refused something.
  };
  // Nothing while the step is under way. With `halt`, it is undone if that is still possible.
  std::optional<Outcome> Follow(MaintenanceActions& engine, const Window& window, bool halt);

  // In the order of the moves. Null for a lightpath that has gone.
  std::vector<const Lightpath*> Members(const State& state) const;
  bool outage() const { return outage_; }
  const absl::btree_set<NodeId>& refusing_nodes() const { return refusing_nodes_; }

 private:
  // An id alone could have been given to another lightpath since.
  struct Member {
    LightpathId id;
    Serial serial = 0;
  };

  explicit Step(std::span<const migration::Move> moves);
  bool TryUndo(MaintenanceActions& engine, std::span<const migration::Move> moves);

  std::vector<Member> members_;
  bool outage_;
  bool undone_ = false;
  absl::btree_set<NodeId> refusing_nodes_;
};

}  // namespace lightpath::engine
