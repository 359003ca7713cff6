#include "plugin/programs/daemon/event_logger.h"

#include <array>
#include <string>
#include <thread>

#include <spdlog/spdlog.h>

#include "control/base/text.h"
#include "lightpath/v1/event.pb.h"
#include "plugin/base/log/log.h"

namespace lightpath::programs {
namespace {

struct Wording {
  spdlog::level::level_enum level;
  const char* subject;
  const char* news;
};

// In the order of Event::Kind.
constexpr std::array<Wording, 19> kWordings = {{
    {spdlog::level::info, "lightpath", "is created"},
    {spdlog::level::info, "lightpath", "is up"},
    {spdlog::level::warn, "lightpath", "is down"},
    {spdlog::level::info, "lightpath", "has changed"},
    {spdlog::level::info, "lightpath", "is deleted"},
    {spdlog::level::warn, "lightpath", "was rolled back"},
    {spdlog::level::warn, "link", "is down"},
    {spdlog::level::info, "link", "is up"},
    {spdlog::level::warn, "device", "is unreachable"},
    {spdlog::level::info, "device", "is reachable again"},
    {spdlog::level::warn, "device", "refused"},
    {spdlog::level::warn, "device", "has drifted"},
    {spdlog::level::err, "the store", "cannot be written"},
    {spdlog::level::info, "the store", "can be written again"},
    {spdlog::level::info, "the network", "has changed"},
    {spdlog::level::info, "window", "is"},
    {spdlog::level::info, "window", "has moved"},
    {spdlog::level::warn, "device", "disagrees with the network file"},
    {spdlog::level::info, "alarm", "is acknowledged"},
}};
static_assert(kWordings.size() == static_cast<size_t>(Event::Kind::kAlarmAcknowledged));

void LogEvent(const runtime::NumberedEvent& numbered) {
  const Event& event = numbered.event;
  const Wording& wording = kWordings[static_cast<size_t>(event.kind) - 1];
  std::string line = wording.subject;
  if (!event.subject.empty()) line += " " + Quoted(event.subject);
  line += fmt::format(" {}", wording.news);
  if (event.kind == Event::Kind::kLightpathUp && event.active_role) {
    constexpr std::array kRoles = {"working route", "backup", "detour"};
    line += fmt::format(" on its {}", kRoles[static_cast<size_t>(*event.active_role)]);
  }
  if (event.kind == Event::Kind::kWindowChanged && event.window_state) {
    constexpr std::array kStates = {"scheduled", "planning", "moving",  "done",
                                    "cancelled", "failed",   "proposed"};
    line += fmt::format(" {}", kStates[static_cast<size_t>(*event.window_state) - 1]);
  }
  if (event.outage) {
    line += fmt::format(" after {:.1f} ms",
                        std::chrono::duration<double, std::milli>(*event.outage).count());
  }
  if (event.exposed && event.kind != Event::Kind::kLightpathDown) line += ", and is exposed";
  if (!event.preempted_by.empty()) line += ", pre-empted by " + Quoted(event.preempted_by);
  if (!event.detail.empty()) line += ": " + Printable(event.detail);
  LogFields fields{{"event", v1::Event::Kind_Name(static_cast<v1::Event::Kind>(event.kind))},
                   {"subject", event.subject}};
  if (event.outage) {
    fields.emplace_back("outage_seconds", std::chrono::duration<double>(*event.outage).count());
  }
  if (event.exposed) fields.emplace_back("exposed", true);
  if (!event.caller.empty()) fields.emplace_back("caller", event.caller);
  Log(event.window_state == WindowState::kFailed ? spdlog::level::warn : wording.level, line,
      fields, numbered.time);
}

}  // namespace

void LogEvents(const runtime::EventLog& events, uint64_t after) {
  while (events.Await(after)) {
    // Formatting can wait until a switch-over has finished with the processors.
    std::this_thread::sleep_for(std::chrono::milliseconds(25));
    events.Visit(after, LogEvent, [](uint64_t missed) {
      spdlog::warn("{} events came too fast to be logged", missed);
    });
  }
}

}  // namespace lightpath::programs
