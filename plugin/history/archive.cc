// See docs/store.md for the tables.
#include "plugin/history/archive.h"

#include <fcntl.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/descriptor.h"
#include "plugin/wire/operations_message.h"

namespace lightpath::history {
namespace {

using store::Database;
using store::Statement;

constexpr int kHistoryFormat = 1;
constexpr int64_t kLast = std::numeric_limits<int64_t>::max();

// A search reads this many events at a time, so that it does not hold up new ones for long.
constexpr size_t kReadAtOnce = 1000;

constexpr const char* kTables = R"(
  BEGIN IMMEDIATE;
  CREATE TABLE IF NOT EXISTS events (time INTEGER, number INTEGER, body BLOB NOT NULL,
                                     PRIMARY KEY (time, number)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS entries (entry BLOB, time INTEGER, number INTEGER,
                                      PRIMARY KEY (entry, time, number)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS watched (start INTEGER PRIMARY KEY, end INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS totals (id INTEGER PRIMARY KEY, events INTEGER NOT NULL,
                                     kept_since INTEGER NOT NULL);
  INSERT OR IGNORE INTO totals VALUES (1, 0, 0);
  PRAGMA user_version = 1;
  COMMIT)";

// The entries of the index. Their spelling is stored.
constexpr const char* kOutageEntry = "o";
std::string LightpathEntry(const std::string& name) { return "p" + name; }
std::string LinkEntry(const std::string& name) { return "l" + name; }

int64_t Nanoseconds(Date date) { return std::chrono::nanoseconds(date.time_since_epoch()).count(); }
int64_t Nanoseconds(const google::protobuf::Timestamp& time) {
  return Nanoseconds(DateOf(time).value_or(Date()));
}
Date DateAt(int64_t nanoseconds) { return Date(std::chrono::nanoseconds(nanoseconds)); }

std::pair<int64_t, int64_t> KeyOf(const PastEvent& past) {
  return {Nanoseconds(past.time), static_cast<int64_t>(past.number)};
}

bool IsOfLink(Event::Kind kind) {
  return kind == Event::Kind::kLinkDown || kind == Event::Kind::kLinkUp;
}

std::vector<std::string> EntriesOf(const v1::Event& event) {
  std::vector<std::string> entries;
  if (event.kind() <= v1::Event::LIGHTPATH_FAILED ||
      (event.kind() == v1::Event::ALARM_ACKNOWLEDGED && event.links().empty())) {
    entries.push_back(LightpathEntry(event.subject()));
  }
  if (IsOfLink(static_cast<Event::Kind>(event.kind())))
    entries.push_back(LinkEntry(event.subject()));
  for (const std::string& link : event.links()) entries.push_back(LinkEntry(link));
  if (!event.previous_name().empty()) entries.push_back(LightpathEntry(event.previous_name()));
  if (event.has_outage() || event.has_in_service_time() || !event.previous_name().empty())
    entries.emplace_back(kOutageEntry);
  return entries;
}

// Runs the statement for each entry of the event.
absl::Status ForEntries(Statement& statement, const v1::Event& event) {
  for (const std::string& entry : EntriesOf(event)) {
    LP_RETURN_IF_ERROR(statement.Bind(1, entry)
                           .Bind(2, Nanoseconds(event.time()))
                           .Bind(3, static_cast<int64_t>(event.number()))
                           .Run());
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Event> Parsed(std::string_view body) {
  v1::Event event;
  if (event.ParseFromArray(body.data(), static_cast<int>(body.size()))) return event;
  return absl::DataLossError("an event cannot be understood");
}

struct Totals {
  int64_t events;
  int64_t kept_since;  // Earlier events may have been erased.
};

absl::StatusOr<Totals> ReadTotals(Database& database) {
  LP_ASSIGN_OR_RETURN(Statement read, database.Prepare("SELECT events, kept_since FROM totals"));
  LP_RETURN_IF_ERROR(read.Step().status());
  return Totals{read.Integer(0), read.Integer(1)};
}

absl::Status Insert(Database& database, const store::HistoryBatch& batch, Totals& totals) {
  LP_ASSIGN_OR_RETURN(Statement add,
                      database.Prepare("INSERT OR IGNORE INTO events VALUES (?, ?, ?)"));
  LP_ASSIGN_OR_RETURN(Statement changes, database.Prepare("SELECT changes()"));
  LP_ASSIGN_OR_RETURN(Statement index,
                      database.Prepare("INSERT OR IGNORE INTO entries VALUES (?, ?, ?)"));
  for (const v1::Event& event : batch.events()) {
    const std::string body = event.SerializeAsString();
    LP_RETURN_IF_ERROR(add.Bind(1, Nanoseconds(event.time()))
                           .Bind(2, static_cast<int64_t>(event.number()))
                           .Bind(3, body)
                           .Run());
    LP_RETURN_IF_ERROR(changes.Step().status());
    totals.events += changes.Integer(0);
    changes.Reset();
    LP_RETURN_IF_ERROR(ForEntries(index, event));
  }
  if (!batch.has_watched()) return absl::OkStatus();
  LP_ASSIGN_OR_RETURN(
      Statement watch,
      database.Prepare(
          "INSERT INTO watched VALUES (?1, ?2) ON CONFLICT DO UPDATE SET end = max(end, ?2)"));
  return watch.Bind(1, Nanoseconds(batch.watched().start()))
      .Bind(2, Nanoseconds(batch.watched().end()))
      .Run();
}

// Erases up to `most` of the oldest events, as far as they are beyond the retention.
absl::Status Trim(Database& database, const Retention& retention, int most, Totals& totals) {
  const int64_t too_old = Nanoseconds(std::chrono::system_clock::now() - retention.age);
  LP_ASSIGN_OR_RETURN(
      Statement oldest,
      database.Prepare("SELECT time, number, body FROM events ORDER BY time, number LIMIT 1"));
  LP_ASSIGN_OR_RETURN(Statement erase,
                      database.Prepare("DELETE FROM events WHERE time = ? AND number = ?"));
  LP_ASSIGN_OR_RETURN(
      Statement unindex,
      database.Prepare("DELETE FROM entries WHERE entry = ? AND time = ? AND number = ?"));
  for (; most > 0; --most) {
    LP_ASSIGN_OR_RETURN(const bool any, oldest.Step());
    const int64_t time = any ? oldest.Integer(0) : kLast;
    if (!any || (time >= too_old && std::cmp_less_equal(totals.events, retention.events))) break;
    const int64_t number = oldest.Integer(1);
    LP_ASSIGN_OR_RETURN(const v1::Event event, Parsed(oldest.Bytes(2)));
    oldest.Reset();
    LP_RETURN_IF_ERROR(erase.Bind(1, time).Bind(2, number).Run());
    LP_RETURN_IF_ERROR(ForEntries(unindex, event));
    --totals.events;
    totals.kept_since = std::max(totals.kept_since, time);
  }
  return absl::OkStatus();
}

absl::Status Write(Database& database, const store::HistoryBatch& batch,
                   const Retention& retention) {
  constexpr int kBacklogAtOnce = 10'000;
  LP_RETURN_IF_ERROR(database.Execute("BEGIN IMMEDIATE"));
  LP_ASSIGN_OR_RETURN(Totals totals, ReadTotals(database));
  LP_RETURN_IF_ERROR(Insert(database, batch, totals));
  LP_RETURN_IF_ERROR(Trim(database, retention, batch.events_size() + kBacklogAtOnce, totals));
  return database.Execute(
      fmt::format("UPDATE totals SET events = {0}, kept_since = {1}; DELETE FROM watched WHERE end "
                  "< {1}; COMMIT",
                  totals.events, totals.kept_since));
}

}  // namespace

absl::Status Archive::Named(const absl::Status& status) const {
  if (status.ok()) return status;
  return {status.code(),
          fmt::format("the history in {}: {}{}", Printable(file_.string()), MessageOf(status),
                      absl::IsDataLoss(status) ? "; move the file away to start a new one" : "")};
}

absl::StatusOr<Database*> Archive::Open() {
  if (database_) return &*database_;
  std::error_code ignored;  // Opening the file reports what is wrong.
  if (std::filesystem::create_directories(file_.parent_path(), ignored))
    std::filesystem::permissions(file_.parent_path(), std::filesystem::perms::owner_all, ignored);
  // SQLite would let everybody read a file that it makes.
  if (!std::filesystem::exists(file_, ignored)) {
    const Descriptor made(open(file_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0600));
  }
  LP_ASSIGN_OR_RETURN(Database database, Database::Open(file_, Database::Access::kCreate));
  LP_ASSIGN_OR_RETURN(const std::string format, database.Ask("PRAGMA user_version"));
  if (format != "0" && format != std::to_string(kHistoryFormat)) {
    return absl::FailedPreconditionError(
        fmt::format("it has format {}, from a newer version", Printable(format, 20)));
  }
  LP_RETURN_IF_ERROR(database.Execute("PRAGMA synchronous = NORMAL; PRAGMA journal_mode = WAL"));
  if (format == "0") LP_RETURN_IF_ERROR(database.Execute(kTables));
  return &database_.emplace(std::move(database));
}

absl::Status Archive::Add(const store::HistoryBatch& batch) {
  const MutexLock lock(mutex_);
  const absl::StatusOr<Database*> database = Open();
  const absl::Status written =
      database.ok() ? Write(**database, batch, retention_) : database.status();
  if (!written.ok()) database_.reset();  // Rolls back. The file may also be replaced meanwhile.
  return Named(written);
}

absl::StatusOr<std::vector<PastEvent>> Archive::Read(const std::string& entry, Key after,
                                                     Key before, Order order) {
  const auto read =
      [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) -> absl::StatusOr<std::vector<PastEvent>> {
    LP_ASSIGN_OR_RETURN(Database* const database, Open());
    LP_ASSIGN_OR_RETURN(
        Statement select,
        database->Prepare(fmt::format(
            "SELECT body FROM {0} (k.time, k.number) > (?1, ?2) AND (k.time, k.number) < (?3, ?4) "
            "ORDER BY k.time {1}, k.number {1} LIMIT {2}",
            entry.empty() ? "events k WHERE"
                          : "entries k CROSS JOIN events USING (time, number) WHERE entry = ?5 AND",
            order == Order::kLatestFirst ? "DESC" : "ASC", kReadAtOnce)));
    select.Bind(1, after.first).Bind(2, after.second).Bind(3, before.first).Bind(4, before.second);
    if (!entry.empty()) select.Bind(5, entry);
    std::vector<PastEvent> events;
    for (;;) {
      LP_ASSIGN_OR_RETURN(const bool has_row, select.Step());
      if (!has_row) return events;
      LP_ASSIGN_OR_RETURN(const v1::Event event, Parsed(select.Bytes(0)));
      events.push_back(wire::EventOf(event));
    }
  };
  const MutexLock lock(mutex_);
  absl::StatusOr<std::vector<PastEvent>> events = read();
  return events.ok() ? std::move(events) : Named(events.status());
}

absl::StatusOr<std::vector<PastEvent>> Archive::Find(const HistoryQuery& query) {
  const Key after{query.since ? Nanoseconds(*query.since) : 0, 0};
  // A lightpath's renames are followed from the present, so its search starts there.
  const Date until = query.until.value_or(Date::max());
  Key before{query.lightpath.empty() ? Nanoseconds(until) : kLast, kLast};
  std::string name = query.lightpath;
  const auto matches = [&](const PastEvent& past) {
    return past.time <= until &&
           (query.link.empty() || std::ranges::count(past.event.links, query.link) > 0 ||
            (IsOfLink(past.event.kind) && past.event.subject == query.link));
  };

  std::vector<PastEvent> found;
  for (bool more = true; more && found.size() < query.limit;) {
    const std::string entry = !name.empty()         ? LightpathEntry(name)
                              : !query.link.empty() ? LinkEntry(query.link)
                                                    : "";
    LP_ASSIGN_OR_RETURN(std::vector<PastEvent> events,
                        Read(entry, after, before, Order::kLatestFirst));
    more = events.size() == kReadAtOnce;
    for (PastEvent& past : events) {
      before = KeyOf(past);
      const bool got_its_name = past.event.subject == name && !past.event.previous_name.empty();
      if (got_its_name) name = past.event.previous_name;
      if (matches(past) && found.size() < query.limit) found.push_back(std::move(past));
      more |= got_its_name;
      if (got_its_name) break;
    }
  }
  std::ranges::reverse(found);
  return found;
}

absl::Status Archive::ForEachOutage(Date since, absl::FunctionRef<void(const PastEvent&)> visit) {
  for (Key after{Nanoseconds(since), 0};;) {
    LP_ASSIGN_OR_RETURN(const std::vector<PastEvent> events,
                        Read(kOutageEntry, after, {kLast, kLast}, Order::kOldestFirst));
    for (const PastEvent& past : events) visit(past);
    if (events.size() < kReadAtOnce) return absl::OkStatus();
    after = KeyOf(events.back());
  }
}

absl::StatusOr<std::vector<AvailabilityReport::Period>> Archive::Unwatched(
    AvailabilityReport::Period period) {
  std::vector<AvailabilityReport::Period> gaps;
  const auto find = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) -> absl::Status {
    LP_ASSIGN_OR_RETURN(Database* const database, Open());
    LP_ASSIGN_OR_RETURN(Statement select,
                        database->Prepare("SELECT max(start, kept_since), end FROM watched, totals "
                                          "WHERE end > ? ORDER BY start"));
    select.Bind(1, Nanoseconds(period.start));
    for (Date covered = period.start; covered < period.end;) {
      LP_ASSIGN_OR_RETURN(const bool has_row, select.Step());
      const Date next = has_row ? std::min(DateAt(select.Integer(0)), period.end) : period.end;
      if (next > covered) gaps.push_back({covered, next});
      covered = has_row ? std::max({covered, next, DateAt(select.Integer(1))}) : period.end;
    }
    return absl::OkStatus();
  };
  const MutexLock lock(mutex_);
  LP_RETURN_IF_ERROR(Named(find()));
  return gaps;
}

}  // namespace lightpath::history
