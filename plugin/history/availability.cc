#include "plugin/history/availability.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "control/spectrum/request.h"

namespace lightpath::history {

void AvailabilityCount::Add(const PastEvent& past) {
  const Event& event = past.event;
  if (!event.previous_name.empty()) {
    outages_[event.subject] = std::exchange(outages_[event.previous_name], {});
  }
  if (event.outage) AddOutage(event.subject, past.time - *event.outage, past.time);
  if (event.in_service_time)
    AddRow(event.subject, event.labels, {*event.in_service_time, past.time}, true);
}

void AvailabilityCount::Add(const LightpathRequest& request, const Availability& availability) {
  // It is booked or waiting. With neither time, an earlier release made it.
  if (availability.create_time && !availability.in_service_time) return;
  if (availability.down_since) AddOutage(request.name, *availability.down_since, Date::max());
  AddRow(request.name, request.labels, {availability.in_service_time.value_or(Date()), Date::max()},
         false);
}

void AvailabilityCount::AddOutage(const std::string& name, Date start, Date end) {
  Outages& outages = outages_[name];
  // After a restart, one outage may be reported again, with a later end.
  const bool continues = start < outages.last_end;
  start = std::max({start, outages.last_end, period_.start});
  end = std::min(end, period_.end);
  if (end < start || start >= period_.end) return;
  outages.count += continues ? 0 : 1;
  outages.time += end - start;
  outages.last_end = end;
}

void AvailabilityCount::AddRow(const std::string& name, const Labels& labels,
                               AvailabilityReport::Period in_service, bool deleted) {
  const auto found = outages_.extract(name);
  const Outages outages = found ? found.mapped() : Outages();
  const Duration time =
      std::min(in_service.end, period_.end) - std::max(in_service.start, period_.start);
  if (time <= Duration::zero() || !HasLabels(labels, wanted_)) return;

  size_t index = rows_.size();
  std::string row_name = name;
  if (!group_by_.empty()) {
    row_name = labels.contains(group_by_) ? labels.at(group_by_) : "";
    index = row_of_group_.try_emplace(row_name, index).first->second;
  }
  if (index == rows_.size())
    rows_.push_back({.name = row_name, .deleted = deleted && group_by_.empty()});
  AvailabilityReport::Row& row = rows_[index];
  ++row.lightpaths;
  row.outages += outages.count;
  row.service_time += time;
  row.down_time += std::min(outages.time, time);
}

std::vector<AvailabilityReport::Row> AvailabilityCount::Finish() {
  std::ranges::stable_sort(rows_, {}, [](const AvailabilityReport::Row& row) {
    return std::pair<double, const std::string&>(row.availability(), row.name);
  });
  return std::move(rows_);
}

}  // namespace lightpath::history
