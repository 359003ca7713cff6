// All that the engine knows. The files beside this one are the engine's behaviour, as functions
// over it; only engine.h, messages.h and window.h are for callers.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include "control/engine/interface/messages.h"
#include "control/engine/model/agenda.h"
#include "control/engine/model/link_health.h"
#include "control/engine/model/maintenance.h"
#include "control/engine/model/pending_writes.h"
#include "control/reconciler/device_sessions.h"
#include "control/reconciler/reconciler.h"
#include "control/routing/router.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"
#include "control/spectrum/ports.h"

namespace lightpath::engine {

enum class Stage : uint8_t {
  kWaiting,    // For room, and holding nothing but its ports.
  kStoring,    // Its routes are reserved, and no device has been touched.
  kSettingUp,  // Any obstacle now rolls it back.
  kEstablished,
  kTearingDown,  // Deleted or rolled back; its cross-connects are being removed.
  kTombstone,    // Gone for users. It keeps its ports until the last device confirms.
};

// A caller that waits for a lightpath to get somewhere.
struct Waiter {
  enum class For : uint8_t { kStore, kLight, kDelete, kMove };
  For what;
  Answer answer;
  RouteRole goal = RouteRole::kWorking;  // Of a move.
};

// A lightpath's routes are in the ledger, and its cross-connects in the fabric.
struct Lightpath {
  LightpathId id;
  Serial serial = 0;
  LightpathRequest request;  // With its ports.
  NodeId source;
  NodeId destination;

  Stage stage = Stage::kStoring;
  bool deleted = false;  // As its record says, from before the stage does.
  bool holds_ports = false;
  int unstored = 0;        // Requests whose write has not ended.
  bool commanded = false;  // One of them is an order to move.

  // The route that the two ends connect to, and a second whose transit nodes are kept lit during a
  // planned move: the new route before the ends switch, and the old one (`leaving`) after.
  RouteRole selected = RouteRole::kWorking;
  std::optional<RouteRole> standby;
  bool leaving = false;
  bool rewire = false;  // Its routes have changed since the fabric was last told.
  bool manual = false;
  bool revert_requested = false;
  bool displaced_sharers = false;
  Time switch_by = kNever;  // While a window moves it.

  int refusals = 0;  // In a row, which lengthens the wait before the next try.
  Time refused_at;
  absl::Status refusal;      // The last one.
  absl::Status rolled_back;  // Why.

  // As the last event told it.
  struct Reported {
    std::optional<RouteRole> active;
    bool exposed = false;
    bool manual = false;
    friend bool operator==(const Reported&, const Reported&) = default;
  };
  std::optional<Reported> reported;
  std::optional<Time> down_since;

  std::vector<Waiter> waiters;

  Protection protection() const { return request.protection; }
  bool two_way() const { return !request.unidirectional; }
  bool up() const { return reported && reported->active; }
  bool departing() const { return stage >= Stage::kTearingDown; }
  bool in_step() const { return switch_by != kNever; }
  Sides source_sides() const { return {true, two_way()}; }
  Sides destination_sides() const { return {two_way(), true}; }
};

struct State {
  State(std::shared_ptr<const Network> initial, const Settings& chosen);
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  // Null if there is none.
  Lightpath* Find(LightpathId id) const { return lightpaths[id].get(); }
  Lightpath* Find(const std::string& name) const;
  absl::StatusOr<Lightpath*> Named(const std::string& name) const;
  const Route& RouteOf(const Lightpath& lightpath, RouteRole role) const {
    return ledger[lightpath.id][role];
  }

  const SharingClass& SharingClassOf(const Lightpath& lightpath) const {
    return ledger[lightpath.id].sharing;
  }

  // The request must have been checked, and have its ports.
  Lightpath& Add(Serial serial, LightpathRequest request, Reservation reservation, Stage stage);
  // Frees the name for another lightpath.
  void Unlist(const Lightpath& lightpath);
  void Remove(Lightpath& lightpath);
  // Takes the lightpath's ports, if they are free.
  void TakePorts(Lightpath& lightpath);
  // Rebuilds `ports` from the lightpaths, the living ones first.
  void RetakePorts();

  // With what diversity from other lightpaths asks of it at this moment.
  Demand DemandFor(const LightpathRequest& request) const;
  // Marks the record to be written soon.
  void Touch(const Lightpath& lightpath);
  // Stores the record now, and then calls `then` and steers the lightpath.
  using AfterStore = std::function<void(State&, Lightpath&, const absl::Status&)>;
  void Store(Lightpath& lightpath, AfterStore then);
  void Emit(Event::Kind kind, const std::string& subject, std::string detail = "");

  std::shared_ptr<const Network> network;
  const Settings settings;
  Time now;
  size_t nodes_heard = 0;
  bool all_devices_heard = false;
  Time last_heard;      // From a device for the first time.
  bool acting = false;  // To act.

  Conditions conditions;
  Ledger ledger;
  routing::Router router;
  Ports ports;
  LinkHealth health;
  reconciler::Reconciler reconciler;
  reconciler::DeviceSessions sessions;
  PendingWrites writes;
  Agenda agenda;
  Maintenance maintenance;

  IdVector<LightpathId, std::unique_ptr<Lightpath>> lightpaths;
  std::vector<LightpathId> free_ids;
  absl::btree_map<std::string, LightpathId> names;
  // Who has each name in diverse_from.
  absl::flat_hash_map<std::string, absl::btree_set<LightpathId>> followers;
  Serial last_serial = 0;
  // A reroute may yet be undone, and would then need its old backup's channels.
  bool reroute_unstored = false;

  std::vector<Event> events;
};

}  // namespace lightpath::engine
