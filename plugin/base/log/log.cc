#include "plugin/base/log/log.h"

#include <memory>

#include <absl/time/time.h>
#include <nlohmann/json.hpp>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

namespace lightpath {
namespace {

LogFormat current_format = LogFormat::kText;
// spdlog has no fields, but formats each line on the thread that logs it.
thread_local const LogFields* current_fields = nullptr;

class JsonFormatter final : public spdlog::formatter {
 public:
  void format(const spdlog::details::log_msg& entry, spdlog::memory_buf_t& out) override {
    const auto level = spdlog::level::to_string_view(entry.level);
    nlohmann::ordered_json line = {
        {"time", absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::FromChrono(entry.time),
                                  absl::UTCTimeZone())},
        {"level", std::string(level.begin(), level.end())},
        {"message", std::string(entry.payload.begin(), entry.payload.end())}};
    if (current_fields != nullptr) {
      for (const auto& field : *current_fields) {
        std::visit([&](const auto& value) { line[field.first] = value; }, field.second);
      }
    }
    const std::string text =
        line.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
    out.append(text.data(), text.data() + text.size());
  }

  std::unique_ptr<formatter> clone() const override { return std::make_unique<JsonFormatter>(); }
};

}  // namespace

void StartLog(const std::string& program, LogFormat format) {
  current_format = format;
  spdlog::set_default_logger(
      std::make_shared<spdlog::logger>(program, std::make_shared<spdlog::sinks::stderr_sink_mt>()));
  if (format == LogFormat::kJson) {
    spdlog::set_formatter(std::make_unique<JsonFormatter>());
  } else {
    spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
  }
}

LogFormat CurrentLogFormat() { return current_format; }

void Log(spdlog::level::level_enum level, std::string_view message, const LogFields& fields,
         std::chrono::system_clock::time_point time) {
  current_fields = &fields;
  spdlog::default_logger_raw()->log(time, {}, level, {message.data(), message.size()});
  current_fields = nullptr;
}

}  // namespace lightpath
