#pragma once

#include <functional>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "hal/conformance/conformance.h"
#include "hal/conformance/transponder_conformance.h"

namespace lightpath {

// Whether no check has failed, and exactly `skips` were skipped.
inline testing::AssertionResult AllPassed(const absl::StatusOr<std::vector<Finding>>& findings,
                                          int skips) {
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

// Runs the checks on the network's first node.
inline testing::AssertionResult Conforms(
    Driver& driver, const std::shared_ptr<const Network>& network,
    std::function<void(const std::string&, bool)> set_loss_of_signal, int skips) {
  return AllPassed(CheckConformance(driver, network, NodeId(0), {std::move(set_loss_of_signal)}),
                   skips);
}

// Runs the checks on the first port of the network's first transponder. One check each is skipped
// if `illuminate` is null, if that port has no power_dbm, and if there are fewer than two modes.
inline testing::AssertionResult TransponderConforms(
    Driver& driver, const std::shared_ptr<const Network>& network,
    std::function<void(const Tuning&, bool lit)> illuminate, int skips) {
  return AllPassed(
      CheckTransponderConformance(driver, network, {network->transponders().front(), 0},
                                  {std::move(illuminate)}),
      skips);
}

}  // namespace lightpath
