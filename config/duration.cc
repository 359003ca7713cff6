#include "config/duration.h"

#include <absl/time/time.h>

#include "control/base/text.h"

namespace lightpath {
namespace {

absl::StatusOr<Duration> InRange(absl::Duration duration) {
  if (duration < absl::ZeroDuration() || duration > absl::FromChrono(kMaxDuration)) {
    return Invalid("{} is out of range; a duration is from 0s to a year",
                   absl::FormatDuration(duration));
  }
  return absl::ToChronoNanoseconds(duration);
}

absl::StatusOr<Date> InRange(absl::Time time) {
  if (time < absl::UnixEpoch() ||
      time >= absl::FromCivil(absl::CivilYear(2201), absl::UTCTimeZone())) {
    return Invalid("the date is out of range; its year must be from 1970 to 2200");
  }
  return absl::ToChronoTime(time);
}

}  // namespace

absl::StatusOr<Duration> ParseDuration(std::string_view text) {
  absl::Duration duration;
  // Abseil knows no unit above the hour, so days are read as hours and then multiplied.
  const size_t d = text.find('d');
  const bool has_days = d != std::string_view::npos;
  const std::string rest(has_days ? text.substr(d + 1) : text);
  absl::Duration days;
  const bool days_ok =
      !has_days || (text.find_first_not_of("0123456789.") == d &&
                    absl::ParseDuration(std::string(text.substr(0, d)) + "h", &days) &&
                    rest.find_first_of("+-") == std::string::npos);
  if (!days_ok || (!(has_days && rest.empty()) && !absl::ParseDuration(rest, &duration))) {
    return Invalid("{} is not a duration with a unit, such as 50ms, 10s, 5m or 7d", Quoted(text));
  }
  return InRange(24 * days + duration);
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

absl::StatusOr<Date> ParseDate(std::string_view text) {
  absl::Time time;
  for (const char* format : {"%Y-%m-%d%ET%H:%M:%E*S%Ez", "%Y-%m-%d%ET%H:%M%Ez",
                             "%Y-%m-%d %H:%M:%E*S%Ez", "%Y-%m-%d %H:%M%Ez"}) {
    if (absl::ParseTime(format, std::string(text), &time, nullptr)) return InRange(time);
  }
  return Invalid(
      "{} is not a date and time with a zone, such as 2030-01-31T02:00Z or 2030-01-31T03:00+01:00",
      Quoted(text));
}

absl::StatusOr<Date> DateOf(const google::protobuf::Timestamp& message) {
  return InRange(absl::FromUnixSeconds(message.seconds()) + absl::Nanoseconds(message.nanos()));
}

google::protobuf::Timestamp MessageOf(Date date) {
  const google::protobuf::Duration since_1970 = MessageOf(date.time_since_epoch());
  google::protobuf::Timestamp message;
  message.set_seconds(since_1970.seconds());
  message.set_nanos(since_1970.nanos());
  return message;
}

std::string FormatDate(Date date) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromChrono(date), absl::UTCTimeZone());
}

}  // namespace lightpath
