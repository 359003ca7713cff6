#pragma once

#include <algorithm>
#include <optional>
#include <string>

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>
#include <absl/status/statusor.h>

#include "control/engine/interface/window.h"
#include "control/engine/lightpaths/maintenance_actions.h"

namespace lightpath::engine {

// The maintenance windows: when each opens and closes, what it drains, and which runs next.
class Calendar {
 public:
  using Windows = absl::btree_map<Serial, Window>;

  // `engine` must outlive the calendar.
  explicit Calendar(MaintenanceActions& engine) : engine_(engine) {}

  // --- Time. Windows go by the wall clock (Date), and the engine by a steady clock (Time).

  Date today() const { return engine_.state().today(); }
  Time CloseOf(const Window& window) const { return engine_.state().clock.TimeAt(window.closes()); }

  // When maintenance next has work to do.
  Time wake() const { return wake_; }
  void WakeBy(Time time) { wake_ = std::min(wake_, time); }
  void ClearWake() { wake_ = kNever; }

  // --- The windows.

  const Windows& windows() const { return windows_; }
  // The window must exist.
  Window& operator[](Serial serial);
  // NOT_FOUND if there is none.
  absl::StatusOr<Serial> Named(const std::string& name) const;
  // It will not run or drain again.
  bool IsOver(Serial serial) const;

  void Load(Serial serial, Window window);
  // These two have the window stored. It does not open before OnStored is called.
  absl::StatusOr<Serial> Add(WindowRequest request);
  absl::Status Approve(Serial serial);
  void OnStored(Serial serial) { unstored_.erase(serial); }
  // After its write has failed.
  void WithdrawApproval(Serial serial);
  void Erase(Serial serial);

  // Sets the window's state and detail, emits an event, and has the window stored.
  void Announce(Serial serial, WindowState entered, std::string detail, std::string caller = "");

  // --- Opening and closing.

  // The one window that is planning or moving. The calendar does not close it; its runner does.
  std::optional<Serial> running() const { return running_; }
  void SetRunning(std::optional<Serial> serial) { running_ = serial; }
  // The running window is not a dry run.
  bool IsRearranging() const { return running_ && !windows_.at(*running_).tentative(); }

  // Starts and ends drains, closes the windows whose time is up, and schedules the next wake.
  void Advance();
  // Tells the engine afresh which links are drained.
  void ApplyDrains();
  // The window that should start now, if any. An open window displaces a dry run. Otherwise one
  // window runs at a time, oldest first.
  std::optional<Serial> NextToRun() const;

 private:
  absl::Status CheckNew(const WindowRequest& request) const;
  absl::StatusOr<std::vector<std::string>> WarningsFor(const Window& window) const;
  void EraseOldest();
  void Close(Serial serial, Window& window);
  bool UpdateDrain(Window& window);

  MaintenanceActions& engine_;
  Windows windows_;
  absl::btree_set<Serial> unstored_;
  std::optional<Serial> running_;
  Serial last_serial_ = 0;
  Time wake_ = kNever;
};

}  // namespace lightpath::engine
