#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "config/duration.h"
#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/client/spectrum_chart.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

using Need = Command::Need;

// In the order of v1::Window::Goal, from 1.
const std::vector<std::string>& Goals() {
  static const std::vector<std::string> names = {"pack", "fewest-channel-links", "fewest-moves"};
  return names;
}

std::string GoalOf(const v1::Window& window) {
  const size_t index = std::max<int>(window.goal(), 1) - 1;
  return index < Goals().size() ? Goals()[index] : "unknown";
}

std::string StateOf(const v1::Window& window) {
  return Words(v1::Window::State_Name(window.state())) + (window.paused() ? ", paused" : "") +
         (window.draining() ? ", draining" : "");
}

std::string Span(const google::protobuf::Duration& span) {
  return FormatDuration(DurationOf(span).value_or(Duration::zero()));
}

std::string OpeningOf(const v1::Window& window) {
  const std::string start = window.has_open_time()
                                ? FormatDate(DateOf(window.open_time()).value_or(Date()))
                                : "once approved";
  return fmt::format("{} for {}{}", start, Span(window.duration()),
                     window.has_repeat_every() ? ", every " + Span(window.repeat_every()) : "");
}

std::string Change(uint64_t before, uint64_t after, uint64_t bound = 0) {
  return fmt::format("{} -> {}{}", before, after,
                     bound > 0 ? fmt::format(" (at least {})", bound) : "");
}

void AddFigures(Table& table, const v1::Window& window) {
  const v1::Usage& before = window.before();
  const v1::Usage& after = window.after();
  table.Add({"moves",
             fmt::format("{} made of {} planned{}", window.moves_made(), window.moves_planned(),
                         window.revisions() > 0 ? fmt::format("; revisions: {}", window.revisions())
                                                : "")});
  table.Add({"channels", Change(window.channels_before(), window.channels_after(),
                                window.channels_lower_bound())});
  table.Add({"channel-links", Change(before.channel_links(), after.channel_links(),
                                     window.channel_links_lower_bound())});
  const auto add = [&](const char* name, uint64_t was, uint64_t is) {
    if (was > 0 || is > 0) table.Add({name, Change(was, is)});
  };
  add("  of them spare", before.spare_channel_links(), after.spare_channel_links());
  add("down", before.down(), after.down());
  add("on drained links", before.undrained(), after.undrained());
  add("unprotected", before.unprotected(), after.unprotected());
  add("waiting for spectrum", before.waiting(), after.waiting());
  if (window.hits() > 0) {
    table.Add({"lightpaths hit",
               window.has_drain()
                   ? fmt::format("{}, of which {} bystanders", window.hits(), window.bystanders())
                   : std::to_string(window.hits())});
  }
  for (const std::string& name : window.outages())
    table.Add({&name == &window.outages(0) ? "outages" : "", name});
}

void PrintWindow(const v1::Window& window) {
  Table table;
  table.Add({"name", window.name()});
  table.Add({"state", StateOf(window) + (window.detail().empty() ? "" : ": " + window.detail())});
  table.Add({"opens", OpeningOf(window)});
  table.Add({"goal", GoalOf(window) + (window.allow_outages() ? ", with outages if need be" : "")});
  if (window.has_drain()) table.Add({"drains", Describe(window.drain())});
  if (!window.pinned().empty()) table.Add({"pinned", Join(window.pinned())});
  if (window.has_max_moves()) table.Add({"most moves", std::to_string(window.max_moves())});
  if (window.move_back())
    table.Add({"afterwards", fmt::format("moves back; {} undone so far", window.moved_back())});
  if (window.has_before()) AddFigures(table, window);
  const bool has_plan = window.state() != v1::Window::PLANNING && window.has_before();
  for (const std::string& name : window.stranded())
    table.Add({&name != &window.stranded(0) ? ""
               : has_plan                   ? "left on the links"
                                            : "now on the links",
               name});
  for (const std::string& warning : window.warnings()) table.Add({"warning", warning});
  table.Print();
}

void PrintWindows(const v1::ListWindowsResponse& list) {
  Table table({"NAME", "STATE", "OPENS", "GOAL", "MOVES", "CHANNELS"});
  for (const v1::Window& window : list.windows()) {
    const bool ran = window.has_before();
    table.Add({window.name(), StateOf(window), OpeningOf(window), GoalOf(window),
               ran ? fmt::format("{} of {}", window.moves_made(), window.moves_planned()) : "-",
               ran ? Change(window.channels_before(), window.channels_after()) : "-"});
  }
  table.Print();
}

