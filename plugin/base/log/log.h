// The log on standard error, as text or as JSON. Plain messages go through spdlog's functions.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spdlog/common.h>

namespace lightpath {

enum class LogFormat : uint8_t { kText, kJson };

// Call before any thread starts.
void StartLog(const std::string& program, LogFormat format);
LogFormat CurrentLogFormat();

using LogFields = std::vector<std::pair<const char*, std::variant<std::string, double, bool>>>;

// The text format leaves the fields out, so the message must be complete without them.
void Log(spdlog::level::level_enum level, std::string_view message, const LogFields& fields,
         std::chrono::system_clock::time_point time = std::chrono::system_clock::now());

}  // namespace lightpath
