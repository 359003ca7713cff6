#include "hal/conformance/blocking_device.h"

#include <algorithm>
#include <future>
#include <utility>

#include "control/base/status_macros.h"

namespace lightpath {

absl::StatusOr<BlockingDevice> BlockingDevice::Begin(Driver& driver, const Node& node) {
  BlockingDevice blocking;
  LP_ASSIGN_OR_RETURN(blocking.device_, driver.Open(node));
  const auto shared = blocking.shared_ = std::make_shared<SharedNews<News>>();
  const auto on_alarms = [shared](std::vector<std::string> dark_ports) {
    shared->Update([&](News& news) {
      news.OnHeard();
      news.dark_ports = std::move(dark_ports);
    });
  };
  const auto on_lost = [shared](const absl::Status& why) {
    shared->Update([&](News& news) { news.OnLost(why); });
  };
  const auto on_inventory = [shared](Inventory inventory) {
    shared->Update([&](News& news) { news.inventory = std::move(inventory); });
  };
  blocking.device_->Watch({on_alarms, on_lost, on_inventory});
  return blocking;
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
