// lightpath-demo: fills a network with protected lightpaths, cuts its busiest fibre, defragments
// the spectrum in a maintenance window, and checks each outcome against the emulated light. It
// fails if any step does not go as it should.
#include <algorithm>
#include <fstream>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <absl/strings/str_join.h>

#include "config/duration.h"
#include "config/message.h"
#include "config/network_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/programs/client/served_process.h"
#include "plugin/programs/common/command_line.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/serving.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/demo/say.h"
#include "plugin/programs/demo/transponders.h"
#include "plugin/programs/demo/window_act.h"

namespace lightpath::programs {
namespace {

using Milliseconds = std::chrono::duration<double, std::milli>;

std::string Summary(const v1::Route& route) {
  const v1::Hop& hop = route.hops(0);
  if (route.has_margin_db()) {
    return fmt::format("{:4.0f} km, GSNR {:.1f} dB, margin {:.1f}", route.length_km(),
                       route.gsnr_db(), route.margin_db());
  }
  return fmt::format("{:4.0f} km on channel {:2} ({:.2f} THz)", route.length_km(), hop.channel(),
                     static_cast<double>(hop.lower_mhz() + hop.upper_mhz()) / 2e6);
}

bool IsRefusal(const absl::Status& status) {
  return absl::IsResourceExhausted(status) || absl::IsFailedPrecondition(status);
}

class Demo {
 public:
  Demo(const Network& network, const Client& daemon, const Client& agent)
      : network_(network), daemon_(daemon), agent_(agent) {
    for (const Mode& mode : network.modes()) granted_at_gbps_[mode.rate_gbps] = 0;
    if (granted_at_gbps_.empty()) granted_at_gbps_[0] = 0;
  }

  absl::Status Run() {
    LP_RETURN_IF_ERROR(Provision());
    const auto busiest = std::ranges::max_element(
        crossing_, {}, [](const auto& entry) { return entry.second.size(); });
    const auto& [link, hit] = *busiest;

    Say("\nCutting {}, the busiest fibre, which carries {} lightpaths.", Printable(link),
        hit.size());
    v1::CutLinksRequest cut;
    cut.add_links(link);
    LP_ASSIGN_OR_RETURN(const auto moved,
                        Follow(&Emulators::CutLinks, cut, hit, v1::ROUTE_ROLE_BACKUP));
    ShowMoves(moved);
    LP_RETURN_IF_ERROR(TraceAll());

    Say("\nRepairing it. The traffic reverts after the wait-to-restore time, here 1 s.");
    v1::RepairLinksRequest repair;
    repair.add_links(link);
    LP_RETURN_IF_ERROR(
        Follow(&Emulators::RepairLinks, repair, hit, v1::ROUTE_ROLE_WORKING).status());
    Say("All {} are back on their working routes.", hit.size());
    LP_RETURN_IF_ERROR(TraceAll());

    LP_RETURN_IF_ERROR(DeleteTwoInThree());
    LP_RETURN_IF_ERROR(ShowWindow(daemon_));
    Say("");
    return TraceAll();
  }

 private:
  // Fragments the spectrum, as departures do over time.
  absl::Status DeleteTwoInThree() {
    size_t index = 0;
    for (auto next = lightpaths_.begin(); next != lightpaths_.end(); ++index) {
      if (index % 3 == 0) {
        ++next;
        continue;
      }
      v1::DeleteLightpathRequest request;
      request.set_name(next->first);
      LP_RETURN_IF_ERROR(daemon_.Call(&Lightpaths::DeleteLightpath, request).status());
      next = lightpaths_.erase(next);
    }
    Say("\nDeleting two lightpaths in three leaves {}, scattered over the spectrum.",
        lightpaths_.size());
    return absl::OkStatus();
  }

  // Offers every pair of nodes, in random order, again and again until none fits.
  absl::Status Provision() {
    std::vector<std::pair<NodeId, NodeId>> pairs;
    for (const NodeId a : network_.nodes()) {
      for (const NodeId b : network_.nodes()) {
        if (a < b) pairs.emplace_back(a, b);
      }
    }
    std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same show each time.
    absl::Status refusal = Invalid("the network has one node");
    const Time start = std::chrono::steady_clock::now();
    while (!pairs.empty()) {
      std::ranges::shuffle(pairs, random);
      for (const auto& pair : std::exchange(pairs, {})) {
        const absl::Status made = CreateAtHighestRate(pair.first, pair.second);
        if (made.ok()) {
          pairs.push_back(pair);
        } else if (IsRefusal(made)) {
          refusal = made;
        } else {
          return made;
        }
      }
    }
    if (lightpaths_.empty()) return Within("no protected lightpath fits", refusal);
    Say("Provisioned {} lightpaths with shared protection in {:.0f} ms; no more fit.",
        lightpaths_.size(), Milliseconds(std::chrono::steady_clock::now() - start).count());
    Say("The last refusal: {}", Printable(MessageOf(refusal)));
    if (granted_at_gbps_.size() > 1) ShowRates();
    return absl::OkStatus();
  }

