// What is happening, and what has happened.
#include <cmath>
#include <cstdio>
#include <limits>
#include <memory>

#include "absl/time/time.h"
#include "config/duration.h"
#include "config/message.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

using From = Command::From;

std::string TimeOf(const v1::Event& event, const char* format) {
  return absl::FormatTime(format, absl::FromChrono(DateOf(event.time()).value_or(Date())),
                          absl::UTCTimeZone());
}

// Without its time.
std::string LineFor(const v1::Event& event) {
  std::string line =
      fmt::format("{:<17}  {}", Words(v1::Event::Kind_Name(event.kind())), event.subject());
  if (event.active_role() != v1::ROUTE_ROLE_UNSPECIFIED) {
    line += "  on " + Words(v1::RouteRole_Name(event.active_role()), "ROUTE_ROLE_");
  }
  if (event.has_outage()) {
    const double seconds = SecondsOf(event.outage());
    line +=
        " after " + (seconds < 60 ? fmt::format("{:.1f} ms", 1000 * seconds) : RoughSpan(seconds));
  }
  if (event.kind() == v1::Event::WINDOW_CHANGED)
    line += "  " + Words(v1::Window::State_Name(event.window_state()));
  if (event.exposed()) line += "  exposed";
  if (!event.detail().empty()) line += "  " + event.detail();
  if (event.kind() <= v1::Event::LIGHTPATH_FAILED && !event.links().empty())
    line += "  (cut of " + Join(event.links()) + ")";
  if (!event.preempted_by().empty()) line += "  pre-empted by " + event.preempted_by();
  if (!event.previous_name().empty()) line += "  (was " + event.previous_name() + ")";
  if (!event.caller().empty()) line += "  by " + event.caller();
  return Printable(line, 2000) + "\n";
}

void AddEvents(Command& program, const Session& session) {
  struct Flags {
    uint64_t after = 0;
    uint64_t count = 0;
  };
  constexpr uint64_t kAny = std::numeric_limits<uint64_t>::max();
  const auto flags = std::make_shared<Flags>();
  Command events = program.Subcommand("events", "Follow what happens");
  events.Count("--after", flags->after, 0, kAny, "Resume after this event");
  events.Count("--count", flags->count, 1, kAny, "Stop after this many");
  events.Does([&session, flags] {
    v1::WatchEventsRequest request;
    request.set_after(flags->after);
    uint64_t seen = 0;
    return session.Fail(
        session.Connect().Stream(&Events::WatchEvents, request, [&](const v1::Event& event) {
          Print(session.json ? ToJson(event, JsonLayout::kOneLine)
                             : fmt::format("{}  {}  {}", event.number(),
                                           TimeOf(event, "%H:%M:%E3SZ"), LineFor(event)));
          return std::fflush(stdout) == 0 && ++seen != flags->count;
        }));
  });
}

std::vector<std::string> CsvRowFor(const v1::Event& event) {
  const bool has_route = event.active_role() != v1::ROUTE_ROLE_UNSPECIFIED;
  return {TimeOf(event, "%Y-%m-%dT%H:%M:%E3SZ"),
          Words(v1::Event::Kind_Name(event.kind())),
          event.subject(),
          has_route ? Words(v1::RouteRole_Name(event.active_role()), "ROUTE_ROLE_") : "",
          event.has_outage() ? fmt::format("{:.6f}", SecondsOf(event.outage())) : "",
          Join(event.links()),
          event.caller(),
          event.detail()};
}

