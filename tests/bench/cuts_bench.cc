// How long a cut waits for its first batch, while clients make the hardest calls that there are.
#include <future>
#include <map>

#include "config/network_file.h"
#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "tests/bench/site.h"

namespace lightpath {
namespace {

using programs::Client;
using programs::Lightpaths;
using programs::Networks;
using programs::Windows;

constexpr int kCuts = 2000;

// Each kind of call is made over and over, by a client of its own.
class HardCalls {
 public:
  explicit HardCalls(Site& site) : site_(site) {
    const std::chrono::minutes patient(5);
    Repeat("dry runs", patient, &HardCalls::DryRun);
    Repeat("dry runs given up after 20 ms", std::chrono::milliseconds(20), &HardCalls::DryRun);
    Repeat("creates, each rerouted and deleted", patient, &HardCalls::Change);
    Repeat("what-ifs of ten nodes", patient, &HardCalls::WhatIf);
    Repeat("lists and surveys", patient, &HardCalls::Look);
    Repeat("reloads", patient, &HardCalls::Reload);
    Repeat("windows planned for a second", patient, &HardCalls::Plan);
  }

  void StopAndShow() {
    for (std::jthread& thread : threads_) thread.request_stop();
    threads_.clear();
    for (const auto& [what, count] : counts_)
      Figure("  " + what, fmt::format("{}, of which {} succeeded", count.first, count.second));
  }

 private:
  using Call = absl::Status (HardCalls::*)(const Client&, Dice&);

  void Repeat(const std::string& what, Duration timeout, Call call) {
    threads_.emplace_back([this, timeout, call, &count = counts_[what],
                           seed = threads_.size()](const std::stop_token& stop) {
      const Client client(site_.daemon().address, timeout);
      for (Dice dice(seed); !stop.stop_requested(); ++count.first)
        count.second += (this->*call)(client, dice).ok() ? 1 : 0;
    });
  }

  const std::string& AnyNode(Dice& dice) const { return dice.Pick(site_.spec().nodes).name; }

  absl::Status DryRun(const Client& client, Dice& dice) {
    v1::CreateLightpathRequest request = AnyRequest(dice, site_.spec(), "dry");
    request.mutable_lightpath()->mutable_constraints()->add_via_nodes(AnyNode(dice));
    request.set_dry_run(true);
    return client.Call(&Lightpaths::CreateLightpath, request).status();
  }

  absl::Status Change(const Client& client, Dice& dice) {
    LP_RETURN_IF_ERROR(
        client.Call(&Lightpaths::CreateLightpath, AnyRequest(dice, site_.spec(), "long")).status());
    v1::RerouteLightpathRequest reroute;
    reroute.set_name("long");
    reroute.mutable_avoid()->add_links(dice.Pick(site_.spec().links).name);
    client.Call(&Lightpaths::RerouteLightpath, reroute).IgnoreError();
    return Delete(client, "long");
  }

  absl::Status WhatIf(const Client& client, Dice& dice) {
    v1::WhatIfRequest request;
    for (int i = 0; i < 10; ++i) request.mutable_failure()->add_nodes(AnyNode(dice));
    return client.Stream(&Networks::WhatIf, request, [](const auto&) { return true; });
  }

  absl::Status Look(const Client& client, Dice& /*dice*/) {
    v1::ListLightpathsRequest request;
    request.set_page_size(1000);
    LP_RETURN_IF_ERROR(client.Call(&Lightpaths::ListLightpaths, request).status());
    return client.Call(&Networks::GetNetwork, v1::GetNetworkRequest()).status();
  }

  absl::Status Reload(const Client& client, Dice& /*dice*/) { return site_.Reload(client); }

