#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"
#include "control/migration/rules.h"

namespace lightpath::engine {

// All that maintenance windows can do to the engine. They may read its state, but change it only
// through these methods. The other direction is model/listener.h.
class MaintenanceActions {
 public:
  // `state` must outlive this. It need not have been constructed yet.
  explicit MaintenanceActions(State* state) : state_(*state) {}

  const State& state() const { return state_; }
  Time now() const { return state_.now; }
  const std::string& caller() const { return state_.jobs.caller(); }

  // Runs a job that only reads the state. Such jobs run in order.
  void InBackground(std::function<void()> job) {
    state_.jobs.Add(Jobs::Lane::kViews, std::move(job));
  }

  // --- Events and the store.

  void Emit(Event event) { state_.events.push_back(std::move(event)); }
  // Has the window's record written now, or erased if the window has gone.
  void StoreWindow(Serial serial, PendingWrites::WindowPart part);
  // Calls `done` once all changes so far are stored, or have failed to be.
  void AfterStore(Done done) { state_.writes.After(std::move(done)); }

  // --- Spectrum.

  // New routes keep off a drained link, and no lightpath reverts onto it.
  void SetDrained(LinkId link, bool drained);
  // Keeps new routes off the channels of these routes, until ReleaseChannels.
  void HoldChannels(const RoutePair& routes, const SharingClass& sharing);
  void ReleaseChannels();
  // Lets the lightpaths that lack routes search again.
  void OnCapacityReturned() { state_.agenda.OnCapacityReturned(state_.now); }

  // --- Moves. Call Evaluate after changing the lightpaths of a step.

  // As in migration/rules.h, against the present state.
  absl::Status CheckReservations(std::span<const migration::MovingLightpath> movers);
  absl::StatusOr<std::vector<migration::Move::Kind>> CheckStep(
      std::span<const migration::MovingLightpath> movers);

  // Makes the lightpath part of a step, so that operators' commands on it are refused. Its ends
  // switch only if that can finish by `switch_by`.
  void JoinStep(LightpathId id, Time switch_by);
  void LeaveStep(LightpathId id);

  // Gives a lightpath that has joined a step its new routes. For Kind::kSwitch, the route with the
  // traffic becomes its detour, and it is ordered to revert: protection switching then does the
  // make-before-break.
  void StartMove(LightpathId id, const RoutePair& routes, migration::Move::Kind kind);

  enum class Traffic : uint8_t { kToWorking, kStaysOnDetour };
  // Replaces the lightpath's routes without starting a move, to undo a step or to complete one
  // after a restart. With kStaysOnDetour the traffic stays on its present fibres. They count as the
  // working route or the backup if they equal one, and otherwise remain a detour.
  void AssignRoutes(LightpathId id, const RoutePair& routes, Traffic traffic);
  // These two are reroutes on behalf of a window, and need no step. The first takes the lightpath
  // to where the move took it from, unless it has changed since. `done` is called later.
  void Undo(const Window& window, migration::Move move, Done done);
  // For the bookings that would be lit on the window's drained links.
  void RerouteBookings(const Window& window);

  // The traffic is on the same fibres under a new role, which is not to be reported as a switch.
  void OnRoleRenamed(LightpathId id);

  void ReportRoutes(LightpathId id, std::string detail);
  void Evaluate();

 private:
  void Reassign(Lightpath& lightpath, const RoutePair& routes, Route lit, bool revert);

  State& state_;
};

}  // namespace lightpath::engine