void AddHistory(Command& program, const Session& session) {
  struct Flags {
    std::string lightpath, link;
    std::optional<Date> since, until;
    uint64_t limit = 1000;
    bool csv = false;
  };
  const auto flags = std::make_shared<Flags>();
  Command history = program.Subcommand("history", "Show stored events, oldest first");
  history.Text("--lightpath", "NAME", flags->lightpath,
               "Only this lightpath's, though it may have gone");
  history.Text("--link", "LINK", flags->link,
               "Only this link's, and those of the lightpaths that it hit");
  history.Moment("--since", From::kPast, flags->since, "From");
  history.Moment("--until", From::kPast, flags->until, "Up to");
  history.Count("--limit", flags->limit, 1, 100'000,
                "If more match, show only so many of the latest");
  history.Flag("--csv", flags->csv, "Print CSV");
  history.Does([&session, flags] {
    v1::ListHistoryRequest request;
    request.set_lightpath(flags->lightpath);
    request.set_link(flags->link);
    request.set_limit(flags->limit);
    if (flags->since) *request.mutable_since() = MessageOf(*flags->since);
    if (flags->until) *request.mutable_until() = MessageOf(*flags->until);
    uint64_t seen = 0;
    const bool csv = flags->csv && !session.json;
    Table table(
        {"time", "kind", "subject", "route", "outage_seconds", "links", "caller", "detail"});
    const auto show = [&](const v1::Event& event) {
      if (csv) {
        table.Add(CsvRowFor(event));
      } else {
        Print(session.json ? ToJson(event, JsonLayout::kOneLine)
                           : TimeOf(event, "%Y-%m-%d %H:%M:%E3SZ") + "  " + LineFor(event));
      }
      ++seen;
      return true;
    };
    LP_RETURN_IF_ERROR(
        session.Fail(session.Connect().Stream(&Operations::ListHistory, request, show)));
    if (csv) table.PrintCsv();
    if (seen == flags->limit)
      fmt::print(stderr, "only the latest {} are shown; see --limit\n", seen);
    if (seen == 0 && !session.json) fmt::print(stderr, "no stored event matches\n");
    return absl::OkStatus();
  });
}

void PrintAlarms(const v1::ListAlarmsResponse& list) {
  if (list.alarms().empty()) return Print("no alarms\n");
  const auto names = [](const google::protobuf::RepeatedPtrField<std::string>& all) {
    return fmt::format("{}: {}", all.size(), QuotedList(std::vector(all.begin(), all.end())));
  };
  for (const v1::NetworkAlarm& alarm : list.alarms()) {
    Print(fmt::format("{}{}  {} {}\n", &alarm == &list.alarms(0) ? "" : "\n",
                      v1::NetworkAlarm::Severity_Name(alarm.severity()),
                      Words(v1::NetworkAlarm::Kind_Name(alarm.kind())), Quoted(alarm.subject())));
    Table table;
    if (!alarm.detail().empty()) table.Add({"  why", alarm.detail()});
    if (alarm.has_since()) table.Add({"  since", DateText(alarm.since())});
    if (alarm.kind() != v1::NetworkAlarm::LINK && !alarm.links().empty())
      table.Add({"  links", names(alarm.links())});
    if (alarm.kind() != v1::NetworkAlarm::LIGHTPATH) {
      if (!alarm.lightpaths().empty()) table.Add({"  hit", names(alarm.lightpaths())});
      if (!alarm.down().empty()) table.Add({"  of them down", names(alarm.down())});
      if (!alarm.exposed().empty()) table.Add({"  only exposed", names(alarm.exposed())});
    }
    if (alarm.has_acknowledgement()) {
      const v1::NetworkAlarm::Acknowledgement& seen = alarm.acknowledgement();
      table.Add(
          {"  acknowledged", fmt::format("by {} at {}{}", seen.caller(), DateText(seen.time()),
                                         seen.note().empty() ? "" : ": " + seen.note())});
    }
    table.Print();
  }
}

void AddAlarms(Command& program, const Session& session) {
  program.Subcommand("alarms", "Show what is wrong, by root cause").Does([&session] {
    return session.Show(session.Connect().Call(&Operations::ListAlarms, v1::ListAlarmsRequest()),
                        PrintAlarms);
  });
  const auto note = std::make_shared<std::string>();
  AddNamed(program, "acknowledge", "Say that an alarm is being dealt with", "The alarm's subject",
           [&session, note](const std::string& subject) {
             v1::AcknowledgeAlarmRequest request;
             request.set_subject(subject);
             request.set_note(*note);
             return session.Show(session.Connect().Call(&Operations::AcknowledgeAlarm, request),
                                 PrintAlarms);
           })
      .Text("--note", "TEXT", *note, "Such as a ticket's number");
}

