#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "lightpath/time.h"

namespace lightpath {

struct BackgroundJob {
  std::vector<std::string> command;
  std::string input;
  uint64_t memory_limit_mb;
  size_t most_output;  // In bytes.
  Time deadline;
  std::function<bool()> wanted;  // Polled many times a second. False kills the program.
};

// Runs a program that is not trusted to end or to behave, on processors that are otherwise idle,
// and returns its standard output. An error says how it ended, with the last line of its standard
// error.
absl::StatusOr<std::string> RunInBackground(const BackgroundJob& job);

}  // namespace lightpath
