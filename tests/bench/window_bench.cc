#include <cmath>
#include <numbers>
#include <regex>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/planning/protection/reoptimiser/comparison.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/wire/optimiser_message.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

constexpr double kFill = 0.6;
// Departures for each lightpath that is there at the end.
constexpr size_t kTurnover = 10;

// Lengths are as the crow flies.
absl::StatusOr<NetworkSpec> Sndlib(const std::string& name) {
  const std::string file = "../shared/data/sndlib/native/" + name + ".txt";
  if (!std::filesystem::exists(ProjectFile(file)))
    return absl::NotFoundError("there is no " + file);
  const std::string whole = ReadFile(ProjectFile(file));
  const std::string text = whole.substr(0, whole.find("DEMANDS ("));
  const std::regex record(R"(\n +(\w+) \( (\S+) (\S+) \))");
  NetworkSpec spec{.name = name};
  std::map<std::string, Location> places;
  for (auto found = std::sregex_iterator(text.begin(), text.end(), record);
       found != std::sregex_iterator(); ++found) {
    const std::smatch& match = *found;
    if (!places.contains(match[2])) {
      places[match[1]] = {std::stod(match[3]), std::stod(match[2])};
      spec.nodes.push_back({match[1]});
      continue;
    }
    const Location a = places.at(match[2]);
    const Location b = places.at(match[3]);
    const double east = (a.longitude - b.longitude) * std::cos(a.latitude * std::numbers::pi / 180);
    spec.links.push_back(
        {match[1], match[2], match[3], 111 * std::hypot(east, a.latitude - b.latitude)});
  }
  return spec;
}

absl::StatusOr<double> FillOf(const programs::Client& daemon) {
  v1::GetNetworkRequest request;
  request.set_omit_spectrum(true);
  LP_ASSIGN_OR_RETURN(const auto survey, daemon.Call(&programs::Networks::GetNetwork, request));
  double free = 0;
  for (const v1::LinkStatus& link : survey.links()) free += link.free_channels();
  return 1 - free / survey.links_size() / survey.network().grid().channels();
}

// Lightpaths between random nodes arrive while the fill is under the mark, and a random one leaves
// while it is over.
absl::Status Age(const programs::Client& daemon, const NetworkSpec& spec,
                 v1::Protection protection) {
  Dice dice(1);
  std::vector<std::string> names;
  size_t offered = 0;
  size_t departures = 0;
  double fill = 0;
  while (fill < kFill || departures < kTurnover * names.size()) {
    if (fill < kFill) {
      v1::CreateLightpathRequest request = AnyRequest(dice, spec, fmt::format("p{}", ++offered));
      request.mutable_lightpath()->set_protection(protection);
      const absl::Status made =
          daemon.Call(&programs::Lightpaths::CreateLightpath, request).status();
      if (absl::IsResourceExhausted(made)) continue;
      LP_RETURN_IF_ERROR(made);
      names.push_back(request.lightpath().name());
    } else {
      std::swap(names[dice.Below(names.size())], names.back());
      LP_RETURN_IF_ERROR(Delete(daemon, names.back()));
      names.pop_back();
      ++departures;
    }
    LP_ASSIGN_OR_RETURN(fill, FillOf(daemon));
  }
  Figure("  aged", fmt::format("{} lightpaths, {:.1f}% full, {:.1f}% of {} requests blocked",
                               names.size(), 100 * fill,
                               100 - 100.0 * static_cast<double>(departures + names.size()) /
                                         static_cast<double>(offered),
                               offered));
  return absl::OkStatus();
}

// For the working routes that the daemon has now. It also checks that all are lit.
absl::StatusOr<int64_t> DedicatedSpare(const programs::Client& daemon) {
  LP_ASSIGN_OR_RETURN(const auto survey,
                      daemon.Call(&programs::Networks::GetNetwork, v1::GetNetworkRequest()));
  LP_ASSIGN_OR_RETURN(const auto all, daemon.ListAll());
  v1::Snapshot message;
  *message.mutable_network() = survey.network();
  for (const v1::Lightpath& lightpath : all.lightpaths()) {
    LP_ASSIGN_OR_RETURN(const bool lit, programs::TraceLightpath(daemon, lightpath));
    if (!lit || lightpath.exposed())
      return absl::InternalError(lightpath.name() + " is dark or exposed");
    *message.add_bookings()->mutable_lightpath() = lightpath;
  }
  LP_ASSIGN_OR_RETURN(const migration::Snapshot snapshot, wire::SnapshotOf(message));
  const migration::LightpathIndex lightpath_index(snapshot);
  return planning::protection::PriceDedicatedBackups(migration::MigrationState(lightpath_index));
}