  void ShowRates() const {
    std::vector<std::string> counts;
    counts.reserve(granted_at_gbps_.size());
    for (const auto& [rate, count] : granted_at_gbps_)
      counts.push_back(fmt::format("{} at {:g} Gb/s", count, rate));
    Say("Each has the highest rate at which both its routes work: {}.",
        absl::StrJoin(counts, ", "));
    if (!first_refusal_.ok()) Say("The first refusal: {}", Printable(MessageOf(first_refusal_)));
  }

  absl::Status CreateAtHighestRate(NodeId source, NodeId destination) {
    absl::Status made;
    for (auto& [rate, count] : granted_at_gbps_) {
      made = Create(source, destination, rate);
      if (made.ok()) ++count;
      if (!IsRefusal(made)) break;
      first_refusal_.Update(made);
    }
    return made;
  }

  absl::Status Create(NodeId source, NodeId destination, double rate_gbps) {
    v1::CreateLightpathRequest request;
    v1::Lightpath& wanted = *request.mutable_lightpath();
    wanted.set_name(fmt::format("demo-{:04}", lightpaths_.size() + 1));
    wanted.set_source(network_.node(source).name);
    wanted.set_destination(network_.node(destination).name);
    if (rate_gbps > 0) wanted.mutable_signal()->set_rate_gbps(rate_gbps);
    LP_ASSIGN_OR_RETURN(v1::Lightpath made, daemon_.Call(&Lightpaths::CreateLightpath, request));
    for (const v1::Hop& hop : made.working().hops()) crossing_[hop.link()].insert(made.name());
    lightpaths_[wanted.name()] = std::move(made);
    return absl::OkStatus();
  }

  // Acts on the fibres, and returns the events that tell of those lightpaths coming up in that
  // role.
  template <class Method, class Request>
  absl::StatusOr<std::vector<v1::Event>> Follow(Method act, const Request& request,
                                                std::set<std::string> awaited, v1::RouteRole role) {
    LP_ASSIGN_OR_RETURN(const auto before,
                        daemon_.Call(&Networks::GetNetwork, v1::GetNetworkRequest()));
    LP_RETURN_IF_ERROR(agent_.Call(act, request).status());
    v1::WatchEventsRequest watch;
    watch.set_after(before.last_event());
    std::vector<v1::Event> events;
    LP_RETURN_IF_ERROR(daemon_.Stream(&Events::WatchEvents, watch, [&](const v1::Event& event) {
      if (event.kind() == v1::Event::LIGHTPATH_UP && event.active_role() == role &&
          awaited.erase(event.subject()) > 0) {
        events.push_back(event);
      }
      return !awaited.empty();
    }));
    return events;
  }

  void ShowMoves(const std::vector<v1::Event>& moved) const {
    constexpr size_t kShown = 8;
    const auto outage = [](const v1::Event& event) {
      return Milliseconds(DurationOf(event.outage()).value_or(Duration::zero())).count();
    };
    Table table({"LIGHTPATH", "BETWEEN", "WAS", "NOW", "AFTER"});
    for (size_t i = 0; i < std::min(kShown, moved.size()); ++i) {
      const v1::Lightpath& lightpath = lightpaths_.at(moved[i].subject());
      table.Add({lightpath.name(), lightpath.source() + ", " + lightpath.destination(),
                 Summary(lightpath.working()), Summary(lightpath.backup()),
                 fmt::format("{:.1f} ms", outage(moved[i]))});
    }
    table.Print();
    if (moved.size() > kShown) Say("... and {} more.", moved.size() - kShown);
    Say("All {} moved to their backups within {:.1f} ms of the alarm. These emulated receivers "
        "lock at once; real ones take seconds after a retune.",
        moved.size(), outage(std::ranges::max(moved, {}, outage)));
  }

