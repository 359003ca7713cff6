#include "config/duration.h"

#include <absl/time/time.h>

#include "control/network/text.h"

namespace lightpath {
namespace {

absl::StatusOr<Duration> InRange(absl::Duration duration) {
  if (duration < absl::ZeroDuration() || duration > absl::FromChrono(kMaxDuration)) {
    return Invalid("{} is out of range; a duration is from 0s to a year",
                   absl::FormatDuration(duration));
  }
  return absl::ToChronoNanoseconds(duration);
}

}  // namespace

absl::StatusOr<Duration> ParseDuration(std::string_view text) {
  absl::Duration duration;
  if (!absl::ParseDuration(std::string(text), &duration)) {
    return Invalid("{} is not a duration with a unit, such as 50ms, 10s or 5m", Quoted(text));
  }
  return InRange(duration);
}

absl::StatusOr<Duration> DurationOf(const google::protobuf::Duration& message) {
  return InRange(absl::Seconds(message.seconds()) + absl::Nanoseconds(message.nanos()));
}

google::protobuf::Duration MessageOf(Duration duration) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(duration);
  google::protobuf::Duration message;
  message.set_seconds(seconds.count());
  message.set_nanos(static_cast<int32_t>(std::chrono::nanoseconds(duration - seconds).count()));
  return message;
}

std::string FormatDuration(Duration duration) {
  return absl::FormatDuration(absl::FromChrono(duration));
}

}  // namespace lightpath
