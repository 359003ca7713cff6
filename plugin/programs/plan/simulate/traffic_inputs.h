// What `simulate` reads from its flags and files: mixes of signals, modulations and traces.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "control/optics/modes.h"
#include "control/simulation/traffic.h"

namespace lightpath::programs {

struct Share {
  double value = 0;
  double weight = 1;
};

// Numbers above 0, from a list such as "100,200:0.5,25-100,10-50/5". A colon gives a weight, and a
// range goes in steps of 1 unless a slash gives another.
absl::StatusOr<std::vector<Share>> ParseShares(std::string_view flag, const std::string& text);

// For each "BITS:KM", the modes of 1, 2, ... slots of 12.5 GHz beside `guard` more, up to the rate.
absl::StatusOr<std::vector<Mode>> ModesOf(const std::vector<std::string>& modulations,
                                          uint64_t guard, double most_gbps);

struct Trace {
  std::vector<simulation::Call> calls;  // In order of time.
  std::vector<Signal> signals;
};
// A CSV file. Errors are INVALID_ARGUMENT, with its name and the line.
absl::StatusOr<Trace> ReadTrace(const std::string& file, const Network& network);

}  // namespace lightpath::programs
