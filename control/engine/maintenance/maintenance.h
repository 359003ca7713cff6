#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/lightpaths/maintenance_actions.h"
#include "control/engine/maintenance/calendar.h"
#include "control/engine/maintenance/move_back.h"
#include "control/engine/maintenance/window_runner.h"
#include "control/engine/model/listener.h"

namespace lightpath::engine {

// Maintenance windows, as the rest of the engine sees them. This class answers the requests about
// windows, and hands each window that the Calendar opens to the WindowRunner.
//
// It learns of faults and changes as a Listener, and acts only through MaintenanceActions.
class Maintenance final : public Listener {
 public:
  // `engine` must outlive this.
  explicit Maintenance(MaintenanceActions& engine)
      : engine_(engine),
        calendar_(engine),
        runner_(engine, calendar_),
        move_back_(engine, calendar_) {}
  Maintenance(const Maintenance&) = delete;
  Maintenance& operator=(const Maintenance&) = delete;

  // --- Start-up, in this order. The last two come once the devices have been read.

  void Load(Serial serial, Window window) { calendar_.Load(serial, std::move(window)); }
  InterruptedStep Resume() { return runner_.Resume(); }
  void Start();

  // --- Requests, as in Engine.

  void Create(WindowRequest request, WindowAnswer answer);
  void Approve(const std::string& name, WindowAnswer answer);
  void Cancel(const std::string& name, WindowAnswer answer);
  void Delete(const std::string& name, Done done);
  absl::StatusOr<Window> Get(const std::string& name) const;
  std::vector<Window> List() const;

  // --- Driving it.

  Time next_wake() const { return calendar_.wake(); }
  // Does one short piece of what is due, and sets next_wake().
  void Work();
  std::optional<PlanJob> NextPlanJob() { return runner_.NextPlanJob(); }
  void OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan) {
    runner_.OnPlanned(job, std::move(plan));
  }
  // The window as it is to be stored; nothing if it has gone.
  std::optional<Window> RecordOf(Serial serial) const;

  // --- Listener.

  void OnFault(std::string what) override { runner_.OnFault(std::move(what)); }
  void OnDeviceRefused(NodeId node) override { runner_.OnDeviceRefused(node); }
  void OnLightpathChanged(LightpathId id) override { runner_.OnLightpathChanged(id); }
  void OnStepProgress() override { calendar_.WakeBy(engine_.now()); }
  void OnNetworkChanged() override;
  bool MaySwitch() const override { return !runner_.has_fault(); }
  bool IsRunning() const override { return calendar_.running().has_value(); }
  bool IsRearranging() const override { return calendar_.IsRearranging(); }
  absl::Status CheckMayUpdate(const std::string& name, bool renames) const override;

 private:
  void AdvanceCalendar();
  Window ViewOf(Window window) const;
  // Answers with the window once all changes so far are stored. If `on_stored` is given, the window
  // was waiting for that write, and `on_stored` runs first, unless the window has gone meanwhile.
  void AnswerOnceStored(Serial serial, WindowAnswer answer,
                        std::function<void(bool ok)> on_stored = nullptr);

  MaintenanceActions& engine_;
  Calendar calendar_;
  WindowRunner runner_;
  MoveBack move_back_;
};

}  // namespace lightpath::engine
