#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <absl/status/status.h>

#include "control/base/ids.h"
#include "plugin/runtime/inbox.h"

namespace lightpath::runtime {

// What the engine is told of a device that has been replaced, and of the calls that it had.
inline absl::Status Replaced() {
  return absl::UnavailableError("its settings have changed, so it is being connected anew");
}

// The open Device of each node, or the open Transponder of each transponder. A reload can replace
// or close one while its answers are still on their way, so each answer says whether it comes from
// the present one. For the engine's thread.
template <class Id, class Interface>
class DeviceSlots {
 public:
  using Opened = std::vector<std::pair<Id, std::unique_ptr<Interface>>>;

  explicit DeviceSlots(std::shared_ptr<Inbox> inbox) : inbox_(std::move(inbox)) {}

  void Resize(size_t count) { slots_.resize(count); }
  // Null if it is closed.
  Interface* operator[](Id id) const { return slots_[id].device.get(); }
  // Closes the earlier one. Null leaves the slot closed.
  void Set(Id id, std::unique_ptr<Interface> device) {
    slots_[id] = {std::move(device), slots_[id].generation + 1};
  }

  // A callback for the present device, which runs `deliver` on the engine's thread. Its second
  // argument is false if that device has been replaced or closed since.
  template <class Owner, class News>
  std::function<void(News)> Callback(Id id, Owner* owner, void (Owner::*deliver)(Id, bool, News),
                                     Inbox::Lane lane = Inbox::Lane::kUrgent) {
    // A driver may call this after we are gone. The inbox is closed by then, so `this` is not used.
    return [=, this, inbox = inbox_, generation = slots_[id].generation](News news) {
      inbox->Post(lane, [=, this, news = std::move(news)]() mutable {
        (owner->*deliver)(id, slots_[id].generation == generation, std::move(news));
      });
    };
  }

 private:
  struct Slot {
    std::unique_ptr<Interface> device;
    uint64_t generation = 0;
  };

  const std::shared_ptr<Inbox> inbox_;
  IdVector<Id, Slot> slots_;
};

}  // namespace lightpath::runtime
