// The parts that the engine's lightpath logic works on. Each part keeps its own invariants; the
// functions in ../lightpaths and ../restart coordinate them. ../maintenance gets read access only.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "control/engine/interface/messages.h"
#include "control/engine/model/agenda.h"
#include "control/engine/model/booking_times.h"
#include "control/engine/model/channel_holds.h"
#include "control/engine/model/jobs.h"
#include "control/engine/model/lightpath_table.h"
#include "control/engine/model/link_health.h"
#include "control/engine/model/listener.h"
#include "control/engine/model/pending_writes.h"
#include "control/engine/model/startup.h"
#include "control/engine/model/wall_clock.h"
#include "control/reconciler/device_sessions.h"
#include "control/reconciler/reconciler.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath::engine {

struct State {
  // `observer` must outlive the state. The constructor does not call it.
  State(std::shared_ptr<const Network> initial, const Settings& chosen, Listener& observer);
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  const Route& RouteOf(const Lightpath& lightpath, RouteRole role) const {
    return ledger[lightpath.id][role];
  }
  const SharingClass& SharingClassOf(const Lightpath& lightpath) const {
    return ledger[lightpath.id].sharing;
  }
  Date today() const { return clock.DateAt(now); }
  size_t device_count() const { return network->nodes().size() + network->transponders().size(); }
  // Includes what diversity from other lightpaths requires at this moment, and the frequency of a
  // lightpath whose lasers are fixed.
  Demand DemandFor(const LightpathRequest& request) const;

  // Enters a lightpath in the table, the ledger and the reconciler. No device is told yet. The
  // request must have been checked, and name its ports.
  Lightpath& Add(Serial serial, LightpathRequest request, Reservation reservation, Stage stage);
  // Gives the lightpath a request that has been checked. If its name changes, so does the name in
  // the diverse_from of others. Its reservation is left as it is.
  void SetRequest(Lightpath& lightpath, LightpathRequest request);

  // Enters its next start or end in `bookings`.
  void Schedule(const Lightpath& lightpath);

  // Looks up what is cabled to the lightpath's ports, in the present network.
  void FindTransceivers(Lightpath& lightpath) const;
  // Destroys a tombstone that has no cross-connects left.
  void Remove(Lightpath& lightpath);

  void NoteChange(LightpathId id) const {
    if (changed != nullptr) changed->Add(id);
  }
  // Has the lightpath's record written soon.
  void Touch(const Lightpath& lightpath);
  // Has it written now. When the write ends, calls `then` and evaluates the lightpath.
  using AfterStore = std::function<void(State&, Lightpath&, const absl::Status&)>;
  void Store(Lightpath& lightpath, AfterStore then);
  // Makes the present caller wait for the lightpath.
  void Await(Lightpath& lightpath, Waiter::For what, Answer answer,
             RouteRole goal = RouteRole::kWorking) const {
    lightpath.waiters.push_back({what, std::move(answer), goal, jobs.caller()});
  }

  // The reference is good until the next event.
  Event& Emit(Event::Kind kind, const std::string& subject, std::string detail = "");

  std::shared_ptr<const Network> network;
  const Settings settings;
  Listener& listener;
  Time now;
  Time input_arrived;  // When the present input reached the process.
  WallClock clock;
  Startup startup;

  LightpathTable lightpaths;
  Conditions conditions;
  ChannelHolds holds;
  Ledger ledger;
  LinkHealth health;
  reconciler::Reconciler reconciler;
  reconciler::DeviceSessions sessions;
  reconciler::TransponderReconciler lasers;
  reconciler::TransponderSessions transponder_sessions;
  PendingWrites writes;
  Agenda agenda;
  BookingTimes bookings;
  CutDates cuts;
  absl::btree_map<std::pair<Alarm::Kind, std::string>, AcknowledgedAlarm> acknowledged;

  std::vector<Event> events;  // Not yet taken by the caller.
  // If set, it gets the lightpaths whose records, routes or cross-connects change.
  WorkList<LightpathId>* changed = nullptr;
  Jobs jobs;  // Last, since it unwinds the paused jobs, which use all the rest.
};

}  // namespace lightpath::engine
