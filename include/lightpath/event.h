// The events that the control plane reports.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "lightpath/request.h"
#include "lightpath/time.h"

namespace lightpath {

// The roles of a lightpath's routes. A detour is a restoration path.
enum class RouteRole : uint8_t { kWorking, kBackup, kDetour };

// See SignalFault in lightpath.proto, whose numbers these share.
enum class SignalFault : uint8_t { kNone, kDegrade, kFail };

enum class LightpathState : uint8_t { kProvisioning, kUp, kDown, kDeleting, kWaiting, kBooked };

// The numbers are those of Window.State.
enum class WindowState : uint8_t {
  kScheduled = 1,
  kPlanning,
  kMoving,
  kDone,
  kCancelled,
  kFailed,
  kProposed,
};

// See Event in event.proto, whose numbers the kinds share.
struct Event {
  enum class Kind : uint8_t {
    kLightpathCreated = 1,
    kLightpathUp,
    kLightpathDown,
    kLightpathChanged,
    kLightpathDeleted,
    kLightpathFailed,
    kLinkDown,
    kLinkUp,
    kDeviceAway,
    kDeviceBack,
    kDeviceRefused,
    kDeviceDrifted,
    kStoreFailed,
    kStoreRecovered,
    kNetworkChanged,
    kWindowChanged,
    kWindowMoved,
    kDeviceDisagrees,
    kAlarmAcknowledged,
  };

  Kind kind;
  std::string subject;
  std::string detail;
  std::optional<RouteRole> active_role;
  bool exposed = false;
  std::optional<Duration> outage;
  absl::Status failure;
  std::optional<WindowState> window_state;
  // For kLightpathCreated: its cross-connects are being made now. False if it waits for free
  // spectrum, or was found lit after a restart.
  bool setup_started = false;
  // For a lightpath with routes: what its ends must be tuned to now.
  uint64_t source_centre_mhz = 0;
  uint64_t destination_centre_mhz = 0;
  std::string mode;

  std::string caller;
  std::vector<std::string> links;
  std::string preempted_by;
  std::string previous_name;
  std::vector<std::string> changed_fields;

  // For kLightpathDeleted.
  Labels labels;
  std::optional<Date> in_service_time;
};

}  // namespace lightpath
