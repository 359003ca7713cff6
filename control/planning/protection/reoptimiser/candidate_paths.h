#pragma once

#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/ilp/model.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// The pairs of paths that each lightpath may take in the integer model.
class CandidatePaths {
 public:
  struct Option {
    ServiceLevel level;
    Path working;
    std::vector<Path> backups;  // Empty if the level has no backup.
  };

  // Up to `paths` working paths, and as many backups for each. It stops once the model would have
  // more than `most_variables`, or the budget is spent.
  CandidatePaths(const migration::MigrationState& origin, int channels, size_t paths,
                 double most_variables, WorkBudget& budget);

  const migration::MigrationState& origin() const { return origin_; }
  int channels() const { return channels_; }
  const std::vector<Option>& operator[](LightpathId id) const { return options_[id]; }
  // Whether it did not stop early.
  bool finished() const { return finished_; }
  // Whether it holds every path, so that the model's optimum is the true one.
  bool complete() const { return complete_; }
  const ilp::Size& size() const { return size_; }

 private:
  void List(LightpathId id, ServiceLevel level, size_t paths, double most_variables,
            WorkBudget& budget);

  const migration::MigrationState& origin_;
  const int channels_;
  IdVector<LightpathId, std::vector<Option>> options_;
  bool finished_ = false;
  bool complete_ = true;
  ilp::Size size_;
};

}  // namespace lightpath::planning::protection