double LengthOf(const v1::AvailabilityReport::Period& period) {
  return std::chrono::duration<double>(DateOf(period.end()).value_or(Date()) -
                                       DateOf(period.start()).value_or(Date()))
      .count();
}

// Rounded down, so that 100% means no outage.
std::string Percent(double share) { return fmt::format("{:.5f}", std::floor(share * 1e7) / 1e5); }

void PrintReport(const v1::AvailabilityReport& report, const std::string& group_by) {
  Print(fmt::format("from {} to {}\n\n", DateText(report.period().start()),
                    DateText(report.period().end())));
  Table table({group_by.empty() ? "LIGHTPATH" : group_by, "AVAILABILITY", "OUTAGES", "DOWN",
               "IN SERVICE", group_by.empty() ? "" : "LIGHTPATHS"});
  for (const v1::AvailabilityReport::Row& row : report.rows()) {
    table.Add({row.name().empty() ? "(no label)" : row.name(), Percent(row.availability()) + "%",
               std::to_string(row.outages()), RoughSpan(row.down_seconds()),
               RoughSpan(row.service_seconds()),
               !group_by.empty() ? std::to_string(row.lightpaths())
               : row.deleted()   ? "deleted"
                                 : ""});
  }
  table.Print();
  if (!report.unwatched().empty())
    Print(
        "\nNot watched, or no longer in the history. Outages within these times may be missing:\n");
  for (const v1::AvailabilityReport::Period& gap : report.unwatched())
    Print(fmt::format("  {} to {} ({})\n", DateText(gap.start()), DateText(gap.end()),
                      RoughSpan(LengthOf(gap))));
}

void PrintReportAsCsv(const v1::AvailabilityReport& report, const std::string& group_by) {
  double unwatched = 0;
  for (const v1::AvailabilityReport::Period& gap : report.unwatched()) unwatched += LengthOf(gap);
  Table table({group_by.empty() ? "lightpath" : "label:" + group_by, "availability_percent",
               "outages", "down_seconds", "service_seconds", "lightpaths", "deleted", "since",
               "until", "unwatched_seconds"});
  for (const v1::AvailabilityReport::Row& row : report.rows()) {
    table.Add({row.name(), Percent(row.availability()), std::to_string(row.outages()),
               fmt::format("{:.3f}", row.down_seconds()),
               fmt::format("{:.3f}", row.service_seconds()), std::to_string(row.lightpaths()),
               row.deleted() ? "yes" : "no", DateText(report.period().start()),
               DateText(report.period().end()), fmt::format("{:.3f}", unwatched)});
  }
  table.PrintCsv();
}

void AddAvailability(Command& program, const Session& session) {
  struct Flags {
    std::optional<Date> since, until;
    std::vector<std::string> labels;
    std::string by;
    bool csv = false;
  };
  const auto flags = std::make_shared<Flags>();
  Command availability = program.Subcommand(
      "availability", "Report availability over a period, by default the last 30 days");
  availability.Moment("--since", From::kPast, flags->since, "From");
  availability.Moment("--until", From::kPast, flags->until, "Up to");
  availability.Texts("--label", "KEY=VALUE", flags->labels, "Only lightpaths with this label");
  availability.Text("--by", "KEY", flags->by, "A row for each value of this label");
  availability.Flag("--csv", flags->csv, "Print CSV");
  availability.Does([&session, flags] {
    v1::GetAvailabilityRequest request;
    if (flags->since) *request.mutable_since() = MessageOf(*flags->since);
    if (flags->until) *request.mutable_until() = MessageOf(*flags->until);
    request.set_group_by(flags->by);
    LP_RETURN_IF_ERROR(
        session.Fail(ReadLabels(flags->labels, BareKeys::kAllow, *request.mutable_labels())));
    return session.Show(session.Connect().Call(&Operations::GetAvailability, request),
                        [&](const v1::AvailabilityReport& report) {
                          (flags->csv ? PrintReportAsCsv : PrintReport)(report, flags->by);
                        });
  });
}

}  // namespace

void AddOperationsCommands(Command& program, const Session& session) {
  AddAlarms(program, session);
  AddEvents(program, session);
  AddHistory(program, session);
  AddAvailability(program, session);
}

}  // namespace lightpath::programs
