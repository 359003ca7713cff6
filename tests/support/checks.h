// Matchers for statuses.
#pragma once

#include <string>

#include <absl/status/statusor.h>
#include <gmock/gmock.h>

#include "control/base/refusal.h"

namespace lightpath {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <class T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

inline testing::AssertionResult Verdict(bool holds, const absl::Status& status) {
  return testing::AssertionResult(holds) << "the status is " << status;
}

template <class Result>
testing::AssertionResult Ok(const Result& result) {
  return Verdict(StatusOf(result).ok(), StatusOf(result));
}

template <class Result>
testing::AssertionResult Fails(const Result& result, absl::StatusCode code,
                               const std::string& words = "") {
  const absl::Status status = StatusOf(result);
  return Verdict(
      status.code() == code && std::string(status.message()).find(words) != std::string::npos,
      status);
}

template <class Result>
testing::AssertionResult IsInvalid(const Result& result, const std::string& words) {
  return Fails(result, absl::StatusCode::kInvalidArgument, words);
}

template <class Result>
testing::AssertionResult IsRefused(const Result& result, Reason reason,
                                   const Elements& bottleneck) {
  const std::optional<Refusal> refusal = RefusalOf(StatusOf(result));
  return Verdict(refusal && refusal->reason == reason && refusal->bottleneck == bottleneck,
                 StatusOf(result));
}

template <class Result>
testing::AssertionResult IsRefused(const Result& result, Reason reason) {
  const std::optional<Refusal> refusal = RefusalOf(StatusOf(result));
  return Verdict(refusal && refusal->reason == reason, StatusOf(result));
}

}  // namespace lightpath
