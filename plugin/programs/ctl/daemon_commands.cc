#include <fcntl.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <system_error>

#include <absl/cleanup/cleanup.h>
#include <absl/time/time.h>

#include "config/duration.h"
#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/descriptor.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

std::string LineFor(const v1::Event& event) {
  const absl::Time time =
      absl::FromUnixSeconds(event.time().seconds()) + absl::Nanoseconds(event.time().nanos());
  std::string line = fmt::format("{}  {}  {:<17}  {}", event.number(),
                                 absl::FormatTime("%H:%M:%E3SZ", time, absl::UTCTimeZone()),
                                 Words(v1::Event::Kind_Name(event.kind())), event.subject());
  if (event.active_role() != v1::ROUTE_ROLE_UNSPECIFIED) {
    line += "  on " + Words(v1::RouteRole_Name(event.active_role()), "ROUTE_ROLE_");
  }
  if (event.has_outage()) {
    const std::chrono::duration<double, std::milli> outage =
        DurationOf(event.outage()).value_or(Duration::zero());
    line += fmt::format(" after {:.1f} ms", outage.count());
  }
  if (event.kind() == v1::Event::WINDOW_CHANGED)
    line += "  " + Words(v1::Window::State_Name(event.window_state()));
  if (event.exposed()) line += "  exposed";
  if (!event.detail().empty()) line += "  " + event.detail();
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
          Print(session.json ? ToJson(event, JsonLayout::kOneLine) : LineFor(event));
          return std::fflush(stdout) == 0 && ++seen != flags->count;
        }));
  });
}

// An older backup of that name survives until the new one is whole.
absl::Status BackUp(const Session& session, const std::string& given) {
  std::error_code error;
  const std::filesystem::file_status found = std::filesystem::status(given, error);
  if (exists(std::filesystem::symlink_status(given, error)) && !is_regular_file(found))
    return Invalid("{} is not a regular file", Printable(given));
  const std::string file = exists(found) ? std::filesystem::canonical(given).string() : given;
  const auto failure = [&] {
    return absl::InternalError(fmt::format("cannot write {}: {}", Printable(file),
                                           std::generic_category().message(errno)));
  };
  std::string draft = file + ".XXXXXX";
  const Descriptor out(mkostemp(draft.data(), O_CLOEXEC));
  if (out.get() < 0) return failure();
  const absl::Cleanup remove_draft = [&] { unlink(draft.c_str()); };

  absl::Status written;
  size_t bytes = 0;
  LP_RETURN_IF_ERROR(session.Connect().Stream(
      &Stores::BackUpStore, v1::BackUpStoreRequest(), [&](const v1::BackUpStoreResponse& response) {
        for (std::string_view rest = response.chunk(); !rest.empty() && written.ok();) {
          const ssize_t count = write(out.get(), rest.data(), rest.size());
          if (count < 0) written = failure();
          rest.remove_prefix(std::max<ssize_t>(count, 0));
        }
        bytes += response.chunk().size();
        return written.ok();
      }));
  LP_RETURN_IF_ERROR(written);
  if (fsync(out.get()) != 0 || rename(draft.c_str(), file.c_str()) != 0) return failure();
  Print(session.json ? fmt::format("{{\"bytes\":{}}}\n", bytes)
                     : fmt::format("wrote {} bytes to {}\n", bytes, Printable(file)));
  return absl::OkStatus();
}

}  // namespace

void AddDaemonCommands(Command& program, const Session& session) {
  AddEvents(program, session);

  program.Subcommand("reload", "Have the daemon read its network file again").Does([&session] {
    return session.Show(
        session.Connect().Call(&Networks::ReloadNetwork, v1::ReloadNetworkRequest()),
        [](const v1::ReloadNetworkResponse& response) {
          for (const std::string& warning : response.warnings()) {
            Print("warning: " + Printable(warning) + "\n");
          }
          Print("reloaded\n");
        });
  });

  const auto file = std::make_shared<std::string>();
  Command back_up =
      program.Subcommand("backup", "Copy the store to a file, for lightpathd --restore-backup");
  back_up.Text("file", "FILE", *file, "Where to write it", Command::Need::kRequired);
  back_up.Does([&session, file] { return session.Fail(BackUp(session, *file)); });
}

}  // namespace lightpath::programs
