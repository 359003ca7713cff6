#include "hal/conformance/blocking_device.h"

#include <algorithm>
#include <future>
#include <utility>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"

namespace lightpath {

struct BlockingDevice::Shared {
  template <class Change>
  void Update(Change change) {
    const MutexLock lock(mutex);
    change(news);
    changed.NotifyAll();
  }

  Mutex mutex;
  ConditionVariable changed;
  News news ABSL_GUARDED_BY(mutex);
};

absl::StatusOr<BlockingDevice> BlockingDevice::Begin(Driver& driver, const Node& node) {
  BlockingDevice blocking;
  LP_ASSIGN_OR_RETURN(blocking.device_, driver.Open(node));
  const auto shared = blocking.shared_ = std::make_shared<Shared>();
  const auto on_alarms = [shared](std::vector<std::string> dark_ports) {
    shared->Update([&](News& news) {
      if (!std::exchange(news.contact, absl::OkStatus()).ok()) ++news.connections;
      news.dark_ports = std::move(dark_ports);
    });
  };
  const auto on_lost = [shared](const absl::Status& why) {
    shared->Update([&](News& news) {
      news.contact = why;
      ++news.losses;
    });
  };
  const auto on_inventory = [shared](Inventory inventory) {
    shared->Update([&](News& news) { news.inventory = std::move(inventory); });
  };
  blocking.device_->Watch({on_alarms, on_lost, on_inventory});
  return blocking;
}

absl::StatusOr<BlockingDevice::News> BlockingDevice::AwaitFirstContact() const {
  Shared& shared = *shared_;
  const MutexLock lock(shared.mutex);
  while (shared.news.connections + shared.news.losses == 0) shared.changed.Wait(shared.mutex);
  LP_RETURN_IF_ERROR(shared.news.contact);
  return shared.news;
}

bool BlockingDevice::Await(const std::function<bool(const News&)>& condition,
                           Duration patience) const {
  const MutexLock lock(shared_->mutex);
  const Time deadline = std::chrono::steady_clock::now() + patience;
  while (!condition(shared_->news)) {
    if (!shared_->changed.WaitUntil(shared_->mutex, deadline)) return condition(shared_->news);
  }
  return true;
}

BlockingDevice::News BlockingDevice::news() const {
  const MutexLock lock(shared_->mutex);
  return shared_->news;
}

absl::StatusOr<std::vector<CrossConnect>> BlockingDevice::Read() {
  const auto answer = std::make_shared<std::promise<absl::StatusOr<std::vector<CrossConnect>>>>();
  device_->Read([answer](auto table) { answer->set_value(std::move(table)); });
  absl::StatusOr<std::vector<CrossConnect>> table = answer->get_future().get();
  if (table.ok()) std::ranges::sort(*table, {}, &CrossConnect::id);
  return table;
}

absl::Status BlockingDevice::Apply(Batch batch) {
  const auto answer = std::make_shared<std::promise<absl::Status>>();
  device_->Apply(std::move(batch), [answer](const absl::Status& got) { answer->set_value(got); });
  return answer->get_future().get();
}

}  // namespace lightpath
