#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "hal/conformance/shared_news.h"
#include "hal/device/driver.h"

namespace lightpath {

// A Device behind calls that block, for tools and tests.
class BlockingDevice {
 public:
  // What the device has reported so far.
  struct News : Contact {
    Inventory inventory;
    std::vector<std::string> dark_ports;
  };

  // Starts to connect. The driver must outlive the result.
  static absl::StatusOr<BlockingDevice> Begin(Driver& driver, const Node& node);

  // Waits for the outcome of the first attempt to connect.
  absl::StatusOr<News> AwaitFirstContact() const { return shared_->AwaitFirstContact(); }
  // Waits until the condition holds. False if it still does not after `patience`.
  bool Await(const std::function<bool(const News&)>& condition, Duration patience) const {
    return shared_->Await(condition, patience);
  }
  News news() const { return shared_->Get(); }

  absl::StatusOr<std::vector<CrossConnect>> Read();
  absl::Status Apply(Batch batch);
  Device& device() { return *device_; }

 private:
  std::shared_ptr<SharedNews<News>> shared_;
  std::unique_ptr<Device> device_;
};

}  // namespace lightpath
