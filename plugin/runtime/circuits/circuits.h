#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include <absl/status/statusor.h>

#include "control/grooming/groomer.h"
#include "lightpath/v1/circuit.pb.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::runtime {

// The groomer on a running control plane, which must outlive it. Thread-safe: changes take turns,
// and readers do not wait for them.
class Circuits final : private grooming::Underlay {
 public:
  // `capacity_mbps` is that of the lightpaths that it lights.
  Circuits(ControlPlane& plane, uint64_t capacity_mbps, std::vector<grooming::Circuit> stored);

  absl::StatusOr<v1::Circuit> Create(const v1::CreateCircuitRequest& message);
  absl::Status Delete(const std::string& name);
  absl::StatusOr<v1::Circuit> Get(const std::string& name);
  // In order of name.
  absl::StatusOr<std::vector<v1::Circuit>> List(const std::string& after, size_t limit);

 private:
  absl::StatusOr<std::shared_ptr<const Network>> network() override;
  absl::Status CanLight(const LightpathRequest& request) override;
  absl::Status Light(const LightpathRequest& request, const RoutePair& given) override;
  absl::Status TearDown(const std::string& lightpath) override;
  absl::StatusOr<grooming::Health> Check(const std::string& lightpath) override;
  absl::StatusOr<std::vector<std::string>> Carriers() override;
  absl::Status Keep(const grooming::CircuitWrite& write) override;

  template <class Change>
  auto InTurn(Change change) -> decltype(change());
  template <class Call>
  absl::Status Slowly(Call call);
  absl::StatusOr<std::vector<v1::Circuit>> Describe(const std::vector<grooming::Circuit>& circuits);

  ControlPlane& plane_;
  std::atomic<size_t> waiting_ = 0;
  std::mutex turn_;
  std::mutex books_;  // A change holds it too, but not while it waits for devices or the store.
  grooming::Groomer groomer_;
  std::jthread tidier_;
};

}  // namespace lightpath::runtime
