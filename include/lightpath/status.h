// The state of lightpaths and windows. These are copies, which never change.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "lightpath/device.h"
#include "lightpath/event.h"
#include "lightpath/request.h"
#include "lightpath/transponder.h"

namespace lightpath {

// See Hop in lightpath.proto.
struct RouteHop {
  std::string link;
  std::string from_node;
  std::string to_node;
  int channel = 0;
  int width = 1;
  Band band;
  std::string relay;
};

struct RouteStatus {
  std::vector<RouteHop> hops;  // None, if the lightpath has no such route.
  double length_km = 0;
  std::string mode;
  SignalFault signal_fault = SignalFault::kNone;
  // See Route in lightpath.proto.
  std::optional<double> gsnr_db;
  std::optional<double> margin_db;
  bool infeasible = false;
};

// One line port of a transponder, as it was last seen.
struct TransceiverStatus {
  std::string node;
  std::string transponder;
  Tuning tuning;                     // Always has the port's name.
  std::optional<Receiver> receiver;  // Absent while the transponder is unreachable.
};

// See Availability in lightpath.proto.
struct Availability {
  std::optional<Date> create_time;
  std::optional<Date> in_service_time;
  uint32_t outages = 0;
  Duration down_time{};
  std::optional<Date> down_since;

  friend bool operator==(const Availability&, const Availability&) = default;
};

// See Lightpath in lightpath.proto.
struct LightpathStatus {
  LightpathRequest request;  // With the ports that were picked.
  LightpathState state = LightpathState::kProvisioning;
  RouteStatus working;
  RouteStatus backup;
  RouteStatus active;
  std::optional<RouteRole> active_role;
  bool exposed = false;
  bool manually_switched = false;
  std::vector<TransceiverStatus> transceivers;  // Of its ends that have one, the source first.
  bool fixed_frequency = false;
  bool locked_out = false;
  bool forced = false;
  std::string cause;
  std::string preempted_by;
  std::optional<Duration> reverts_in;
  Availability availability;
};

// See Window in maintenance.proto.
struct WindowStatus {
  WindowRequest request;
  WindowState state = WindowState::kScheduled;
  std::string detail;
  size_t moves_planned = 0;
  size_t moves_made = 0;
  int channels_before = 0;
  int channels_after = 0;
  bool draining = false;
  std::vector<std::string> stranded;
  size_t hits = 0;
  size_t bystanders = 0;
  size_t moved_back = 0;
  std::vector<std::string> warnings;
};

}  // namespace lightpath
