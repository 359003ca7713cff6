#pragma once

#include <map>
#include <string>
#include <vector>

#include "lightpath/operations.h"

namespace lightpath::history {

// Works out the rows of a report of availability. Give it the past events in order, up to the
// present, and then the lightpaths that exist.
class AvailabilityCount {
 public:
  AvailabilityCount(AvailabilityReport::Period period, const AvailabilityQuery& query)
      : period_(period), wanted_(query.labels), group_by_(query.group_by) {}

  void Add(const PastEvent& past);
  void Add(const LightpathRequest& request, const Availability& availability);

  // The least available first.
  std::vector<AvailabilityReport::Row> Finish();

 private:
  struct Outages {
    uint32_t count = 0;
    Duration time{};
    Date last_end;
  };

  void AddOutage(const std::string& name, Date start, Date end);
  void AddRow(const std::string& name, const Labels& labels, AvailabilityReport::Period in_service,
              bool deleted);

  const AvailabilityReport::Period period_;
  const Labels wanted_;
  const std::string group_by_;
  std::map<std::string, Outages> outages_;  // By the name that each lightpath has so far.
  std::vector<AvailabilityReport::Row> rows_;
  std::map<std::string, size_t> row_of_group_;
};

}  // namespace lightpath::history