  absl::Status TraceAll() const {
    size_t locked = 0;
    const auto count_lock = [&](const v1::TraceLightRequest& /*from*/, const v1::Beam& beam) {
      locked += beam.receiver().state() == v1::Receiver::LOCKED ? 1 : 0;
    };
    for (const auto& [name, lightpath] : lightpaths_) {
      LP_ASSIGN_OR_RETURN(const bool lit, TraceLightpath(agent_, lightpath, count_lock));
      if (!lit) return absl::InternalError(fmt::format("the light of {} does not arrive", name));
    }
    // A file with transponders of its own may have ports without one.
    Say("Traced the light of all {} lightpaths through the switches: it arrives, {}.",
        lightpaths_.size(),
        locked == 2 * lightpaths_.size() ? "and the receivers at both ends are locked"
                                         : "both ways");
    return absl::OkStatus();
  }

  const Network& network_;
  const Client& daemon_;
  const Client& agent_;
  std::map<double, size_t, std::greater<>> granted_at_gbps_;  // At 0, if there are no modes.
  absl::Status first_refusal_;
  std::map<std::string, v1::Lightpath> lightpaths_;
  std::map<std::string, std::set<std::string>> crossing_;  // The lightpaths that work on each link.
};

// With the devices inside the daemon, so that its console can cut fibres.
absl::Status Serve(const Network& network, std::vector<std::string> flags, const HostPort& http,
                   const ScratchFolder& scratch) {
  flags.insert(flags.end(), {"--emulate", "--http", http.ToString()});
  LP_ASSIGN_OR_RETURN(const auto daemon,
                      ServedProcess::Start("lightpathd", flags, scratch / "daemon.log"));
  const std::string line = daemon.process->ReadLine().value_or("");
  LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
  LP_RETURN_IF_ERROR(Demo(network, daemon.client, daemon.client).Run());
  Say("\nTry: lightpathctl --server {} list", daemon.address.ToString());
  Announce(fmt::format("The console is at {} until Ctrl-C.", line.substr(line.rfind(' ') + 1)));
  WaitForStop([] { return absl::OkStatus(); });
  daemon.Stop();
  return absl::OkStatus();
}

absl::Status RunDemo(const std::string& file, const std::string& equipment,
                     const std::optional<HostPort>& http) {
  LP_ASSIGN_OR_RETURN(NetworkFile read, LoadNetwork(file, equipment));
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, ForEmulation(std::move(read.spec)));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
  const ScratchFolder scratch;
  const std::string copy = scratch / "network.json";
  std::ofstream(copy) << ToJson(MessageOf(*network));
  Say("{}: {} nodes, {} links, {} channels, {} transponders.", Printable(file),
      network->nodes().size(), network->links().size(), network->grid().channels,
      network->transponders().size());
  std::vector<std::string> flags = {"--network",         copy, "--state-dir", scratch / "state",
                                    "--wait-to-restore", "1s"};
  if (http) return Serve(*network, flags, *http, scratch);

  LP_ASSIGN_OR_RETURN(const auto agent, ServedProcess::Start("lightpath-agent", {"--network", copy},
                                                             scratch / "agent.log"));
  flags.insert(flags.end(), {"--default-device", "grpc://" + agent.address.ToString()});
  LP_ASSIGN_OR_RETURN(const auto daemon,
                      ServedProcess::Start("lightpathd", flags, scratch / "daemon.log"));
  LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
  Say("lightpath-agent (process {}) emulates the ROADMs and transponders on {}.",
      agent.process->pid(), agent.address.ToString());
  Say("lightpathd (process {}) serves on {}.\n", daemon.process->pid(), daemon.address.ToString());

  LP_RETURN_IF_ERROR(Demo(*network, daemon.client, agent.client).Run());
  if (daemon.Stop() != 0 || agent.Stop() != 0)
    return absl::InternalError("a process failed to stop");
  Say("\nBoth processes have stopped.");
  return absl::OkStatus();
}

}  // namespace
}  // namespace lightpath::programs

int main(int argc, char** argv) {
  std::string network;
  std::string equipment;
  lightpath::programs::Program program(
      "lightpath-demo", "Shows a fibre cut and a maintenance window, on emulated devices.");
  program.Text("--network", "FILE", network, "In place of the example of a continental mesh");
  lightpath::programs::AddEquipmentFlag(program, equipment);
  bool serve = false;
  lightpath::HostPort http{"127.0.0.1", 7480};
  program.Flag("--serve", serve, "Leave the daemon running afterwards, with its console");
  program.Address("--http", http, "Where that is served");
  program.Does([&] {
    if (serve) lightpath::programs::BlockSignals();
    const auto example =
        lightpath::SiblingProgram("../share/lightpath/examples/continental-mesh.yaml");
    return lightpath::programs::RunDemo(
        network.empty() ? example.lexically_normal().string() : network, equipment,
        serve ? std::optional(http) : std::nullopt);
  });
  return program.Run(argc, argv);
}