  absl::Status Plan(const Client& client, Dice& dice) {
    v1::CreateWindowRequest create;
    v1::Window& window = *create.mutable_window();
    window.set_name(fmt::format("w{}", dice.Below(1'000'000'000)));
    window.mutable_duration()->set_seconds(3600);
    window.set_dry_run(true);
    LP_RETURN_IF_ERROR(client.Call(&Windows::CreateWindow, create).status());
    std::this_thread::sleep_for(std::chrono::seconds(1));
    v1::CancelWindowRequest cancel;
    cancel.set_name(window.name());
    return client.Call(&Windows::CancelWindow, cancel).status();
  }

  Site& site_;
  std::map<std::string, std::pair<size_t, size_t>> counts_;
  std::vector<std::jthread> threads_;
};

// Notes when a batch first takes a lightpath off the link that is cut.
class FirstBatch {
 public:
  explicit FirstBatch(const Site& site) {
    for (const Site::Resident& resident : site.residents()) by_port_[resident.port] = &resident;
  }

  void Expect(const std::string& link) {
    const MutexLock lock(mutex_);
    link_ = link;
    arrived_.reset();
  }

  void OnBatch(const Batch& batch) {
    const Time now = Now();
    const MutexLock lock(mutex_);
    for (const CrossConnect& added : batch.add) {
      const auto found = by_port_.find(added.in_port);
      if (arrived_ || found == by_port_.end()) continue;
      const std::vector<std::string>& working = found->second->working;
      if (std::ranges::count(working, link_) == 0 ||
          std::ranges::count(working, added.out_port) > 0)
        continue;
      arrived_ = now;
      changed_.NotifyAll();
    }
  }

  std::optional<Time> Await(Time deadline) {
    const MutexLock lock(mutex_);
    while (!arrived_ && changed_.WaitUntil(mutex_, deadline)) {
    }
    return arrived_;
  }

 private:
  absl::flat_hash_map<std::string, const Site::Resident*> by_port_;
  Mutex mutex_;
  ConditionVariable changed_;
  std::string link_ ABSL_GUARDED_BY(mutex_);
  std::optional<Time> arrived_ ABSL_GUARDED_BY(mutex_);
};

absl::Status CutAtRandom(Site& site, FirstBatch& first, const std::string& circumstance,
                         int count) {
  const Client client(site.daemon().address, std::chrono::minutes(1));
  v1::ListLightpathsRequest invalid;  // It is refused before it reaches the engine.
  invalid.set_page_size(-1);
  Samples waits, bare;
  for (Dice dice(1); std::cmp_less(waits.size(), count);) {
    const Site::Resident& victim = dice.Pick(site.residents());
    v1::GetLightpathRequest get;
    get.set_name(victim.name);
    LP_ASSIGN_OR_RETURN(const v1::Lightpath before, client.Call(&Lightpaths::GetLightpath, get));
    if (victim.protection != Protection::kShared || before.exposed() ||
        before.active_role() != v1::ROUTE_ROLE_WORKING) {
      continue;
    }
    // At a random moment, so that the cut does not follow the engine's answer.
    const auto pause = [&] {
      std::this_thread::sleep_for(std::chrono::microseconds(dice.Below(8000)));
    };
    const std::string& link = dice.Pick(victim.working);
    pause();
    first.Expect(link);
    const Time cut_at = Now();
    LP_RETURN_IF_ERROR(site.emulator().SetCut({link}, true));
    const std::optional<Time> arrived = first.Await(cut_at + std::chrono::seconds(60));
    if (!arrived) return absl::InternalError(victim.name + " did not switch");
    waits.Add(*arrived - cut_at);
    pause();
    LP_RETURN_IF_ERROR(site.emulator().SetCut({link}, false));
    std::this_thread::sleep_for(std::chrono::milliseconds(15));
    pause();
    const auto refused =
        bare.Measure([&] { return client.Call(&Lightpaths::ListLightpaths, invalid); });
    if (!absl::IsInvalidArgument(refused.status())) return refused.status();
  }
  waits.ShowTail("cut to first batch, " + circumstance);
  bare.ShowTail("  floor: a bare call");
  return absl::OkStatus();
}

absl::Status Measure(Site& site) {
  FirstBatch first(site);
  site.on_batch = [&](const Batch& batch) { first.OnBatch(batch); };
  LP_RETURN_IF_ERROR(site.Restart());
  Figure(fmt::format("{} nodes, {} lightpaths", site.spec().nodes.size(), site.residents().size()),
         "");
  absl::Status status = CutAtRandom(site, first, "otherwise idle", kCuts / 2);
  HardCalls calls(site);
  status.Update(CutAtRandom(site, first, "beside hard calls", kCuts));
  calls.StopAndShow();
  site.Stop();
  return status;
}

// With GNPy's equipment, and regenerators at every fourth node.
absl::StatusOr<NetworkSpec> ConusWithQuality() {
  const std::filesystem::path folder = ProjectFile("../shared/data/signal-quality/conus");
  if (!std::filesystem::exists(folder)) return absl::NotFoundError("there is no ../shared");
  LP_ASSIGN_OR_RETURN(NetworkFile file,
                      ReadNetworkFile(folder / "network.json", folder / "equipment.json"));
  for (size_t i = 0; i < file.spec.nodes.size(); i += 4) file.spec.nodes[i].regenerators.count = 16;
  return std::move(file.spec);
}

}  // namespace

absl::Status BenchCutsOnConus() {
  LP_ASSIGN_OR_RETURN(const NetworkSpec spec, ConusWithQuality());
  LP_ASSIGN_OR_RETURN(const auto site, Site::Build(spec, 300, [&](Dice& dice) {
                        const auto [source, destination] = AnyPair(dice, spec.nodes.size());
                        return std::pair(source.index(), destination.index());
                      }));
  return Measure(*site);
}

absl::Status BenchCutsOnTorus() {
  LP_ASSIGN_OR_RETURN(const auto site, Site::OnTorus(50, 100));
  return Measure(*site);
}

}  // namespace lightpath