std::string RouteChange(const v1::Route& before, const v1::Route& after) {
  if (after.hops().empty()) return before.hops().empty() ? "-" : "none";
  const std::string channel = ChannelOf(after);
  if (before.hops().empty()) return channel + " on " + LinksOf(after);
  const bool same_links = LinksOf(before) == LinksOf(after);
  if (same_links && before.hops(0).channel() == after.hops(0).channel()) return "stays";
  return fmt::format("{} -> {}{}", before.hops(0).channel(), channel,
                     same_links ? "" : " on " + LinksOf(after));
}

absl::Status ShowMoves(const Session& session, const std::string& name) {
  v1::ListMovesRequest request;
  request.set_name(name);
  Table table({"STEP", "LIGHTPATH", "MOVE", "MADE", "WORKING CHANNEL", "BACKUP CHANNEL"});
  const absl::Status status =
      session.Connect().Stream(&Windows::ListMoves, request, [&](const v1::Move& move) {
        if (session.json) Print(ToJson(move, JsonLayout::kOneLine));
        table.Add({std::to_string(move.step()), move.lightpath(),
                   Words(v1::Move::Kind_Name(move.kind())) +
                       (move.parking() ? ", to a temporary route" : ""),
                   move.made() ? "yes" : "no", RouteChange(move.old_working(), move.working()),
                   RouteChange(move.old_backup(), move.backup())});
        return true;
      });
  if (status.ok() && !session.json) table.Print();
  return session.Fail(status);
}

absl::Status ShowOutcome(const Session& session, absl::StatusOr<v1::Window> window, bool wait) {
  if (wait && window.ok()) {
    const bool terminal = isatty(STDERR_FILENO) != 0;
    window = AwaitWindow(session.Connect(), *std::move(window), [&](const v1::Window& now) {
      if (terminal)
        std::cerr << fmt::format("\r{}: {} of {} moves\x1b[K", StateOf(now), now.moves_made(),
                                 now.moves_planned());
    });
    if (terminal) std::cerr << "\r\x1b[K";
  }
  LP_RETURN_IF_ERROR(session.Show(window, PrintWindow));
  if (wait && window->drain_only() && window->state() == v1::Window::DONE &&
      !window->stranded().empty()) {
    return absl::AbortedError(
        "traffic is left on the drained links: " +
        QuotedList(std::vector(window->stranded().begin(), window->stranded().end())));
  }
  if (!wait || (window->state() != v1::Window::FAILED && window->state() != v1::Window::CANCELLED))
    return absl::OkStatus();
  return absl::AbortedError(fmt::format("window {} did not finish: {}", Quoted(window->name()),
                                        Printable(window->detail())));
}

struct WindowFlags {
  std::string name;
  std::optional<Date> start;
  std::string goal = "pack";
  Duration duration{};
  std::optional<Duration> every, planning_time, move_time;
  ElementFlags drain;
  std::vector<std::string> pinned;
  std::optional<uint64_t> max_moves;
  bool dry_run = false, allow_outages = false, wait = false;
  bool drain_only = false, move_back = false, confirm_isolation = false;

  v1::CreateWindowRequest Message() const {
    v1::CreateWindowRequest request;
    v1::Window& window = *request.mutable_window();
    window.set_name(name);
    if (start) *window.mutable_start_time() = MessageOf(*start);
    *window.mutable_duration() = MessageOf(duration);
    if (every) *window.mutable_repeat_every() = MessageOf(*every);
    if (planning_time) *window.mutable_planning_time() = MessageOf(*planning_time);
    if (move_time) *window.mutable_move_time() = MessageOf(*move_time);
    window.set_goal(
        static_cast<v1::Window::Goal>(std::ranges::find(Goals(), goal) - Goals().begin() + 1));
    *window.mutable_drain() = drain.Message();
    window.mutable_pinned()->Assign(pinned.begin(), pinned.end());
    if (max_moves) window.set_max_moves(*max_moves);
    window.set_dry_run(dry_run);
    window.set_allow_outages(allow_outages);
    window.set_drain_only(drain_only);
    window.set_move_back(move_back);
    window.set_confirm_isolation(confirm_isolation);
    return request;
  }
};

