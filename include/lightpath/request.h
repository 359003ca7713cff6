// What can be asked of the control plane, and why it may refuse.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "lightpath/time.h"

namespace lightpath {

// See Protection in lightpath.proto.
enum class Protection : uint8_t {
  kNone,
  kRestorable,
  kShared,
  kDedicated,
  kOnePlusOne,
  kPreemptible,
};

// Parts of a network, by name.
struct Elements {
  std::vector<std::string> links;
  std::vector<std::string> nodes;
  std::vector<std::string> risk_groups;

  bool empty() const { return links.empty() && nodes.empty() && risk_groups.empty(); }
  friend bool operator==(const Elements&, const Elements&) = default;
};

// See Signal in lightpath.proto. A part that is 0 is left open.
struct Signal {
  double rate_gbps = 0;
  uint64_t width_mhz = 0;
  uint64_t centre_mhz = 0;
  double margin_db = 0;
  std::vector<std::string> modes;

  friend bool operator==(const Signal&, const Signal&) = default;
};

// See Constraints in lightpath.proto.
struct Constraints {
  bool node_diverse = false;
  std::vector<std::string> diverse_from;
  Elements avoid;
  std::vector<std::string> via_nodes;
  double max_length_km = 0;
  std::optional<Duration> max_latency;

  friend bool operator==(const Constraints&, const Constraints&) = default;
};

// The operator's own notes on a lightpath, such as its customer.
using Labels = std::map<std::string, std::string>;

// A lightpath as it is asked for. See Lightpath in lightpath.proto.
struct LightpathRequest {
  std::string name;
  std::string source;
  std::string destination;
  Protection protection = Protection::kShared;
  bool unidirectional = false;
  std::string source_port;
  std::string destination_port;
  uint32_t priority = 0;
  Constraints constraints;
  std::optional<Duration> hold_off;
  std::optional<Duration> wait_to_restore;
  bool non_revertive = false;
  bool wait_for_room = false;
  bool pinned = false;
  Signal signal;
  Labels labels;
  std::optional<Date> start_time;
  std::optional<Date> end_time;

  friend bool operator==(const LightpathRequest&, const LightpathRequest&) = default;
};

// What one controller says has failed, or has been repaired. It cannot name risk groups.
struct LinkStateReport {
  std::string reporter;
  Elements failed;
  Elements repaired;
};

// What a window minimises, after it has repaired every degraded lightpath that it can. kPack
// defragments the spectrum.
enum class WindowGoal : uint8_t { kPack, kFewestChannelLinks, kFewestMoves };

inline constexpr size_t kAnyMoves = std::numeric_limits<size_t>::max();

// See Window in maintenance.proto.
struct WindowRequest {
  std::string name;
  std::optional<Date> start_time;
  Duration duration{};
  std::optional<Duration> repeat_every;
  WindowGoal goal = WindowGoal::kPack;
  bool dry_run = false;
  Elements drain;
  std::vector<std::string> pinned;
  size_t max_moves = kAnyMoves;
  bool allow_outages = false;
  std::optional<Duration> planning_time;
  std::optional<Duration> move_time;
  bool drain_only = false;
  bool move_back = false;
  bool confirm_isolation = false;

  friend bool operator==(const WindowRequest&, const WindowRequest&) = default;
};

// Why a well-formed request failed. The numbers and meanings are those of refusal.proto.
enum class Reason : uint8_t {
  kNoRoute = 1,
  kNoDiverseRoute,
  kConstraints,
  kLinksDown,
  kNoSpectrum,
  kNoBackupSpectrum,
  kNoPort,
  kSearchLimit,
  kOverloaded,
  kDeviceAway,
  kDeviceRefused,
  kInterrupted,
  kStoreFailed,
  kOutOfReach,
  kNoLock,
};

struct Refusal {
  Reason reason;
  Elements bottleneck;
};

// Nothing unless the error is a refusal.
std::optional<Refusal> RefusalOf(const absl::Status& status);

}  // namespace lightpath