absl::StatusOr<v1::Window> RunWindow(const programs::Client& daemon, v1::Window::Goal goal) {
  v1::CreateWindowRequest create;
  create.mutable_window()->set_name("bench");
  create.mutable_window()->set_goal(goal);
  *create.mutable_window()->mutable_duration() = MessageOf(std::chrono::hours(1));
  *create.mutable_window()->mutable_planning_time() = MessageOf(std::chrono::seconds(60));
  LP_ASSIGN_OR_RETURN(v1::Window window, daemon.Call(&programs::Windows::CreateWindow, create));
  const Time start = Now();
  Time planned = start;
  LP_ASSIGN_OR_RETURN(window, programs::AwaitWindow(daemon, window, [&](const v1::Window& now) {
                        if (now.state() != v1::Window::MOVING) planned = Now();
                      }));
  if (window.state() != v1::Window::DONE) return absl::InternalError(window.detail());

  v1::ListMovesRequest list;
  list.set_name("bench");
  size_t switches = 0;
  size_t parkings = 0;
  LP_RETURN_IF_ERROR(daemon.Stream(&programs::Windows::ListMoves, list, [&](const v1::Move& move) {
    switches += move.kind() == v1::Move::SWITCH ? 1 : 0;
    parkings += move.parking() ? 1 : 0;
    return true;
  }));
  using Seconds = std::chrono::duration<double>;
  Figure("  the window",
         fmt::format("planned in {:.1f} s; {} moves ({} of traffic, {} to park) in {:.1f} s",
                     Seconds(planned - start).count(), window.moves_made(), switches, parkings,
                     Seconds(Now() - planned).count()));
  return window;
}

std::string AgainstBound(uint64_t before, uint64_t after, uint64_t bound) {
  return fmt::format("{} -> {}, bound {}, gap {:.1f}%", before, after, bound,
                     100.0 * static_cast<double>(after - bound) / static_cast<double>(bound));
}

absl::Status Measure(const NetworkSpec& spec, v1::Protection protection, v1::Window::Goal goal) {
  Figure(spec.name,
         fmt::format("{}, {}", v1::Protection_Name(protection), v1::Window::Goal_Name(goal)));
  const ScratchFolder scratch(ProjectFile("build"));
  WriteNetwork(scratch / "network.json", spec);
  LP_ASSIGN_OR_RETURN(const auto daemon, programs::ServedProcess::Start(
                                             "lightpathd",
                                             {"--network", scratch / "network.json", "--state-dir",
                                              scratch / "state", "--emulate"},
                                             scratch / "log"));
  LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
  LP_RETURN_IF_ERROR(Age(daemon.client, spec, protection));
  LP_ASSIGN_OR_RETURN(const int64_t dedicated_before, DedicatedSpare(daemon.client));
  LP_ASSIGN_OR_RETURN(const v1::Window window, RunWindow(daemon.client, goal));
  LP_ASSIGN_OR_RETURN(const int64_t dedicated, DedicatedSpare(daemon.client));

  Figure("  channels", AgainstBound(window.channels_before(), window.channels_after(),
                                    window.channels_lower_bound()));
  if (goal == v1::Window::FEWEST_CHANNEL_LINKS) {
    Figure("  channel-links",
           AgainstBound(window.before().channel_links(), window.after().channel_links(),
                        window.channel_links_lower_bound()));
  }
  const auto spare = [](const char* when, const v1::Usage& usage, int64_t if_dedicated) {
    Figure(when,
           fmt::format("{}, {:.1f}% of the {} of dedicated backups", usage.spare_channel_links(),
                       100.0 * static_cast<double>(usage.spare_channel_links()) /
                           static_cast<double>(if_dedicated),
                       if_dedicated));
  };
  if (dedicated == 0) return absl::OkStatus();
  spare("  spare channel-links, online", window.before(), dedicated_before);
  spare("  spare channel-links, after", window.after(), dedicated);
  return absl::OkStatus();
}

}  // namespace

absl::Status BenchWindow() {
  for (const char* name : {"nobel-germany", "germany50"}) {
    LP_ASSIGN_OR_RETURN(const NetworkSpec spec, Sndlib(name));
    LP_RETURN_IF_ERROR(Measure(spec, v1::PROTECTION_NONE, v1::Window::PACK));
    LP_RETURN_IF_ERROR(Measure(spec, v1::PROTECTION_SHARED, v1::Window::PACK));
    LP_RETURN_IF_ERROR(Measure(spec, v1::PROTECTION_SHARED, v1::Window::FEWEST_CHANNEL_LINKS));
  }
  return absl::OkStatus();
}

}  // namespace lightpath
