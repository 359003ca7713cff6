#pragma once

#include <atomic>
#include <memory>
#include <set>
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

// The groomer on a running control plane, which must outlive it. Thread-safe. Changes take turns in
// the groomer, and give their turn up while they wait for devices. Readers do not wait while a
// change waits for devices or the store.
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
  absl::Status CanLight(const LightpathRequest& request) override
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Light(const LightpathRequest& request, const RoutePair& given) override;
  absl::Status TearDown(const std::string& lightpath) override;
  absl::StatusOr<grooming::Health> Check(const std::string& lightpath) override;
  absl::StatusOr<std::vector<std::string>> Carriers() override;
  absl::Status Keep(const grooming::CircuitWrite& write) override
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::vector<absl::Status> Concurrently(const std::vector<Call>& calls) override
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Runs `change(groomer)` once it has the turn, and no other change of that circuit is under way.
  template <class Change>
  std::invoke_result_t<Change, grooming::Groomer&> RunChange(const std::string& circuit,
                                                             Time deadline, Change change);
  // Releases the lock during a slow call. Readers get in meanwhile.
  void Unlocked(absl::FunctionRef<void()> call) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::StatusOr<grooming::Health> HealthOf(const std::string& lightpath, Time deadline);
  absl::StatusOr<std::vector<v1::Circuit>> Describe(const std::vector<grooming::Circuit>& circuits,
                                                    Time deadline);

  ControlPlane& plane_;
  std::atomic<size_t> pending_changes_ = 0;
  Mutex mutex_;
  ConditionVariable turn_ended_;
  bool turn_taken_ ABSL_GUARDED_BY(mutex_) = false;
  std::set<std::string> changing_ ABSL_GUARDED_BY(mutex_);  // Names of circuits.
  grooming::Groomer groomer_ ABSL_GUARDED_BY(mutex_);
  std::jthread tidier_;  // Removes the empty lightpaths that a crash or an error has left.
};

}  // namespace lightpath::runtime
