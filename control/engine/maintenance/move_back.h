#pragma once

#include "control/engine/lightpaths/maintenance_actions.h"
#include "control/engine/maintenance/calendar.h"

namespace lightpath::engine {

// Undoes the moves of windows that ask for it, once their drains have ended: one move at a time,
// last first, make-before-break. A move stands if its lightpath has changed since, or its old
// routes are taken.
class MoveBack {
 public:
  // Both must outlive this.
  MoveBack(MaintenanceActions& engine, Calendar& calendar) : engine_(engine), calendar_(calendar) {}

  // Begins the next move that is due, or tells the calendar when to call again.
  void Work();

 private:
  // When the window's links will have been up for the wait-to-restore time.
  Time SteadyTime(const Window& window) const;
  void OnEnded(Serial serial, const absl::Status& result);

  MaintenanceActions& engine_;
  Calendar& calendar_;
  bool busy_ = false;
  int tries_ = 0;  // Of the present move.
  Time retry_at_;
};

}  // namespace lightpath::engine
