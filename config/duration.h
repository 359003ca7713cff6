#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>
#include <google/protobuf/duration.pb.h>

#include "control/network/time.h"

namespace lightpath {

// These accept 0 to kMaxDuration. Text needs a unit: 50ms, 10s, 1h30m.
absl::StatusOr<Duration> ParseDuration(std::string_view text);
absl::StatusOr<Duration> DurationOf(const google::protobuf::Duration& message);

google::protobuf::Duration MessageOf(Duration duration);
std::string FormatDuration(Duration duration);

}  // namespace lightpath
