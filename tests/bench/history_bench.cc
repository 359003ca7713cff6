#include "control/base/status_macros.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/history/archive.h"
#include "plugin/wire/operations_message.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

constexpr size_t kHistoryEvents = 10'000'000;
constexpr size_t kHistoryLightpaths = 10'000;

// A year of outages of random lightpaths, each by a random one of a thousand links.
absl::Status FillHistory(const std::filesystem::path& folder) {
  constexpr size_t kAtOnce = 200'000;
  history::Archive archive(folder, {});
  const Date start = std::chrono::system_clock::now() - std::chrono::days(360);
  Dice dice(1);
  for (size_t number = 0; number < kHistoryEvents;) {
    store::HistoryBatch batch;
    while (std::cmp_less(batch.events_size(), kAtOnce)) {
      Event event{.kind = Event::Kind::kLightpathDown,
                  .subject = fmt::format("p{}", dice.Below(kHistoryLightpaths)),
                  .links = {fmt::format("link-{}", dice.Below(1000))}};
      wire::Fill(*batch.add_events(), {number, start + std::chrono::seconds(3 * number), event});
      ++number;
      event.kind = Event::Kind::kLightpathUp;
      event.outage = std::chrono::seconds(3);
      wire::Fill(*batch.add_events(), {number, start + std::chrono::seconds(3 * number), event});
      ++number;
    }
    LP_RETURN_IF_ERROR(archive.Add(batch));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status BenchHistory() {
  const ScratchFolder scratch(ProjectFile("build"));
  WriteNetwork(scratch / "network.json", Torus(4, 4, 96));
  LP_RETURN_IF_ERROR(FillHistory(scratch / "full"));
  Figure("ten million events take",
         fmt::format("{} MB", file_size(scratch / "full" / "history.db") / 1'000'000));
  for (const std::string state : {"empty", "full"}) {
    const Time began = Now();
    LP_ASSIGN_OR_RETURN(
        const programs::ServedProcess daemon,
        programs::ServedProcess::Start(
            "lightpathd",
            {"--network", scratch / "network.json", "--state-dir", scratch / state, "--emulate"},
            scratch / "log"));
    LP_RETURN_IF_ERROR(daemon.client.WaitUntilServing());
    Figure(state == "empty" ? "floor: with an empty history" : "with those events",
           fmt::format("serves after {:.0f} ms",
                       std::chrono::duration<double, std::milli>(Now() - began).count()));
    Samples searches;
    size_t found = 0;
    for (Dice dice(2); searches.size() < 200;) {
      v1::ListHistoryRequest request;
      request.set_lightpath(fmt::format("p{}", dice.Below(kHistoryLightpaths)));
      LP_RETURN_IF_ERROR(searches.Measure([&] {
        return daemon.client.Stream(&programs::Operations::ListHistory, request,
                                    [&](const v1::Event&) { return ++found > 0; });
      }));
    }
    searches.ShowTail(fmt::format("  one lightpath's history, {} events", found / searches.size()));
  }
  return absl::OkStatus();
}

}  // namespace lightpath
