#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {

// The options that create and update share.
struct RequestFlags {
  void AddTo(Command& command);

  // All but the labels.
  v1::Lightpath Message() const;

  // The field of v1::Lightpath that each option sets, by the option's name without its dashes.
  static const std::vector<std::pair<std::string, std::string>>& Fields();

  std::string protection;
  bool non_revertive = false, node_diverse = false, pinned = false;
  uint64_t priority = 0;
  std::optional<Duration> hold_off, wait_to_restore, max_latency;
  std::optional<Date> start, end;
  std::vector<std::string> diverse_from, via, modes, labels;
  ElementFlags avoid;
  double max_length_km = 0, rate_gbps = 0, width_ghz = 0, centre_thz = 0, margin_db = 0;
};

}  // namespace lightpath::programs
