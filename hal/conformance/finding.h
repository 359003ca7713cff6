// The outcome of a conformance check, for nodes and transponders alike.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include <absl/status/status.h>

namespace lightpath {

// The numbers of Result are those of ConformanceReport in probe.proto.
struct Finding {
  enum class Result : uint8_t { kPassed = 1, kFailed, kSkipped };

  std::string check;
  Result result;
  std::string detail;
};

// A check returns OK, or one of these.
namespace conformance {

inline absl::Status Skip(std::string_view why) {
  return absl::UnimplementedError(std::string(why));
}
inline absl::Status Wrong(const std::string& what) { return absl::InternalError(what); }

inline Finding FindingOf(std::string check, const absl::Status& status) {
  using Result = Finding::Result;
  const Result otherwise = absl::IsUnimplemented(status) ? Result::kSkipped : Result::kFailed;
  return {std::move(check), status.ok() ? Result::kPassed : otherwise,
          std::string(status.message())};
}

}  // namespace conformance
}  // namespace lightpath
