#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "hal/conformance/shared_news.h"
#include "hal/device/driver.h"

namespace lightpath {

// A Transponder behind calls that block, for tools and tests.
class BlockingTransponder {
 public:
  // What the transponder has reported so far.
  struct News : Contact {
    Receiver::State StateOf(const std::string& port) const;

    std::vector<Receiver> receivers;
    std::map<std::string, size_t> locks_lost;  // How often each port has lost its signal.
  };

  // Starts to connect. The driver must outlive the result.
  static absl::StatusOr<BlockingTransponder> Begin(Driver& driver, const TransponderSpec& spec);

  // Waits for the outcome of the first attempt to connect.
  absl::StatusOr<News> AwaitFirstContact() const { return shared_->AwaitFirstContact(); }
  // Waits until the condition holds. False if it still does not after `patience`.
  bool Await(const std::function<bool(const News&)>& condition, Duration patience) const {
    return shared_->Await(condition, patience);
  }
  News news() const { return shared_->Get(); }

  // The ports that are on, in the order of their names.
  absl::StatusOr<std::vector<Tuning>> Read();
  absl::Status Tune(std::vector<Tuning> tunings);
  Transponder& transponder() { return *transponder_; }

 private:
  std::shared_ptr<SharedNews<News>> shared_;
  std::unique_ptr<Transponder> transponder_;
};

}  // namespace lightpath
