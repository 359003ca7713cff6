// What each call and a restart cost on a network, and on one that is ten times as large.
#include <ctime>

#include "control/base/check.h"
#include "control/base/status_macros.h"
#include "tests/bench/site.h"

namespace lightpath {
namespace {

using programs::Client;
using programs::Lightpaths;
using programs::Networks;

// In milliseconds or megabytes, in the order of measurement.
using Figures = std::vector<std::pair<std::string, double>>;

absl::Status ListAll(const Client& client) {
  v1::ListLightpathsRequest request;
  do {
    LP_ASSIGN_OR_RETURN(const auto page, client.Call(&Lightpaths::ListLightpaths, request));
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return absl::OkStatus();
}

class Measurement {
 public:
  explicit Measurement(Site& site) : site_(site) {}

  absl::StatusOr<Figures> Run() {
    // Audits would add to each call on the larger network, since this process plays its devices.
    LP_RETURN_IF_ERROR(Time(
        "a restart, ms", kLongCalls, [&](int) { return site_.Restart({"--audit-interval", "1h"}); },
        [&] { site_.Stop(); }));
    AddMemory("  its peak memory, MB");
    const Client client(site_.daemon().address, std::chrono::minutes(5));
    LP_RETURN_IF_ERROR(TimeChanges(client));
    LP_RETURN_IF_ERROR(TimeQuestions(client));
    LP_RETURN_IF_ERROR(Time(
        "a reload, ms", kLongCalls, [&](int) { return site_.Reload(client); },
        [&] { AwaitIdle(); }));
    AddMemory("  peak memory after all these, MB");
    return figures_;
  }

 private:
  static constexpr int kCalls = 200;
  static constexpr int kLongCalls = 3;

  template <class Call>
  absl::Status Time(const std::string& what, int count, Call call,
                    const std::function<void()>& prepare = nullptr) {
    Samples samples;
    for (int i = 0; i < count; ++i) {
      if (prepare) prepare();
      LP_RETURN_IF_ERROR(samples.Measure([&] { return call(i); }));
    }
    figures_.emplace_back(what, samples.Median() / 1000);
    return absl::OkStatus();
  }

  // Until the daemon has finished what an earlier call has left it to do.
  void AwaitIdle() {
    clockid_t clock = 0;
    LP_CHECK(clock_getcpuclockid(site_.daemon().process->pid(), &clock) == 0);
    const auto used = [&] {
      timespec time{};
      LP_CHECK(clock_gettime(clock, &time) == 0);
      return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
    };
    for (Duration before{}; used() - before > std::chrono::milliseconds(20);) {
      before = used();
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
  }

  void AddMemory(const std::string& what) {
    figures_.emplace_back(what, Megabytes(site_.daemon().process->pid(), "VmHWM"));
  }

  template <class Request, class Response>
  absl::Status TimeByName(const std::string& what, const Client& client,
                          grpc::Status (Lightpaths::*method)(grpc::ClientContext*, const Request&,
                                                             Response*)) {
    return Time(what, kCalls, [&](int i) {
      Request request;
      request.set_name(fmt::format("x{}", i));
      return client.Call(method, request).status();
    });
  }

  absl::Status TimeChanges(const Client& client) {
    const std::vector<Node>& nodes = site_.spec().nodes;
    for (const bool dry_run : {true, false}) {
      LP_RETURN_IF_ERROR(
          Time(dry_run ? "a dry run of a shared pair of 3 hops, ms" : "its create, ms", kCalls,
               [&](int i) {
                 const size_t source = dice_.Below(nodes.size() / 25) * 25;
                 v1::CreateLightpathRequest request;
                 request.set_dry_run(dry_run);
                 request.mutable_lightpath()->set_name(fmt::format("x{}", i));
                 request.mutable_lightpath()->set_source(nodes[source].name);
                 request.mutable_lightpath()->set_destination(nodes[source + 3].name);
                 return client.Call(&Lightpaths::CreateLightpath, request).status();
               }));
    }
    LP_RETURN_IF_ERROR(TimeByName("a get, ms", client, &Lightpaths::GetLightpath));
    LP_RETURN_IF_ERROR(TimeByName("a reroute, ms", client, &Lightpaths::RerouteLightpath));
    LP_RETURN_IF_ERROR(Time("a switch and a revert, ms", kCalls, [&](int i) {
      v1::SwitchLightpathRequest away;
      v1::RevertLightpathRequest back;
      away.set_name(fmt::format("x{}", i));
      back.set_name(away.name());
      absl::Status status = client.Call(&Lightpaths::SwitchLightpath, away).status();
      status.Update(client.Call(&Lightpaths::RevertLightpath, back).status());
      return status;
    }));
    return TimeByName("a delete, ms", client, &Lightpaths::DeleteLightpath);
  }

  absl::Status TimeQuestions(const Client& client) {
    LP_RETURN_IF_ERROR(Time("a report of a cut, and of its repair, ms", kCalls, [&](int) {
      v1::ReportLinkStateRequest report;
      report.add_failed_links(dice_.Pick(site_.spec().links).name);
      absl::Status status = client.Call(&Networks::ReportLinkState, report).status();
      report.mutable_repaired_links()->Swap(report.mutable_failed_links());
      status.Update(client.Call(&Networks::ReportLinkState, report).status());
      return status;
    }));
    LP_RETURN_IF_ERROR(Time("a what-if of one link, ms", kCalls, [&](int) {
      v1::WhatIfRequest request;
      request.mutable_failure()->add_links(dice_.Pick(site_.spec().links).name);
      return client.Stream(&Networks::WhatIf, request, [](const auto&) { return true; });
    }));
    AwaitIdle();
    LP_RETURN_IF_ERROR(
        Time("a list of all lightpaths, ms", kLongCalls, [&](int) { return ListAll(client); }));
    return Time("the network with its spectrum, ms", 9, [&](int) {
      return client.Call(&Networks::GetNetwork, v1::GetNetworkRequest()).status();
    });
  }

  Site& site_;
  Dice dice_{1};
  Figures figures_;
};

absl::StatusOr<Figures> MeasureTorus(size_t rows, size_t columns) {
  LP_ASSIGN_OR_RETURN(const auto site, Site::OnTorus(rows, columns));
  LP_ASSIGN_OR_RETURN(Figures figures, Measurement(*site).Run());
  figures.emplace(figures.begin(), "lightpaths", site->residents().size());
  return figures;
}

}  // namespace

absl::Status BenchScale() {
  LP_ASSIGN_OR_RETURN(const Figures small, MeasureTorus(20, 25));
  LP_ASSIGN_OR_RETURN(const Figures large, MeasureTorus(50, 100));
  for (size_t i = 0; i < small.size(); ++i) {
    Figure(small[i].first, fmt::format("{:10.2f} {:10.2f} {:6.1f} times", small[i].second,
                                       large[i].second, large[i].second / small[i].second));
  }
  return absl::OkStatus();
}

}  // namespace lightpath
