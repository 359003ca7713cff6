// The control plane of lightpathd, inside a program of your own.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "lightpath/device.h"
#include "lightpath/event.h"
#include "lightpath/operations.h"
#include "lightpath/request.h"
#include "lightpath/status.h"
#include "lightpath/time.h"
#include "lightpath/transponder.h"

namespace lightpath {

// The methods may be called from any thread but a device's callback, and block until the work is
// done. Their meanings and error codes are those of the gRPC API; RefusalOf explains a refusal.
class Controller {
 public:
  // Returns null to leave the node to the driver that its address names.
  using OpenDevice = std::function<absl::StatusOr<std::unique_ptr<Device>>(
      const std::string& node, const std::string& address)>;
  // The same for a transponder. A reload calls it again for one whose description has changed.
  using OpenTransponder = std::function<absl::StatusOr<std::unique_ptr<Transponder>>(
      const std::string& transponder, const std::string& address)>;

  // Options without a comment mean the same as lightpathd's flags of those names.
  struct Options {
    std::filesystem::path network;
    std::filesystem::path state_dir;
    OpenDevice open_device;
    // Gets each event in order, on a thread of its own. It may call the controller once Start has
    // returned. If it falls 32,768 events behind, it misses some, and on_missed is told how many.
    std::function<void(const Event&)> on_event;
    std::function<void(uint64_t)> on_missed;
    bool emulate = false;
    Duration wait_to_restore = std::chrono::minutes(5);
    Duration hold_off{};
    Duration device_timeout = std::chrono::seconds(5);
    std::string policy = "priced";
    std::filesystem::path agent_ca;
    std::filesystem::path agent_certificate;
    std::filesystem::path agent_key;
    std::filesystem::path optimiser;  // If empty, the lightpath-plan installed with the library.
    std::string listen;  // HOST:PORT on the loopback, to serve lightpathctl. None, if empty.
    OpenTransponder open_transponder;
    std::filesystem::path equipment;
    uint64_t history_events = 10'000'000;
    Duration history_age = kMaxDuration;
  };

  // Returns once it has read every device or given up on it. Neither this nor the destructor
  // disturbs light.
  static absl::StatusOr<std::unique_ptr<Controller>> Start(Options options);
  ~Controller();

  absl::StatusOr<LightpathStatus> Create(LightpathRequest request);
  // A dry run: what Create would return, with nothing changed.
  absl::StatusOr<LightpathStatus> Preview(LightpathRequest request);
  absl::StatusOr<LightpathStatus> Get(const std::string& name);
  absl::StatusOr<std::vector<LightpathStatus>> List();
  absl::Status Delete(const std::string& name);
  absl::StatusOr<LightpathStatus> Switch(const std::string& name);
  absl::StatusOr<LightpathStatus> Revert(const std::string& name);
  absl::StatusOr<LightpathStatus> Reroute(const std::string& name, const Elements& avoid = {});

  // A create on explicit routes. Each name is of the next link or the next node.
  absl::StatusOr<LightpathStatus> CreateOn(LightpathRequest request,
                                           const std::vector<std::string>& working,
                                           const std::vector<std::string>& backup = {});
  absl::StatusOr<std::vector<LightpathStatus>> Find(const LightpathFilter& filter);
  absl::StatusOr<LightpathStatus> Update(const std::string& name, const LightpathUpdate& update);
  absl::StatusOr<LightpathStatus> ForceSwitch(const std::string& name);
  absl::StatusOr<LightpathStatus> LockOut(const std::string& name, bool allow_outage = false);
  absl::StatusOr<LightpathStatus> ClearLockout(const std::string& name);

  // More dry runs. In the last, each request sees those before it.
  absl::StatusOr<ChangePreview> PreviewUpdate(const std::string& name,
                                              const LightpathUpdate& update);
  absl::StatusOr<ChangePreview> PreviewReroute(const std::string& name, const Elements& avoid = {});
  absl::StatusOr<std::vector<absl::StatusOr<LightpathStatus>>> PreviewAll(
      const std::vector<LightpathRequest>& requests);

  absl::StatusOr<std::vector<Alarm>> ListAlarms();
  absl::Status AcknowledgeAlarm(const std::string& subject, const std::string& note = "");
  absl::StatusOr<std::vector<PastEvent>> ListHistory(const HistoryQuery& query);
  absl::StatusOr<AvailabilityReport> GetAvailability(const AvailabilityQuery& query);

  absl::Status ReportLinkState(const LinkStateReport& report);
  // Reads the network file again, and returns what had to be assumed or dropped.
  absl::StatusOr<std::vector<std::string>> ReloadNetwork();
  // The same, even if the file reveals risks that lightpaths were routed to avoid.
  absl::StatusOr<std::vector<std::string>> ReloadNetworkAcceptingRisks();

  absl::StatusOr<WindowStatus> CreateWindow(WindowRequest request);
  absl::StatusOr<WindowStatus> GetWindow(const std::string& name);
  absl::StatusOr<WindowStatus> ApproveWindow(const std::string& name);
  absl::StatusOr<WindowStatus> CancelWindow(const std::string& name);
  absl::Status DeleteWindow(const std::string& name);

  // Where it serves gRPC, with the port that was picked; empty if it does not.
  std::string address() const;

 private:
  struct Parts;

  Controller();

  const std::unique_ptr<Parts> parts_;
};

}  // namespace lightpath
