#include "hal/conformance/visit.h"

#include <algorithm>
#include <condition_variable>
#include <future>
#include <mutex>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath {

struct Visit::Shared {
  template <class Change>
  void Update(Change change) {
    const std::lock_guard lock(mutex);
    change(news);
    changed.notify_all();
  }

  std::mutex mutex;
  std::condition_variable changed;
  News news;
};

absl::StatusOr<Visit> Visit::Begin(Driver& driver, const Node& node) {
  Visit visit;
  LP_ASSIGN_OR_RETURN(visit.device_, driver.Open(node));
  const auto shared = visit.shared_ = std::make_shared<Shared>();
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
  visit.device_->Watch({on_alarms, on_lost, on_inventory});
  return visit;
}

absl::StatusOr<Visit::News> Visit::Greeting() const {
  std::unique_lock lock(shared_->mutex);
  const News& news = shared_->news;
  shared_->changed.wait(lock, [&] { return news.connections + news.losses > 0; });
  LP_RETURN_IF_ERROR(news.contact);
  return news;
}

bool Visit::Await(const std::function<bool(const News&)>& condition, Duration patience) const {
  std::unique_lock lock(shared_->mutex);
  return shared_->changed.wait_for(lock, patience, [&] { return condition(shared_->news); });
}

Visit::News Visit::news() const {
  const std::lock_guard lock(shared_->mutex);
  return shared_->news;
}

absl::StatusOr<std::vector<CrossConnect>> Visit::Read() {
  const auto answer = std::make_shared<std::promise<absl::StatusOr<std::vector<CrossConnect>>>>();
  device_->Read([answer](auto table) { answer->set_value(std::move(table)); });
  absl::StatusOr<std::vector<CrossConnect>> table = answer->get_future().get();
  if (table.ok()) std::ranges::sort(*table, {}, &CrossConnect::id);
  return table;
}

absl::Status Visit::Apply(Batch batch) {
  const auto answer = std::make_shared<std::promise<absl::Status>>();
  device_->Apply(std::move(batch), [answer](const absl::Status& got) { answer->set_value(got); });
  return answer->get_future().get();
}

}  // namespace lightpath
