// What an operator asks of a running network: searches, changes, alarms and history.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lightpath/event.h"
#include "lightpath/request.h"
#include "lightpath/status.h"
#include "lightpath/time.h"

namespace lightpath {

// See ListLightpathsRequest in lightpath.proto. A lightpath must meet every part that is set.
struct LightpathFilter {
  bool exposed_only = false;
  std::string link;
  std::string node;
  std::optional<LightpathState> state;
  std::optional<Protection> protection;
  Labels labels;
};

// See UpdateLightpathRequest in lightpath.proto.
struct LightpathUpdate {
  // Changes a copy of the present request. It may be called more than once, on another thread, so
  // it must be quick, and must not call the controller.
  std::function<void(LightpathRequest&)> edit;
  bool allow_move = false;
};

// See ChangePreview in lightpath.proto.
struct ChangePreview {
  LightpathStatus before;
  LightpathStatus after;
  bool interrupts_traffic = false;
  std::vector<std::string> changed_fields;
};

// See NetworkAlarm in operations.proto, whose numbers the enumerations share.
struct Alarm {
  enum class Kind : uint8_t {
    kLink = 1,
    kNode,
    kRiskGroup,
    kDevice,
    kTransponder,
    kStore,
    kLightpath,
    kDrain,
  };
  enum class Severity : uint8_t { kMinor = 1, kMajor, kCritical };

  struct Acknowledgement {
    std::string caller;
    Date time;
    std::string note;

    friend bool operator==(const Acknowledgement&, const Acknowledgement&) = default;
  };

  Kind kind = Kind::kLink;
  std::string subject;
  Severity severity = Severity::kMinor;
  std::string detail;
  std::optional<Date> since;
  std::vector<std::string> links;
  std::vector<std::string> lightpaths;
  std::vector<std::string> down;
  std::vector<std::string> exposed;
  std::optional<Acknowledgement> acknowledgement;
};

// See ListHistoryRequest in operations.proto.
struct HistoryQuery {
  std::string lightpath;
  std::string link;
  std::optional<Date> since;
  std::optional<Date> until;
  size_t limit = 1000;  // If more match, the latest are returned.
};

struct PastEvent {
  uint64_t number = 0;
  Date time;
  Event event;
};

// See GetAvailabilityRequest in operations.proto.
struct AvailabilityQuery {
  std::optional<Date> since;
  std::optional<Date> until;
  Labels labels;
  std::string group_by;
};

// See AvailabilityReport in operations.proto.
struct AvailabilityReport {
  struct Row {
    std::string name;
    uint32_t lightpaths = 0;
    uint32_t outages = 0;
    std::chrono::duration<double> service_time{};
    std::chrono::duration<double> down_time{};
    bool deleted = false;

    double availability() const {
      return service_time.count() > 0 ? 1 - down_time / service_time : 1;
    }
  };
  struct Period {
    Date start;
    Date end;

    friend bool operator==(const Period&, const Period&) = default;
  };

  Period period;
  std::vector<Row> rows;
  std::vector<Period> unwatched;
};

}  // namespace lightpath
