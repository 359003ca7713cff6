#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "control/engine/interface/messages.h"

namespace lightpath::engine {

// A copy of the network on which many creates can be tried in turn, each seeing those before it. It
// needs no engine, so any thread may use it. It does not know the devices' connection limits.
class DryRun {
 public:
  DryRun(const NetworkView& view, const Settings& settings, Date today);
  ~DryRun();

  // Enters a lightpath that exists. ABORTED if it is of another network than the view.
  absl::Status Add(const LightpathView& lightpath);

  // What Engine::Preview would answer. The lightpath is then entered.
  absl::StatusOr<LightpathView> Create(const LightpathRequest& request, const RoutePair& given);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace lightpath::engine
