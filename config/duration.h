// Durations and dates, to and from text and Protocol Buffers.
#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>
#include <google/protobuf/duration.pb.h>
#include <google/protobuf/timestamp.pb.h>

#include "lightpath/time.h"

namespace lightpath {

// These accept 0 to kMaxDuration. Text needs a unit: 50ms, 10s, 1h30m, 7d.
absl::StatusOr<Duration> ParseDuration(std::string_view text);
absl::StatusOr<Duration> DurationOf(const google::protobuf::Duration& message);

google::protobuf::Duration MessageOf(Duration duration);
std::string FormatDuration(Duration duration);

// These accept the years 1970 to 2200. Text is RFC 3339, with its time zone; seconds may be left
// out.
absl::StatusOr<Date> ParseDate(std::string_view text);
absl::StatusOr<Date> DateOf(const google::protobuf::Timestamp& message);

google::protobuf::Timestamp MessageOf(Date date);
// In UTC, to the second.
std::string FormatDate(Date date);

}  // namespace lightpath
