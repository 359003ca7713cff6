#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <thread>
#include <type_traits>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/base/mutex.h"
#include "control/grooming/groomer.h"
#include "lightpath/v1/circuit.pb.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::runtime {

// The groomer on a running control plane, which must outlive it. Thread-safe. Changes run one at a
// time, and readers do not wait while a change waits for devices or the store.
//
// A change whose deadline passes while it is queued is dropped. One that has begun is finished or
// undone in full, and its call returns only then.
class Circuits final : private grooming::Underlay {
 public:
  // `capacity_mbps` is the capacity of each lightpath that is set up for circuits.
  Circuits(ControlPlane& plane, uint64_t capacity_mbps, std::vector<grooming::Circuit> stored);

  absl::StatusOr<v1::Circuit> Create(const v1::CreateCircuitRequest& message, Time deadline);
  absl::Status Delete(const std::string& name, Time deadline);
  absl::StatusOr<v1::Circuit> Get(const std::string& name, Time deadline);
  // In order of name.
  absl::StatusOr<std::vector<v1::Circuit>> List(const std::string& after, size_t limit,
                                                Time deadline);

 private:
  // The Underlay. The groomer calls these during a change.
  absl::StatusOr<std::shared_ptr<const Network>> network() override;
  absl::Status CanLight(const LightpathRequest& request) override;
  absl::Status Light(const LightpathRequest& request, const RoutePair& given) override
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status TearDown(const std::string& lightpath) override
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::StatusOr<grooming::Health> Check(const std::string& lightpath) override;
  absl::StatusOr<std::vector<std::string>> Carriers() override;
  absl::Status Keep(const grooming::CircuitWrite& write) override
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Runs `change(groomer)` once no other change is under way.
  template <class Change>
  std::invoke_result_t<Change, grooming::Groomer&> RunChange(Time deadline, Change change);
  // Releases the lock during a slow call. Readers get in meanwhile, but other changes do not.
  absl::Status Unlocked(absl::FunctionRef<absl::Status()> call)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::StatusOr<grooming::Health> HealthOf(const std::string& lightpath, Time deadline);
  absl::StatusOr<std::vector<v1::Circuit>> Describe(const std::vector<grooming::Circuit>& circuits,
                                                    Time deadline);

  ControlPlane& plane_;
  std::atomic<size_t> pending_changes_ = 0;
  Mutex mutex_;
  ConditionVariable change_ended_;
  bool changing_ ABSL_GUARDED_BY(mutex_) = false;
  grooming::Groomer groomer_ ABSL_GUARDED_BY(mutex_);
  std::jthread tidier_;  // Removes the empty lightpaths that a crash or an error has left.
};

}  // namespace lightpath::runtime
