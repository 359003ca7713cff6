#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "control/base/text.h"
#include "plugin/base/process/scratch_folder.h"
#include "plugin/history/archive.h"
#include "plugin/history/availability.h"
#include "plugin/wire/operations_message.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath::history {
namespace {

using std::chrono::seconds;

store::HistoryBatch BatchOf(std::span<const PastEvent> events) {
  store::HistoryBatch batch;
  for (const PastEvent& event : events) wire::Fill(*batch.add_events(), event);
  wire::Fill(*batch.mutable_watched(), {events.front().time, events.back().time});
  return batch;
}

TEST(Archive, FindsWhatAScanOfTheKeptEventsFinds) {
  const ScratchFolder folder;
  constexpr size_t kKept = 2500;
  Archive archive(folder / "state", {.events = kKept});
  Dice dice(1);
  const Date start = std::chrono::system_clock::now() - std::chrono::hours(1);
  const auto any = [&](const char* kind) { return fmt::format("{}{}", kind, dice.Below(2)); };
  std::vector<PastEvent> all;
  for (uint64_t i = 0; i < 3000; ++i) {
    Event event{Event::Kind::kLightpathDown, any("p")};
    if (dice.Percent(50)) event.links = {any("link")};
    if (dice.Percent(10)) event = {Event::Kind::kLinkDown, any("link")};
    all.push_back({i + 1, start + seconds(i / 3), event});
  }
  // The batches overlap, as when a standby fetches some again.
  ASSERT_TRUE(Ok(archive.Add(BatchOf(std::span(all).first(2000)))));
  ASSERT_TRUE(Ok(archive.Add(BatchOf(std::span(all).subspan(1500)))));

  for (int trial = 0; trial < 50; ++trial) {
    const HistoryQuery query{.lightpath = dice.Percent(50) ? any("p") : "",
                             .link = dice.Percent(50) ? any("link") : "",
                             .since = start + seconds(dice.Below(400)),
                             .until = start + seconds(500 + dice.Below(600)),
                             .limit = 1 + dice.Below(3000)};
    std::vector<uint64_t> expected;
    for (const auto& [number, time, event] : std::span(all).last(kKept)) {
      const bool on_link =
          event.subject == query.link || std::ranges::count(event.links, query.link) > 0;
      if (time >= query.since && time <= query.until && (query.link.empty() || on_link) &&
          (query.lightpath.empty() || event.subject == query.lightpath)) {
        expected.push_back(number);
      }
    }
    if (expected.size() > query.limit)
      expected.erase(expected.begin(), expected.end() - static_cast<ptrdiff_t>(query.limit));
    std::vector<uint64_t> found;
    const std::vector<PastEvent> events = archive.Find(query).value();
    found.reserve(events.size());
    for (const PastEvent& event : events) found.push_back(event.number);
    ASSERT_EQ(found, expected) << "trial " << trial;
  }

  const Date end = start + seconds(2000);
  EXPECT_EQ(
      archive.Unwatched({start, end}).value(),
      (std::vector<AvailabilityReport::Period>{{start, all[499].time}, {all.back().time, end}}));
}

TEST(Archive, ErasesEventsThatAreTooOld) {
  const ScratchFolder folder;
  Archive archive(folder / "state", {.age = std::chrono::hours(1)});
  const Date now = std::chrono::system_clock::now();
  const std::vector<PastEvent> events = {
      {1, now - std::chrono::hours(2), {Event::Kind::kLinkDown, "a"}},
      {2, now, {Event::Kind::kLinkUp, "a"}}};
  ASSERT_TRUE(Ok(archive.Add(BatchOf(events))));
  EXPECT_EQ(archive.Find({.link = "a"})->size(), 1);
}

TEST(AvailabilityCount, AgreesWithACountSecondBySecond) {
  const auto at = [](size_t second) { return Date(seconds(1000 + second)); };
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    Dice dice(seed);
    const size_t from = dice.Below(50);
    const size_t to = from + 1 + dice.Below(49);
    const size_t created = dice.Below(from + 1);
    AvailabilityCount count({at(from), at(to)}, {});
    std::string name = "first";
    std::optional<size_t> down_since;
    size_t down = 0;
    for (size_t second = created; second < 100; ++second) {
      if (dice.Percent(5)) {
        Event renamed{
            .kind = Event::Kind::kLightpathChanged, .subject = name + "x", .previous_name = name};
        name = renamed.subject;
        count.Add({0, at(second), renamed});
      }
      if (dice.Percent(20) && !down_since) {
        down_since = second;
      } else if (dice.Percent(20) && down_since) {
        count.Add({0,
                   at(second),
                   {.kind = Event::Kind::kLightpathUp,
                    .subject = name,
                    .outage = seconds(second - *down_since)}});
        down_since.reset();
      }
      down += down_since && second >= from && second < to ? 1 : 0;
    }
    count.Add({.name = name},
              {.create_time = at(created),
               .in_service_time = at(created),
               .down_since = down_since ? std::optional(at(*down_since)) : std::nullopt});
    const std::vector<AvailabilityReport::Row> rows = count.Finish();
    ASSERT_EQ(rows.size(), 1);
    EXPECT_EQ(rows[0].down_time, seconds(down)) << "seed " << seed;
    EXPECT_EQ(rows[0].service_time, seconds(to - from));
  }
}

}  // namespace
}  // namespace lightpath::history