// What `window create` and `drain` share.
void AddWindowFlags(Command& create, const std::shared_ptr<WindowFlags>& flags,
                    const Session& session) {
  create.Text("name", "NAME", flags->name, "The window's name", Need::kRequired);
  create.Span("--duration", flags->duration, "How long it stays open", Need::kRequired);
  create.Moment("--start", Command::From::kFuture, flags->start, "If not now");
  create.Texts("--pin", "NAME", flags->pinned, "A lightpath to leave as it is");
  create.Count("--max-moves", flags->max_moves, UINT32_MAX, "The most moves to make");
  create.Flag("--allow-outages", flags->allow_outages,
              "Allow break-before-make where no other move frees the spectrum");
  create.Span("--planning-time", flags->planning_time,
              "A quarter of the duration by default, up to 1m");
  create.Span("--move-time", flags->move_time,
              "The least time left in which a move starts; 1s by default");
  create.Flag("--dry-run", flags->dry_run, "Only plan, and wait for approval");
  create.Flag("--wait", flags->wait, "Return once it is planned, for a dry run, or else done");
  create.Does([&session, flags] {
    return ShowOutcome(session, session.Connect().Call(&Windows::CreateWindow, flags->Message()),
                       flags->wait);
  });
}

void AddCreateWindow(Command& windows, const Session& session) {
  const auto flags = std::make_shared<WindowFlags>();
  Command create = windows.Subcommand("create", "Open a window, now or later");
  AddWindowFlags(create, flags, session);
  create.Span("--every", flags->every, "Open again at this interval, such as 7d");
  create.Choice("--goal", Goals(), flags->goal,
                "What to minimise, once degraded lightpaths are repaired");
  flags->drain.AddTo(create, "drain-", "to clear, and keep clear until it closes");
}

void AddDrain(Command& program, const Session& session) {
  const auto flags =
      std::make_shared<WindowFlags>(WindowFlags{.goal = "fewest-moves", .drain_only = true});
  Command drain =
      program.Subcommand("drain", "Move only what is on a link off it, for planned work");
  AddWindowFlags(drain, flags, session);
  flags->drain.AddTo(drain, "", "to clear, and keep clear until the window closes");
  drain.Flag("--move-back", flags->move_back, "Put the lightpaths back afterwards");
  drain.Flag("--confirm-isolation", flags->confirm_isolation, "Go ahead even if a node is cut off");
}

}  // namespace

void AddWindowCommands(Command& program, const Session& session) {
  AddDrain(program, session);
  Command windows =
      program.Subcommand("window", "Re-optimise the live network in maintenance windows");
  AddCreateWindow(windows, session);
  windows.Subcommand("list", "List the windows").Does([&session] {
    return session.Show(session.Connect().Call(&Windows::ListWindows, v1::ListWindowsRequest()),
                        PrintWindows);
  });
  const auto wait = std::make_shared<bool>();
  AddNamed(windows, "get", "Show a window, and what it gains", "The window",
           [&session, wait](const std::string& name) {
             return ShowOutcome(session, session.CallByName(&Windows::GetWindow, name), *wait);
           })
      .Flag("--wait", *wait, "Return once it is planned, for a dry run, or else done");
  AddNamed(windows, "moves", "List its moves, made and planned", "The window",
           [&session](const std::string& name) { return ShowMoves(session, name); });
  AddNamed(windows, "spectrum", "Chart the spectrum before and after", "The window",
           [&session](const std::string& name) {
             return session.Show(session.CallByName(&Windows::GetWindowSpectrum, name),
                                 PrintBeforeAndAfter);
           });
  AddNamed(windows, "approve", "Let a dry run's plan go ahead", "The window",
           [&session, wait](const std::string& name) {
             return ShowOutcome(session, session.CallByName(&Windows::ApproveWindow, name), *wait);
           })
      .Flag("--wait", *wait, "Return once it is done");
  AddNamed(windows, "cancel", "End it, with its drain and its repetitions", "The window",
           [&session](const std::string& name) {
             return session.Show(session.CallByName(&Windows::CancelWindow, name), PrintWindow);
           });
  AddNamed(windows, "delete", "Forget one that is over", "The window",
           [&session](const std::string& name) {
             return session.Show(session.CallByName(&Windows::DeleteWindow, name),
                                 [&](const auto&) { Print("deleted " + Printable(name) + "\n"); });
           });
}

}  // namespace lightpath::programs
