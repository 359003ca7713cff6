#pragma once

#include <functional>
#include <string>

#include <gtest/gtest.h>

#include "hal/conformance/conformance.h"

namespace lightpath {

// The network's first node fails no check, and only so many are skipped.
inline testing::AssertionResult Conforms(Driver& driver,
                                         const std::shared_ptr<const Network>& network,
                                         std::function<void(const std::string&, bool)> darken,
                                         int skips) {
  const auto findings = CheckConformance(driver, network, NodeId(0), {std::move(darken)});
  if (!findings.ok()) return testing::AssertionFailure() << findings.status();
  bool failed = false;
  std::string story;
  for (const Finding& finding : *findings) {
    failed |= finding.result == Finding::Result::kFailed;
    skips -= finding.result == Finding::Result::kSkipped ? 1 : 0;
    if (!finding.detail.empty()) story += finding.check + ": " + finding.detail + "\n";
  }
  return testing::AssertionResult(!failed && skips == 0) << story;
}

}  // namespace lightpath
