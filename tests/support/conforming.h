#pragma once

#include <functional>
#include <string>

#include <gtest/gtest.h>

#include "hal/conformance/conformance.h"

namespace lightpath {

// Whether the network's first node fails no conformance check, and skips exactly `skips` of them.
inline testing::AssertionResult Conforms(
    Driver& driver, const std::shared_ptr<const Network>& network,
    std::function<void(const std::string&, bool)> set_loss_of_signal, int skips) {
  const auto findings =
      CheckConformance(driver, network, NodeId(0), {std::move(set_loss_of_signal)});
  if (!findings.ok()) return testing::AssertionFailure() << findings.status();
  bool failed = false;
  std::string details;
  for (const Finding& finding : *findings) {
    failed |= finding.result == Finding::Result::kFailed;
    skips -= finding.result == Finding::Result::kSkipped ? 1 : 0;
    if (!finding.detail.empty()) details += finding.check + ": " + finding.detail + "\n";
  }
  return testing::AssertionResult(!failed && skips == 0) << details;
}

}  // namespace lightpath
