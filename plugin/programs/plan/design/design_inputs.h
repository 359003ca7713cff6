// Reads the flags and files of `design` into a design::Problem.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/design/designer/designer.h"
#include "plugin/programs/plan/common/limits.h"

namespace lightpath::programs {

struct DesignFlags {
  void AddTo(Command& command);

  std::string network;
  std::string equipment;
  std::string demands;
  std::string topology;
  std::string goal;
  std::string method = "auto";
  std::string routing = "columns";
  std::string protection = "shared";
  double capacity_gbps = 100;
  uint64_t transponders = 0;
  uint64_t degree = 0;
  LimitFlags limits;
};

struct DesignStudy {
  std::shared_ptr<const Network> network;
  design::Problem problem;
  std::vector<std::string> names;  // Of the flows.
  LightpathRequest terms;          // Of each lightpath.
  Demand formats;                  // The formats that their signal may take.
  design::Options options;
};

absl::StatusOr<DesignStudy> ReadDesignStudy(const DesignFlags& flags);

}  // namespace lightpath::programs
